"""A near miss does not pass an exercise's check, and another right answer does."""

from contextlib import suppress

import pytest

from lampi import LampiError, Session
from notebooks.course import CORRECT
from notebooks.rebuild import SOLUTIONS, code_cells
from tests.notebooks.reading import CHECK, as_built, exercises

# The lesson, the exercise, a piece of its solution, and what a reader writes in place of that.
WRONG = [
    (0, 1, "= 3", "= 5"),
    (0, 2, "2 * n", "2 + n"),
    (0, 2, "iterate (λn. 2 * n) 1", "[1, 2, 4, 8, 16]"),
    (1, 1, "(3, 1, 2)", "(3, 1, 1)"),
    (1, 2, "pending - 1", "pending"),
    (2, 1, '"x", "x"', '"x", "y"'),
    (2, 2, "b) a c", "b c) a"),
    (2, 3, "(λx. (λy. (λz. h) c) b) a", "(λx. λy. (λz. h) c) a b"),
    (3, 1, '"copy", "move"', '"copy", "copy"'),
    (3, 2, "let square = n * n in λx.", "λx. let square = n * n in"),
    (3, 2, "n * n", "49"),
    (4, 1, "0 :: sums", "0 :: xs"),
    (4, 2, "seq count", "id"),
    (4, 2, "seq total", "id"),
    (4, 2, "count + 1", "count"),
    (5, 1, "(g x)", "?second"),
    (5, 1, "(g x)", "x"),
    (5, 2, "A → A → Bool\n", "A → Bool\n"),
    (5, 3, "A × Tuple k A", "Tuple k A × A"),
    (6, 1, "VCons (f x) (mapVec f rest)", "mapVec f rest"),
    (6, 2, "Refl", "?base"),
    (6, 2, "Refl", "_"),
    (6, 2, "Refl", 'error "trust me"'),
    (6, 2, "cong Succ (plusSucc k n)", "Refl"),
    (6, 3, "(sym (plusSucc n k))", "?rest"),
    (7, 1, "= 8", "= 0"),
    (7, 2, "n <= 0", "n < 0"),
    (7, 3, "math:comb", "math:perm"),
    (8, 1, "else rest", "else end"),
    (8, 2, "1 + calls", "calls"),
    (9, 1, "False, False", "False, True"),
    (9, 2, "min high", "id"),
]
RIGHT = [
    (0, 2, "iterate (λn. 2 * n) 1", "1 :: map (λn. 2 * n) powers"),
    (2, 2, "(λx. (λy. λz. h) b) a c", "(λx. let y = x in λz. z) 1 2"),
    (3, 2, "let square = n * n in λx. square + x", "(λs x. s + x) (n * n)"),
    (
        4,
        2,
        "seq total (seq count (total + x, count + 1))",
        "let t = total + x; c = count + 1 in seq t (seq c (t, c))",
    ),
    (5, 2, "(A : Type) → (A", "Π A : ★. (A"),
]


@pytest.fixture
def passes(capsys, monkeypatch):
    def attempt(lesson, number, old, new):
        notebook, session = as_built(SOLUTIONS[lesson]), Session()
        monkeypatch.chdir(SOLUTIONS[lesson].parent)
        cells, exercise = code_cells(notebook), exercises(notebook)[number - 1]
        for cell in cells[: cells.index(exercise)]:
            session.run(cell.source)
        answer, check = exercise.source.split(CHECK)
        assert old in answer
        capsys.readouterr()
        with suppress(LampiError):
            session.run(answer.replace(old, new) + check)
        return CORRECT in capsys.readouterr().out

    return attempt


@pytest.mark.parametrize(("lesson", "number", "old", "new"), WRONG)
def test_a_wrong_answer_does_not_pass(passes, lesson, number, old, new):
    assert not passes(lesson, number, old, new)


@pytest.mark.parametrize(("lesson", "number", "old", "new"), RIGHT)
def test_another_right_answer_passes(passes, lesson, number, old, new):
    assert passes(lesson, number, old, new)
