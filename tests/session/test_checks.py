"""`%assert` and `%test`."""

import pytest

from lampi import Session
from tests.session.helpers import failure, shown

LOOP = "%set steps 500\ndef loop (n : Int) : Bool = loop n\n"


def test_a_true_assertion_shows_nothing(session):
    assert shown(session, "%assert 1 + 1 == 2\n%assert all not [False]") == []


@pytest.mark.parametrize(
    ("assertion", "left", "right"),
    [
        ("1 + 1 == 3", "2", "3"),
        ('("a" ++ "b" == "ba")', '"ab"', '"ba"'),
        ("reverse [1, 2] == [1, 2]", "[2, 1]", "[1, 2]"),
        ("Succ 1 * 2 <= 3", "4", "3"),
        ('Succ (error "no") == Zero', "no value: no", "0"),
    ],
)
def test_a_false_comparison_shows_both_sides(session, assertion, left, right):
    error = failure(session, f"1\n%assert {assertion}")
    assert (error.kind, error.line) == ("runtime", 2)
    assert error.problem.endswith(f"left: {left}\n  right: {right}")


@pytest.mark.parametrize("command", ["%assert", "%test"])
@pytest.mark.parametrize(
    ("expression", "says"),
    [
        ("not True", "False"),
        ("?todo", "goal"),
        ("True || ?todo", "goal"),
        ("unfinished 1", "?later"),
        ("believed", "believed"),
        ("head []", "no head"),
        ("loop 1", "did not end within 5,000 steps"),
        ("length (iterate id 1) == 0", "did not end"),
        ("letrec x : Bool = x in x", "fails"),
    ],
)
def test_only_true_passes(session, command, expression, says):
    session.run(f"{LOOP}def unfinished (n : Int) : Bool = ?later\nassume believed : Bool")
    error = failure(session, f"{command} {expression}")
    assert error.kind == "runtime" and says in error.message


@pytest.mark.parametrize("line", ["%assert 1", '%assert print "x"', "%test λ(n : Int). n"])
def test_a_check_needs_a_bool(session, line):
    assert failure(session, line).kind == "type"


def test_assertions_work_without_types():
    session = Session(typed=False)
    assert shown(session, "%assert (λx. x x) (λx. True)") == []
    assert failure(session, "%assert 1").kind == failure(session, "%assert free").kind == "runtime"


@pytest.mark.parametrize(
    "check",
    [
        "%assert 1 <+> 2 * 3 == 7",
        "%test λx. x <+> 2 * 3 == x + 6",
        "%total (Refl : Eq (1 <+> 2 * 3) 7)",
    ],
)
def test_a_check_reads_operators_by_their_fixities(session, check):
    session.run("infixl 6 <+>\na <+> b = a + b")
    session.run(check)
    assert failure(session, check.replace("1 <+> 2", "(1 <+> 2)").replace("x <+> 2", "(x <+> 2)"))


def test_a_whole_cell_of_assertions(session):
    assert failure(session, "%%assert\ndef two = 2\ntwo == 2\ntwo == 3").line == 4


DATA = """
data Tree (A : Type) = Leaf | Node (Tree A) A (Tree A)
def depth {A : Type} (t : Tree A) : Int = match t with
  | Leaf => 0 | Node l _ r => 1 + max (depth l) (depth r)
data Expr : Type -> Type where
  | Num : Int -> Expr Int
  | IsZero : Expr Int -> Expr Bool
def Point = Record { x : Int, on : Bool }
def short {A : Type} (xs : List A) = length xs < 2
ascending : Ord a => [a] -> Bool
ascending xs = sort xs == xs
def isFirst {n : Nat} (xs : Vec Bool n) (i : Fin n) = match i with | FZero => True | _ => False
"""


@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        ("λ(n : Nat). n * n < 10", "n = 4"),
        ("λn. n > -3", "n = -3"),
        ("λa b. a - b == b - a", "a = 0, b = 1"),
        ("λ(x : Float). x * x >= x", "x = 0.1"),
        ("λ(a b : String). a ++ b == b ++ a", 'a = "a", b = "b"'),
        ("λ(c : Char). ord c < 99", "c = 'c'"),
        ("λb. bytesLength b < 1", "b = bytes [97]"),
        ("λ(p : Bool × Int). fst p || snd p < 1", "p = (False, 1)"),
        ("λ(m : Maybe Nat). fromMaybe 0 m < 2", "m = Just 2"),
        ("λ(p : Point). p.on || p.x == 0", "p = record { x = 1, on = False }"),
        ("λt. depth t < 2", "t = Node Leaf 0 (Node Leaf 0 Leaf)"),
        ("short", "xs = [0, 0]"),
        ("ascending", "xs = [0, -1]"),
        ("ascending {Bool}", "[True, False]"),
        ("λxs. reverse xs == xs", "xs = [0, 1]"),
        ("short {Bool}", "xs = [True, True]"),
        ("λ(A : Type) (x : A). False", "A = Int, x = 0"),
        ("λ(e : Expr Bool). False", "e = IsZero (Num 0)"),
        ("isFirst", "i = FSucc FZero"),
        ("λ(a b : Nat) (p : Eq (a + 1) b). b < 3", "a = 2, b = 3, p = Refl"),
    ],
)
def test_the_smallest_failure_is_shown(session, function, arguments):
    error = failure(session, f"{DATA}%test {function}")
    assert error.kind == "runtime" and f"{arguments}." in error.problem


@pytest.mark.parametrize(
    ("function", "count"),
    [
        ("λa b. (a && b) || not a || not b", "4 tests"),
        ("λ(i : Fin 3) (u : Unit). True", "3 tests"),
        ("λ(v : Vec Bool 3). True", "8 tests"),
        ("λn. n + 0 == n", "201 tests"),
        ("λxs. length (reverse xs) == length xs", "500 tests"),
        ("True", "1 test"),
    ],
)
def test_it_says_how_many_it_tried(session, function, count):
    assert shown(session, f"%test {function}") == [f"Passed {count}."]


def test_a_failed_equation_shows_both_sides(session):
    assert failure(session, "%test λa b. a - b == b - a").problem.splitlines() == [
        "Test 2 fails, for a = 0, b = 1. It gives False.",
        "   left: -1",
        "  right: 1",
    ]


def test_an_error_names_its_arguments(session):
    session.run(LOOP)
    assert "for n = 2. Division by zero" in failure(session, "%test λn. div 1 (n - 2) < 9").problem
    assert "for n = 3. It did not end" in failure(session, "%test λn. n < 3 || loop n").problem


def test_slow_tests_stop_before_one_is_too_slow(session):
    source = "%set steps 2000\ndef slow (n : Int) : Bool = n <= 0 || slow (n - 1) && slow (n - 1)"
    [passed] = shown(session, f"{source}\n%test slow")
    assert 10 < int(passed.split()[1]) < 50


@pytest.mark.parametrize("type", ["Empty", "Never", "Eq 1 2", "List Int × List Int × Empty"])
def test_no_arguments_is_no_pass(session, type):
    session.run("%set fuel 200000\ndata Never = Again Never")
    assert "no arguments" in failure(session, f"%test λ(x : {type}). True").problem


def test_functions_cannot_be_made(session):
    error = failure(session, "%test λ(f : Int -> Int). f 0 == f 0")
    assert error.kind == "type" and "Int → Int" in error.problem
