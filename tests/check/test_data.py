"""The holes that are left in a data declaration become implicit."""

import pytest

from lampi import Session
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
            "{A : Type} → (n : Nat) → {y : Fin n} → {z : Fin n} → Eq y z → D A",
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


FIELDS = """data Tag = MkTag {n : Nat}
data Below = MkBelow {A : Type} {n : Nat} (x : A) (i : Fin n)
data Row = MkRow {n : Nat} (v : Vec Int n)
data Small = MkSmall (n : Nat) {ok : Eq (n < 3) True}
data Parity : Nat -> Type where | Even : {k : Nat} -> Parity (k + k)
def El (b : Bool) : Type = if b then Int else String
data Dynamic = MkDynamic {b : Bool} (x : El b)
"""


@pytest.mark.parametrize("engine", ["machine", "compiled"])
@pytest.mark.parametrize(
    ("source", "value"),
    [
        ("let m = Succ 1 in [MkTag {m + 1}]", "[MkTag {n = 3}]"),
        ("MkBelow {n = 5} 1 FZero", "MkBelow {n = 5} 1 FZero"),
        ("MkRow (VCons 1 VNil)", "MkRow (VCons 1 VNil)"),
        ("MkSmall 2", "MkSmall 2"),
        ("Even {2}", "Even {k = 2}"),
        ("MkDynamic {not False} 7", "MkDynamic {b = True} 7"),
        ("λ(m : Nat). MkTag {m}", "λm. MkTag {n = m}"),
    ],
)
def test_a_field_that_no_type_decides_is_printed_and_reads_back(source, value, engine):
    session = Session(engine)
    assert [each.value for each in session.run(f"{FIELDS}{source}\n{value}")] == [value, value]
    accept(FIELDS + value)
