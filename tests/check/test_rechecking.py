"""A hole is never left with a solution that does not have its type."""

import pytest

from lampi import Session
from tests.session.helpers import failure, shown

TAG = """
data Tag {A : Type} (a : A) = T
def get {A : Type} {a : A} (t : Tag a) : A = a
def motive {P : Nat -> Type} (n : Nat) (p : P n) : Nat -> Type = P
"""


def cast(hole, solution, use):
    """From A to B, by a hole that is solved where the two are equal."""
    return (
        f"def cast (B A : Type) (a : A) (n : Nat) : B = let x : {hole} = _ in\n"
        f"  let k (p : Eq A B) : Int = match p with | Refl => const 0 (Refl : Eq x ({solution}))\n"
        f"  in {use}"
    )


@pytest.mark.parametrize(
    "source",
    [
        cast("B", "a", "x"),
        cast("Type", "Tag {B} a", "get (T : x)"),
        cast("Int -> B", "λ_. a", "x 0"),
        cast("Maybe B", "Just a", 'fromMaybe (error "") x'),
        cast("B", "match n with | Zero => a | Succ _ => a", "x"),
        cast("B", "letrec y : B = a in y", "x"),
        cast("Record { b : B }", "record { b = a }", "x.b"),
        "def f (F : Bool -> Type) (a : F True) : F False = let x : F False = _ in\n"
        "  let k (p : Eq (F True) (F False)) : Int = match p with\n"
        "    | Refl => const 0 (Refl : Eq x a)\n"
        "  in x",
        "def f (n : Nat) : Vec Int n = let X : Type = _ in\n"
        "  let k : Int = match n with\n"
        "    | Zero => const 0 (Refl : Eq X (Tag {Vec Int n} VNil)) | Succ _ => 0\n"
        "  in get (T : X)",
        "def f (n : Nat) (v : Vec Int n) : Vec Int 0 = let X : Type = _ in\n"
        "  let k (p : Eq n 0) : Tag v = rewrite p in (T : X) in get (T : X)",
        "def f : Vec Int 1 = get (T : motive 0 (T : Tag {Vec Int 0} VNil) 1)",
        "def f (n : Nat) (v : Vec Int n) : Vec Int 1 = get (T : motive n (T : Tag v) 1)",
        "(get (T : motive 0 (T : Tag {Vec Int 0} VNil) 1) : Vec Int 1)",
        "data D = C (Tag {Vec Int 1} (get (T : motive 0 (T : Tag {Vec Int 0} VNil) 1)))",
    ],
)
def test_an_ill_typed_solution_is_an_error(source):
    error = failure(Session(), TAG + source)
    assert error.kind == "type" and "which is ill-typed" in error.problem


@pytest.mark.parametrize(
    "value",
    [
        "(1, 2.5, [Succ n], Int -> Int)",
        "λ(m : Nat). m + n",
        "r.point",
        "record { U = Int, u = r.point }",
        "match n with | Zero => r.point | Succ _ => r.point",
        "match v with | VCons x _ => x",
        "match n with | 3 => 1 | _ => 2",
        "letrec go (m : Nat) : Int = match m with | Zero => 0 | Succ k => go k in go n",
    ],
)
def test_a_type_may_be_inferred_inside_a_match(value):
    source = (
        "def f (b : Bool) (n : Nat) (v : Vec Int (Succ n)) (r : Record { U : Type, point : U }) =\n"
        f"  if b then (T : Tag ({value})) else T"
    )
    assert shown(Session(), TAG + source) == []
