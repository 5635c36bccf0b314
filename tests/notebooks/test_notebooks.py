"""Every lesson and solution runs in a real kernel, and what is stored is what it shows."""

import re

import nbformat
import pytest

from notebooks.course import CORRECT, NOT_YET
from notebooks.rebuild import COURSE, LESSONS, SOLUTIONS, code_cells, faults, gist, run, text_of
from tests.notebooks.reading import as_built, check_of, exercises


def each(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda path: str(path.relative_to(COURSE)))


@each(LESSONS + SOLUTIONS)
def test_it_runs_and_its_outputs_are_fresh(path):
    stored, fresh = as_built(path), run(path)
    assert list(faults(fresh)) == []
    for old, new in zip(code_cells(stored), code_cells(fresh), strict=True):
        assert gist(old) == gist(new), f"Run `make notebooks`. This is stale:\n{old.source}"


@each(LESSONS + SOLUTIONS)
def test_it_reads_with_no_kernel(path):
    notebook = as_built(path)
    nbformat.validate(notebook)
    outputs = [output for cell in code_cells(notebook) for output in cell.outputs]
    assert {kind for o in outputs for kind in o.get("data", ())} <= {"text/plain", "text/html"}
    shown = "".join(map(text_of, code_cells(notebook)))
    assert not re.search(r"/tmp/|/home/|\d\d:\d\d:\d\d", shown)
    assert path.stat().st_size < 300_000


@each([*LESSONS, *SOLUTIONS, COURSE / "README.md"])
def test_its_links_lead_somewhere(path):
    targets = re.findall(r"\]\(([\w./-]+)\)", path.read_text("utf-8"))
    assert targets
    assert [target for target in targets if not (path.parent / target).exists()] == []


@each(LESSONS)
def test_exercises_start_unsolved_and_have_solutions(path):
    unsolved = exercises(as_built(path))
    solved = exercises(as_built(COURSE / "solutions" / path.name))
    assert len(unsolved) >= 2
    for exercise, solution in zip(unsolved, solved, strict=True):
        assert check_of(exercise) == check_of(solution)
        assert text_of(exercise).startswith((NOT_YET, "goal"))
        assert "Correct" not in text_of(exercise)
        assert text_of(solution) == f"{CORRECT}\n"


def test_the_readme_lists_every_lesson():
    listed = re.findall(r"\]\((\d\d-.*?)\)", (COURSE / "README.md").read_text("utf-8"))
    assert listed == [lesson.name for lesson in LESSONS]
    assert len(listed) == 10
