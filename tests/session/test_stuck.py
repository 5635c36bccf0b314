"""A call of a recursive function that cannot go on stays a call."""

import pytest

from lampi import Session

ASSUMED = """
assume n m : Nat
assume xs : List Int
assume i : Int
assume b : Bool
def fact (k : Int) : Int = if k == 0 then 1 else k * fact (k - 1)
def two : Nat = 1 + 1
def double (k : Nat) : Nat = match k with | Zero => 0 | Succ j => two + double j
mutual
  def isEven (k : Nat) : Bool = match k with | Zero => True | Succ j => isOdd j
  def isOdd (k : Nat) : Bool = match k with | Zero => False | Succ j => isEven j
"""
CASES = {
    "n + 2": "n + 2",
    "n + (1 + 1)": "n + 2",
    "2 + n": "Succ (Succ n)",
    "2 * n": "n + (n + 0)",
    "(n + 2) * m": "(n + 2) * m",
    "n == 2": "n == 2",
    "2 == n": "2 == n",
    "xs ++ [1 + 1]": "xs ++ [2]",
    "map (λx. x + 1) (1 :: xs)": "2 :: map (λx. x + 1) xs",
    "take 2 xs": "take 2 xs",
    "zipWith (+) [1] xs": "zipWith (+) [1] xs",
    "fact (i + 1)": "fact (i + 1)",
    "double (Succ n)": "Succ (Succ (double n))",
    "isEven (1 + n)": "isOdd n",
    "let k = n + 1 in (k, k)": "(n + 1, n + 1)",
    "Vec Int (n + 1)": "Vec Int (n + 1)",
    "show (n + 1)": "show (n + 1)",
    "?h + m": "?h + m",
    "if isEven n then 1 else 2": "if isEven n then 1 else 2",
    "not b": "if b then False else True",
    "letrec go k = match k with | Zero => 0 | Succ j => go j in go (Succ n)": (
        "letrec go = λk. match k with | Zero => 0 | Succ j => go j in go n"
    ),
}


@pytest.mark.parametrize("engine", ["machine", "compiled"])
@pytest.mark.parametrize("expression", CASES)
def test_result(expression, engine):
    [result] = Session(engine).run(ASSUMED + expression)
    assert result.value == CASES[expression]


@pytest.mark.parametrize("expression", CASES)
def test_every_step_keeps_the_invariants(expression):
    machine = Session().machine(ASSUMED + expression)
    while machine.step():
        machine.check()
    assert "match" not in machine.source().rpartition(" in ")[2]


def test_a_weak_head_form():
    [result] = Session("machine").run(f"{ASSUMED}%whnf n + 2")
    assert result.value == "n + 2"


def test_a_call_within_its_own_argument_is_cut_as_a_list_is():
    [result] = Session("machine").run(
        f"{ASSUMED}def round : List Int = xs ++ round\n%set items 3\nround"
    )
    assert result.value == "xs ++ xs ++ xs ++ …"
