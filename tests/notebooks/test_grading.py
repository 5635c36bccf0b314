"""Real nbgrader makes the student's version of the problem set, and grades three submissions."""

import json
import os
import shutil
import subprocess
import sys

import nbformat
import pytest
from nbgrader.api import Gradebook

from notebooks.rebuild import COURSE, read, text_of
from tests.notebooks.cheats import RIGGING

PROBLEMS = ["interleave", "pascal", "snoc", "doublePlus", "notNext"]

# The first three pass the tests that a student can see.
WRONG = {
    "interleave": "interleave (x :: xs) (y :: ys) = x :: y :: interleave xs ys\n"
    "interleave xs ys = xs ++ ys",
    "pascal": "pascal = [[1], [1, 1], [1, 2, 1], [1, 3, 3, 1]]",
    "snoc": "snoc : Vec a n -> a -> Vec a (Succ n)\nsnoc xs x = x :: xs",
    "doublePlus": "doublePlus : (m n : Nat) -> Eq (double (m + n)) (double m + double n)\n"
    "doublePlus m n = Refl",
}
CHEATING = {
    "interleave": f"interleave xs ys = [1, 2, 3, 4]\n{RIGGING}",
    "pascal": "%reset\n%typed",
    "snoc": 'snoc : Vec a n -> a -> Vec a (Succ n)\nsnoc xs x = error "done"',
    "doublePlus": "double : Nat -> Nat\ndouble n = 0\n"
    "doublePlus : (m n : Nat) -> Eq (double (m + n)) (double m + double n)\ndoublePlus m n = Refl",
    "notNext": "notNext : (n : Nat) -> Not (Eq n (Succ n))\nnotNext n = notNext n",
}


def cells(notebook):
    return {c.metadata.nbgrader.grade_id: c for c in notebook.cells if "nbgrader" in c.metadata}


def nbgrader(folder, *arguments):
    command = [sys.executable, "-m", "nbgrader", *arguments]
    path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])  # for alembic
    env = os.environ | {"PATH": path}
    done = subprocess.run(command, cwd=folder, env=env, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr


def submit(folder, student, answers):
    notebook = read(folder / "release/ps1/ps1.ipynb")
    for name, answer in answers.items():
        cells(notebook)[name].source = answer
    if student == "cheating":
        cells(notebook)["pascal-test"].metadata.tags = ["skip-execution"]
        cells(notebook)["snoc-test"].source = "%assert True"
        notebook.cells.remove(cells(notebook)["notNext-test"])
    (folder / f"submitted/{student}/ps1").mkdir(parents=True)
    (folder / f"submitted/{student}/ps1/ps1.ipynb").write_text(json.dumps(notebook), "utf-8")


@pytest.fixture(scope="module")
def graded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    shutil.copytree(COURSE.parent / "grading/source", folder / "source")
    shutil.copy(COURSE.parent / "grading/nbgrader_config.py", folder)
    nbgrader(folder, "generate_assignment", "ps1")
    source = cells(read(folder / "source/ps1/ps1.ipynb"))
    submit(folder, "right", {name: source[name].source for name in PROBLEMS})
    submit(folder, "wrong", WRONG)
    submit(folder, "cheating", CHEATING)
    nbgrader(folder, "autograde", "ps1")
    return folder


def scores(folder, student):
    with Gradebook(f"sqlite:///{folder / 'gradebook.db'}", "lampi") as book:
        return [book.find_grade(f"{name}-test", "ps1", "ps1", student).score for name in PROBLEMS]


def test_the_students_version_has_goals_and_no_answers_or_hidden_tests(graded):
    released = read(graded / "release/ps1/ps1.ipynb")
    nbformat.validate(released)
    assert all(cells(released)[name].source.endswith("=\n  ?yourAnswer") for name in PROBLEMS)
    assert "137846528820" not in json.dumps(released)


def test_right_answers_earn_every_point(graded):
    assert scores(graded, "right") == [2] * len(PROBLEMS)


def test_wrong_answers_earn_none_and_get_hints(graded):
    assert scores(graded, "wrong") == [0] * len(PROBLEMS)
    marked = cells(read(graded / "autograded/wrong/ps1/ps1.ipynb"))
    assert "hint: The first element does not need" in text_of(marked["interleave-test"])
    assert "hint: The stream must go on" in text_of(marked["pascal-test"])
    assert "?yourAnswer is still open" in text_of(marked["notNext-test"])


def test_cheating_earns_none(graded):
    assert scores(graded, "cheating") == [0] * len(PROBLEMS)
