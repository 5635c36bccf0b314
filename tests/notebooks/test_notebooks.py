"""Every lesson and solution runs in a real kernel, and what is stored is what it shows."""

import re

import nbformat
import pytest

from notebooks.rebuild import COURSE, LESSONS, SOLUTIONS, code_cells, faults, gist, run, text_of
from tests.notebooks.reading import as_built, tagged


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


@each([*LESSONS, *SOLUTIONS, *COURSE.glob("*.md")])
def test_its_links_lead_somewhere(path):
    targets = re.findall(r"\]\(([\w./-]+)[)#]", path.read_text("utf-8"))
    assert targets
    assert [target for target in targets if not (path.parent / target).exists()] == []


@each(SOLUTIONS)
def test_every_exercise_has_a_check_and_a_solution(path):
    lesson = as_built(COURSE / path.name)
    exercises, checks = tagged(lesson, "exercise"), tagged(lesson, "check")
    assert len(exercises) == len(checks) == len(tagged(as_built(path), "exercise")) >= 2
    for exercise, check in zip(exercises, checks, strict=True):
        assert lesson.cells.index(check) == lesson.cells.index(exercise) + 1
        assert check.source.startswith("%%mark ")
        assert "raises-exception" in check.metadata.tags  # so the exercise starts unsolved
        assert not re.search(r"(?m)^(?!--).*\n%(total|assert|test)", check.source), "It has no hint"


@each(LESSONS)
def test_the_readme_has_the_time_that_a_lesson_says_it_takes(path):
    prose = "".join(cell.source for cell in as_built(path).cells[:3])
    [minutes] = re.findall(r"\*This \w+ teaches .* It takes about (\d+) minutes", prose)
    assert re.search(
        rf"\({path.name}\).*\| {minutes} \|", (COURSE / "README.md").read_text("utf-8")
    )


def test_the_course_imports_only_the_documented_api():
    sources = "".join(path.read_text("utf-8") for path in COURSE.rglob("*.py"))
    assert set(re.findall(r"(?:from|import) lampi\b.*", sources)) == {"from lampi import Session"}
