"""The holes that are left in a data declaration become implicit."""

import pytest

from tests.check.checking import accept, reject, type_of

ELEM = """data Elem : {a} -> a -> List a -> Type where
  | Here : {x xs} -> Elem x (x :: xs)
  | There : {x y xs} -> Elem x xs -> Elem x (y :: xs)
"""


@pytest.mark.parametrize(
    ("source", "name", "type"),
    [
        ("", "Here", "{A : Type} → {x : A} → {xs : List A} → Elem x (x :: xs)"),
        ("data Some = Hide (Vec _ _)", "Hide", "{A : Type} → {n : Nat} → Vec A n → Some"),
        ("data S (xs : List _) = MkS", "MkS", "{A : Type} → {xs : List A} → S xs"),
        (
            "data D (A : Type) : Type where | C : (n : Nat) -> Eq (_ : Fin n) _ -> D A",
            "C",
            "{A : Type} → (n : Nat) → {x : Fin n} → {y : Fin n} → Eq x y → D A",
        ),
        (
            "data L : Vec Int _ -> Type where | None : L VNil | One : L (VCons 1 VNil)",
            "L",
            "{n : Nat} → Vec Int n → Type",
        ),
        (
            "data H : {x xs} -> Elem x xs -> Type where | I : {a} (y : a) -> H (Here {xs = [y]})",
            "H",
            "{A : Type} → {x : A} → {xs : List A} → Elem x xs → Type",
        ),
        ("data Ap f a = MkAp (f a)", "Ap", "(Type → Type) → Type → Type"),
        ("data T : _ -> Type where | One : T 1", "T", "Int → Type"),
    ],
)
def test_generalised(source, name, type):
    accept(ELEM + source)
    assert type_of(f"{ELEM}{source}\ndef it : '{name} = {name}") == type


def test_a_generalised_constructor_is_used_and_matched_at_any_type():
    accept(f"""{ELEM}def two : Elem "b" ["a", "b"] = There Here
def place {{A}} {{x : A}} {{xs}} (p : Elem x xs) : Nat = match p with
  | Here => 0
  | There q => Succ (place q)
def none (p : Elem 1 []) : Empty = nomatch p""")
    reject(f"{ELEM}def wrong : Elem 3 [1, 2] = There «Here»")
