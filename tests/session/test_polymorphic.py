"""A constant with implicit parameters is computed once, unless they show in its value."""

import pytest

from lampi import Session

PLUS = """
def plus {E : Type} (a b : Either E Int) : Either E Int = match a, b with
  | Right x, Right y => Right (x + y)
  | Left e, _ => Left e
  | _, Left e => Left e
"""
FIBS = "fibs {E : Type} : List (Either E Int) = Right 0 :: Right 1 :: zipWith plus fibs (tail fibs)"
USE = "(head (drop 60 fibs) : Either String Int)"
ONE = "one {A : Type} : Either A Int = Right (tick 1)"
BOTH = "((one : Either Int Int), (one : Either Bool Int))"


@pytest.fixture(params=["machine", "compiled"])
def session(request):
    return Session(request.param)


@pytest.mark.timeout(60)
@pytest.mark.parametrize(
    "program",
    [
        f"def {FIBS}\n{USE}",
        f"letrec {FIBS} in {USE}",
        f"def f (k : Int) = letrec {FIBS} in {USE}\nf 0",
        f"def {FIBS.replace(' {E : Type} : List (Either E Int)', '')}\n{USE}",
        """
mutual
  def table {E : Type} : List (Either E Int) = map fib (range 0 60)
  def fib {E : Type} (k : Int) : Either E Int =
    if k < 2 then Right k else plus (head (drop (k - 1) table)) (head (drop (k - 2) table))
(fib 60 : Either String Int)""",
    ],
    ids=["global", "local", "in a function", "inferred", "mutual"],
)
def test_a_recursive_one(session, program):
    [result] = session.run(PLUS + program)
    assert result.value == "Right 1548008755920"


@pytest.mark.parametrize("program", [f"def {ONE}\n{BOTH}", f"let {ONE} in {BOTH}"])
def test_uses_at_two_types_share(session, program):
    calls = []
    session.define("tick", "Int -> Int", lambda n: calls.append(n) or n)
    [result] = session.run(program)
    assert (result.value, calls) == ("(Right 1, Right 1)", [1])


@pytest.mark.parametrize(
    ("body", "value"),
    [
        ("List A", "(List Int, List Bool)"),
        ("id (A -> A)", "(Int → Int, Bool → Bool)"),
        ("let T = A in id T", "(Int, Bool)"),
        ("id (reveal {A})", "(Int, Bool)"),
        ("letrec f {B : Type} (k : Int) : Type = B in f {A} 0", "(Int, Bool)"),
        ("match Box {A} 0 with | Box {B} _ => B", "(Int, Bool)"),
        ("let x : List A = [] in 'x", "(List Int, List Bool)"),
        ("(λ(f : {B : Type} -> Type). f {A}) (λ{B}. B)", "(Int, Bool)"),
    ],
)
@pytest.mark.parametrize("form", ["def {}\n", "let {} in "], ids=["global", "local"])
def test_not_one_whose_parameter_shows(session, form, body, value):
    before = "def reveal {A : Type} : Type = A\n"
    before += "data Some : Type where | Box : {B : Type} -> Int -> Some\n"
    named = form.format(f"named {{A : Type}} : Type = ({body})")
    [result] = session.run(f"{before}{named}(named {{Int}}, named {{Bool}})")
    assert result.value == value


def test_not_one_that_an_implicit_number_steers(session):
    [result] = session.run("def size {n : Nat} : Nat = n + 1\n(size {1}, size {2})")
    assert result.value == "(2, 3)"
