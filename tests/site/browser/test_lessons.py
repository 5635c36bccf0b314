"""In a browser, a lesson's cell fails only if its tags say that it may."""

import pytest

from lampi_site.contents import TAG
from tests.site.browser.visitor import COURSE


@pytest.mark.parametrize("name", sorted(path.name for path in COURSE.glob("*.ipynb")))
def test_lesson(visitor, name):
    notebook = visitor.notebook(name)
    with notebook.page:
        cells = notebook.run_all()
    for cell in cells:
        tags = cell["metadata"].get("tags", [])
        errors = [output["evalue"] for output in cell["outputs"] if "evalue" in output]
        if TAG not in tags and cell["source"]:
            assert bool(errors) == ("raises-exception" in tags), (cell["source"], errors)
            assert cell["execution_count"]
            assert not any("installed lampi" in error for error in errors), cell["source"]
