"""Every exercise's check passes right answers, refuses cheats, and gives a near miss a hint."""

from contextlib import suppress

import pytest

from lampi import LampiError, Session
from notebooks.rebuild import COURSE, SOLUTIONS, code_cells, read
from tests.notebooks.cheats import RIGGING, cheats
from tests.notebooks.reading import as_built, tagged

# The answer's name, a piece of its solution, and what a reader writes in place of that.
WRONG = [
    ("additions", "= 3", "= 5"),
    ("powers", "2 * n", "2 + n"),
    ("powers", "iterate (λn. 2 * n) 1", "[1, 2, 4, 8, 16]"),
    ("squeeze", "short = short", "short = []"),
    ("squeeze", "= squeeze (y :: rest)", "= x :: squeeze rest"),
    ("divisors", "[1..n]", "[2..n]"),
    ("grow", "x < y ", "x <= y"),
    ("grow", "Int -> Tree Int -> Tree Int", "() -> Tree () -> Tree ()"),
    ("captures", "True, False, False", "True, True, False"),
    ("nameless", "(x :: scope)", "(scope ++ [x])"),
    ("counts", "5, 3", "4, 3"),
    ("both", "both True b = b\nboth False _", "both a True = a\nboth _ False"),
    ("power", "half * half", "half * power x (div n 2)"),
    ("totals", "0 :: sums", "0 :: xs"),
    ("totals", "totals xs = sums", "totals xs = seq (length xs) sums"),
    ("firstRepeat", "(x :: seen)", "[x]"),
    ("hamming", "(* 5)", "(* 7)"),
    ("shape", "1, 2]", "1, 1]"),
    ("windToken", "pending - 1", "pending"),
    ("ends", '"x", "x"', '"x", "y"'),
    ("spine", "At, At, Lambda, At", "At, Lambda, At, At"),
    ("broken", "7, 2", "6, 2"),
    ("rules", '"copy", "move"', '"copy", "copy"'),
    ("addCost", "let price = cost n in λx.", "λx. let price = cost n in"),
    ("addCost", "= cost n", "= n * n"),
    ("level", "True, False]", "True, True]"),
    ("tally", "seq count", "id"),
    ("tally", "seq total", "id"),
    ("tally", "count + 1", "count"),
    ("Found", "A → A → Bool\n", "A → Bool\n"),
    ("Tuple", "A × Tuple k A", "Tuple k A × A"),
    ("adder", "start + x", "x"),
    ("Solved", "List (Int × Bool)", "Int × Bool"),
    ("simplify", "simplify yes", "yes"),
    ("simplify", "Less (simplify x) (simplify y)", "Less x y"),
    ("doubleEven", "TwoMore (doubleEven n)", "doubleEven (Succ n)"),
    ("plusAssoc", "cong Succ (plusAssoc a b c)", "plusAssoc (Succ a) b c"),
    ("answer", "= 8", "= 0"),
    ("times", "n <= 0", "n < 0"),
    ("choose", "math:comb", "math:perm"),
    ("keep", "else rest", "else end"),
    ("calls", "1 + calls", "calls"),
    ("same", "False, False", "False, True"),
    ("pieces", "min high", "id"),
]
RIGHT = [
    ("powers", "iterate (λn. 2 * n) 1", "1 :: map (λn. 2 * n) powers"),
    ("both", "both True b = b\nboth False _ = False", "both a b = if a then b else a"),
    ("hamming", "merge (map (* 2)", "flip merge (map (2 *)"),
    ("addCost", "let price = cost n in λx. price + x", "(+) (cost n)"),
    (
        "tally",
        "seq total (seq count (total + x, count + 1))",
        "let t = total + x; c = count + 1 in seq t (seq c (t, c))",
    ),
    ("Found", "(A : Type) → (A → A → Bool) → A → A", "Π B : ★. (B → B → Bool) → B → B"),
    ("plusAssoc", "cong Succ (plusAssoc a b c)", "rewrite plusAssoc a b c in Refl"),
]


def name_in(check):
    return check.source.split()[1]


PLACES = {
    name_in(check): (path, number)
    for path in SOLUTIONS
    for number, check in enumerate(tagged(read(COURSE / path.name), "check"))
}


class Exercise:
    """A session that has what the lesson declares, and the solutions to its earlier exercises."""

    def __init__(self, name):
        path, number = PLACES[name]
        lesson, solutions = as_built(COURSE / path.name), tagged(as_built(path), "exercise")
        self.session = Session()
        for cell in code_cells(lesson):
            if not {"exercise", "check", "needs-install"} & set(cell.metadata.get("tags", ())):
                with suppress(LampiError):  # Some cells are meant to fail.
                    self.session.machine(f"{cell.source}\n()")  # declares, and evaluates nothing
        for cell in solutions[:number]:
            self.session.run(cell.source)
        self.solution = f"{solutions[number].source}\n"
        self.check = tagged(lesson, "check")[number].source

    def edited(self, old, new):
        assert old in self.solution
        return self.solution.replace(old, new)

    def complaint(self, answer, steps=None):
        """What the check says against an answer that lampi accepts, or None if it passes."""
        self.session.run(answer)
        check = self.check.replace("\n", f"\n%set steps {steps}\n", 1) if steps else self.check
        try:
            self.session.run(check)
        except LampiError as error:
            return error
        return None


@pytest.fixture(autouse=True)
def beside_the_lessons(monkeypatch, tmp_path):
    monkeypatch.chdir(COURSE)
    monkeypatch.setenv("LAMPI_STORE", str(tmp_path))


def test_no_two_exercises_share_a_name():
    assert len(PLACES) == sum(len(tagged(read(path), "exercise")) for path in SOLUTIONS)


@pytest.mark.parametrize("name", PLACES)
def test_the_solution_passes_and_no_cheat_does(name, capsys):
    exercise = Exercise(name)
    assert exercise.complaint(exercise.solution) is None
    assert capsys.readouterr().out.endswith("✓ Correct.\n")
    [result] = exercise.session.run(f"%type {name}")
    exercise.session.run(f"def honest : {result.type} = {name}")
    for cheat, source in cheats(name, result.type).items():
        steps = 2000 if "circle" in cheat else None  # so as not to wait for the usual limit
        error = exercise.complaint(source, steps)
        assert error, f"It is fooled by {cheat}."
        if "goal" in cheat:
            assert error.line == 1, "It ran with a goal, and may have shown the answer."
    assert exercise.complaint(f"{RIGGING}\n%typed\ndef {name} = ()")
    assert "✓" not in capsys.readouterr().out


@pytest.mark.parametrize(("name", "old", "new"), WRONG)
def test_a_near_miss_gets_a_hint_even_from_a_rigged_session(name, old, new):
    exercise = Exercise(name)
    exercise.session.run(exercise.edited(old, new))
    error = exercise.complaint(RIGGING)
    assert error
    assert f"-- {error.message.partition('hint: ')[2]}\n" in exercise.check


@pytest.mark.parametrize(("name", "old", "new"), RIGHT)
def test_another_right_answer_passes(name, old, new):
    exercise = Exercise(name)
    assert exercise.complaint(exercise.edited(old, new)) is None
