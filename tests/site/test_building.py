"""What a build does before it needs Node.js or a registry."""

import subprocess
import sys

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from lampi import LampiError
from lampi_site import build, contents


def test_a_tagged_cell_gets_a_note_and_lets_run_all_go_on(tmp_path):
    (folder := tmp_path / "course").mkdir()
    cells = [new_code_cell("1"), new_code_cell("%cluster", metadata={"tags": [contents.TAG]})]
    nbformat.write(new_notebook(cells=cells), folder / "a.ipynb")
    contents.gather(folder, tmp_path / "files", without=tmp_path / "out")
    notebook = nbformat.read(tmp_path / "files/a.ipynb", as_version=4)
    nbformat.validate(notebook)
    assert [cell.source for cell in notebook.cells] == ["1", contents.NOTE, "%cluster"]
    assert "raises-exception" in notebook.cells[2].metadata.tags


def test_hidden_files_and_the_site_itself_are_not_published(tmp_path):
    folder, files = tmp_path / "course", tmp_path / "files"
    for name in "a.lampi", "week/b.lampi", ".git/config", "week/.env", "out/index.html":
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()
    contents.gather(folder, files, without=folder / "out")
    assert sorted(path.name for path in files.rglob("*")) == ["a.lampi", "b.lampi", "week"]


@pytest.mark.parametrize("text", ["", "[]", "{}", '{"cells": [1]}'])
def test_a_broken_notebook_is_named(tmp_path, text):
    (folder := tmp_path / "course").mkdir()
    (folder / "a.ipynb").write_text(text)
    with pytest.raises(LampiError, match=r"course.a\.ipynb is not a notebook"):
        contents.gather(folder, tmp_path / "files", without=tmp_path / "out")


@pytest.mark.parametrize(
    ("folder", "output", "problem"),
    [
        ("absent", "out", "There is no folder"),
        ("course", "course", "which it is built from"),
        ("course", ".", "which it is built from"),
        ("course", "papers", "something other than a lampi site"),
        ("course", "papers/thesis.tex", "something other than a lampi site"),
    ],
)
def test_a_wrong_call_loses_nothing(tmp_path, folder, output, problem):
    for name in "course", "papers":
        (tmp_path / name).mkdir()
    (tmp_path / "papers/thesis.tex").touch()
    command = [sys.executable, "-m", "lampi", "site", folder, "-o", output]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert done.returncode == 1 and problem in done.stderr
    assert (tmp_path / "papers/thesis.tex").exists()


@pytest.mark.parametrize(("extra", "problem"), [(None, "the site extra"), (True, "Node.js")])
def test_a_missing_tool_is_named(tmp_path, monkeypatch, extra, problem):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setattr(build, "find_spec", lambda _: extra)
    with pytest.raises(LampiError, match=problem):
        build.build(str(tmp_path), str(tmp_path / "out"))
