"""The course, built once as a site and served on loopback from a sub-path."""

import shutil

import nbformat
import pytest

from lampi.cli import main
from tests.browser.conftest import chromium  # noqa: F401
from tests.browser.lab import KERNELSPEC
from tests.site.browser.visitor import COURSE, SUB_PATH, Visitor, serve


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    folder, root = tmp_path_factory.mktemp("course"), tmp_path_factory.mktemp("www")
    shutil.copytree(COURSE, folder, dirs_exist_ok=True)
    (folder / "extra").mkdir()
    cells, metadata = [nbformat.v4.new_code_cell()], {"kernelspec": KERNELSPEC}
    empty = nbformat.v4.new_notebook(cells=cells, metadata=metadata)
    nbformat.write(empty, folder / "extra/empty.ipynb")
    (folder / "extra/shapes.lampi").write_text("def side : Int = (λx. x) 12", "utf-8")
    (folder / "extra/abyss.py").write_text("def fall(n): return sum(map(fall, [n]))")
    assert main(["site", str(folder), "-o", str(root / SUB_PATH)]) == 0
    with serve(root) as server:
        yield server


@pytest.fixture(scope="session")
def visitor(chromium, site):  # noqa: F811
    visitor = Visitor(chromium, site.url)
    with visitor.context:
        yield visitor


@pytest.fixture(autouse=True)
def no_other_host(visitor):
    yield
    assert visitor.strays == []
