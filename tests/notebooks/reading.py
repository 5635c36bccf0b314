"""Reads the notebooks of the course for the tests."""

import os

import pytest

from notebooks.rebuild import code_cells, has_tag, read, seal


def as_built(path):
    """A reader's work in a lesson is no fault of lampi's, unless it has been committed."""
    notebook = read(path)
    if notebook.metadata.get("seal") != seal(notebook):
        reason = f"{path.name} has changed since `make notebooks` built it"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    return notebook


def tagged(notebook, tag):
    return [cell for cell in code_cells(notebook) if has_tag(cell, tag)]
