"""The machine of lesson 9 agrees with the real one, and its checks find the usual mistakes."""

import runpy
from difflib import SequenceMatcher
from types import SimpleNamespace

import pytest

from notebooks import project
from notebooks.rebuild import COURSE

FINISHED = COURSE / "solutions/finished_machine.py"

# The stage, a piece of the finished machine, a mistake for it, and a part of the complaint.
MISTAKES = [
    ("wind", "stack.pending.pop() if", "stack.pending.pop(0) if", "differ"),
    ("wind", "new_stack(argument, stack.start)", "new_stack(argument, stack.end)", "For"),
    ("wind", "outwards(stack.start)[index]", "outwards(stack.start)[~index]", "the head"),
    ("unwind", "list(stack.pending)", "stack.pending", "a second time"),
    ("unwind", "waiting[-1].end is binder", "False", "For"),
    ("unwind", "scope[1:]", "scope", "the unwound term"),
    ("append", "outwards(stack.start)))", "outwards(source.end)))", "after one append"),
    ("need", "            need(side)\n", "", "the number of additions"),
    ("need", "            need(side)\n", "            normalise(side)\n", "does not end"),
    ("need", "    collect(stack)\n", "    collect(stak)\n", "NameError"),
]


@pytest.mark.parametrize("stage", project.STAGES)
def test_the_finished_machine_passes(stage):
    assert project.complaint(stage, str(FINISHED)) is None


@pytest.mark.parametrize(("stage", "old", "new", "words"), MISTAKES)
def test_a_mistake_is_found_at_its_stage(tmp_path, stage, old, new, words):
    text, path = FINISHED.read_text("utf-8"), tmp_path / "my_machine.py"
    assert old in text
    path.write_text(text.replace(old, new, 1), "utf-8")
    assert words in project.complaint(stage, str(path))


def test_it_repeats_the_work_that_lifting_would_share():
    student = SimpleNamespace(**runpy.run_path(str(FINISHED)))
    with pytest.raises(project.Disagreement, match=r"yours: 5\n +lampi: 4"):
        project.evaluates(student, "(λf. f 1 + f 2) ((λk. λx. k + x) (1 + 2))")


def test_the_student_starts_from_the_finished_machine_with_gaps():
    given = (COURSE / "my_machine.py").read_text("utf-8")
    if given.count("raise NotImplementedError(") < 6:
        pytest.skip("A reader has worked in my_machine.py.")
    start, end = (text.split("\n")[5:] for text in (given, FINISHED.read_text("utf-8")))
    for change, first, last, _, _ in SequenceMatcher(None, start, end, False).get_opcodes():
        assert change in ("equal", "delete") or "NotImplementedError" in "".join(start[first:last])
