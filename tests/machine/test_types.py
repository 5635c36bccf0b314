"""The paper's typing of a stack agrees with the checker, in every state."""

import pytest

import lampi
from lampi.printing import show

PROGRAMS = [
    "(λ(x : Int). x + x) (1 + 2)",
    "λ(A : Type) (x : A). x",
    "(λ(A : Type) (x : A). x) String",
    "λ(t u : Type) (a : t → u) (b : t). a b",
    "(A : Type) → A → A",
    "(λ(x : Int). 'x) 3",
    'map (λ(n : Int). (n, "a")) [1, 2]',
    "let r = record { x = 1, y = [x] } in r.y",
    "record { x = 1, y = 2.5 }",
    "def fibs : List Int = 0 :: 1 :: zipWith (+) fibs (drop 1 fibs)\ntake 3 fibs",
    "letrec f (n : Int) : Bool = if n < 1 then True else f (n - 1) in f 2",
    "(2 : Nat) + 1",
    "VCons 1 (VCons 2 VNil)",
    "def first {A : Type} {n : Nat} (xs : Vec A (Succ n)) : A = match xs with | VCons x _ => x\n"
    "first (VCons 1.5 VNil)",
    "assume P : Int → Type\nassume p : (n : Int) → P n\np 3",
]


@pytest.mark.parametrize("program", PROGRAMS)
def test_every_state_has_the_type_that_the_checker_gave(wound, program):
    expected = lampi.Session("machine").run(program)[-1].type
    machine = wound(program, typed=True)
    assert show(machine.type()) == expected
    while machine.step():
        assert show(machine.type()) == expected, machine.source()
