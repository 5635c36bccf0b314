"""Real JupyterLab on loopback, in the Chromium on PATH. One server and browser serve the run."""

import os
import shutil

import pytest

from tests.browser.lab import Notebook, launch_chromium, serve_lab


@pytest.fixture(scope="session")
def chromium():
    if not (shutil.which("chromium") or shutil.which("chromium-browser")):
        reason = "Chromium is not on PATH"
        if os.environ.get("CI"):
            pytest.fail(f"{reason}, and CI must run the browser tests")
        pytest.skip(reason)
    with launch_chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def lab(chromium, tmp_path_factory):
    with serve_lab(tmp_path_factory.mktemp("lab")) as server:
        yield server


@pytest.fixture
def blank_page(chromium):
    """An empty tab, for files and exported pages."""
    with chromium.new_context() as context:
        yield context.new_page()


@pytest.fixture(scope="module")
def notebook(chromium, lab):
    """A new lampi notebook. The tests of one file share it, since opening one takes seconds."""
    with Notebook(chromium, lab) as opened:
        yield opened
