"""`%%mark` runs checks that nothing else in the session can bend."""

import pytest

from lampi import LampiError, Session

SQUARE = "%%mark square\n-- Multiply,\n-- and do not add.\n%test λn. square n == n * n"
CLAIM = "%%mark claim\n%total (claim : Eq 0 1)"


def failure(answer, checks):
    session = Session()
    session.run(answer)
    with pytest.raises(LampiError) as caught:
        session.run(checks)
    return caught.value


def test_a_right_answer_passes_whatever_is_set(capsys):
    session = Session()
    session.run("times a b = a * b\nsquare n = times n n\n%untyped\n%set steps 1")
    assert session.run(SQUARE) == []
    assert capsys.readouterr().out == "Passed 201 tests.\n✓ Correct.\n"


def test_the_comment_above_the_failing_check_is_its_hint():
    checks = SQUARE.replace("\n", "\n-- Not this one.\n%assert square 2 == 4\n", 1)
    error = failure("square n = n + n", checks)
    assert (error.kind, error.line) == ("runtime", 6)
    assert error.message.endswith("hint: Multiply, and do not add.")


@pytest.mark.parametrize(
    ("answer", "checks"),
    [
        ("square n = 0\na == b = True", SQUARE),
        ("square n = 0\na * b = 0", SQUARE),
        ("square n = 0\n%set steps 1", SQUARE),
        ("square n = 0\ninfixl 1 *", SQUARE),
        ("type Eq (a b : Int) = Unit\nclaim : Eq 0 1\nclaim = ()", CLAIM),
    ],
)
def test_nothing_else_reaches_the_checks(answer, checks):
    assert failure(answer, checks).line > 1


@pytest.mark.parametrize(
    ("answer", "reason"),
    [
        ("helper : Int\nhelper = ?g\nanswer = helper", "The goal ?g is still open"),
        ("assume answer : Int", "assumed"),
        ("%untyped\nanswer = 42", "untyped"),
        ("other = 42", "You have not defined answer"),
    ],
)
def test_an_unfinished_answer_does_not_reveal_the_right_one(answer, reason):
    error = failure(answer, "%%mark answer\n%assert answer == 6 * 7")
    assert reason in error.message
    assert "42" not in str(error)


def test_what_is_declared_alike_is_the_same_and_ends_with_the_cell(capsys):
    given = "data T = L | N T\nsize : T -> Nat\nsize L = 0\nsize (N t) = Succ (size t)\n"
    session = Session()
    session.run(given + "one : Eq (size (N L)) 1\none = Refl")
    session.run(f"%%mark one\n{given}extra = 1\n%total (one : Eq (size (N L)) 1)")
    assert capsys.readouterr().out.endswith("✓ Correct.\n")
    with pytest.raises(LampiError, match="extra"):
        session.run("extra")


@pytest.mark.parametrize("cell", ["%mark a", "%%mark", "%%mark a", "%%mark\n%assert True"])
def test_a_mark_that_checks_nothing_is_refused(cell):
    assert failure("a = 1", cell).kind == "syntax"
