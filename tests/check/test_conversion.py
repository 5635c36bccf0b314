"""Which terms the checker takes to be equal."""

import pytest

from lampi import Session
from tests.check.checking import accept, check, reject

CONTEXT = """
assume f g : Int → Int
assume n m : Nat
assume b : Bool
assume p : Int × Int
assume r : Record { x : Int, y : Int }
def plus (a c : Nat) : Nat = match a with | Zero => c | Succ k => Succ (plus k c)
def flipped (c : Bool) : Bool = match c with | True => False | False => True
def loop (x : Int) : Int = loop (x + 1)
"""
EQUAL = [
    ("(λx. f x) 1", "f 1"),
    ("f", "λx. f x"),
    ("λx. f x", "f"),
    ("p", "(fst p, snd p)"),
    ("record { x = r.x, y = r.y }", "r"),
    ("let x = 1 in x + x", "2"),
    ("0 + n", "n"),
    ("2 + n", "Succ (Succ n)"),
    ("Succ (Succ Zero)", "2"),
    ("(1000 * 1000 * 1000 : Nat)", "1000000000"),
    ("0 <= n", "True"),
    ("n + id m", "n + m"),
    ("not b", "flipped b"),
    ("plus n m", "match n with | Zero => m | Succ k => Succ (plus k m)"),
    ("plus", "λx y. plus x y"),
    ("const 1 (loop 0)", "1"),
    ("loop 0", "loop 0"),
    ("const 1 2", "const 1 3"),
    ("div 7 2", "3"),
    ("1.5 * 2", "3"),
    ('"a" ++ "b"', '"ab"'),
    ("show (Just 1)", '"Just 1"'),
    ("length [f, g]", "2"),
    ("toInt 30", "30"),
    (
        "letrec go k = match k with | Zero => 1 | Succ j => go j in go n",
        "letrec on i = match i with | Zero => 1 | Succ h => on h in on n",
    ),
]
DIFFERENT = [
    ("f", "g"),
    ("f 1", "f 2"),
    ("n + 0", "n"),
    ("n + m", "m + n"),
    ("plus n m", "n + m"),
    ("not (not b)", "b"),
    ("p", "(snd p, fst p)"),
    ("r.x", "r.y"),
    ("0.0", "0.0 * -1"),
    ("div 1 0", "0"),
    ("(Int → Int)", "({x : Int} → Int)"),
    ('print "a"', "pure ()"),
    ("(20000 : Nat)", "20001"),
]


@pytest.mark.parametrize(("left", "right"), EQUAL)
def test_equal(left, right):
    accept(f"{CONTEXT}def proof : Eq ({left}) ({right}) = Refl")


@pytest.mark.parametrize(("left", "right"), DIFFERENT)
def test_different(left, right):
    reject(f"{CONTEXT}def proof : Eq ({left}) ({right}) = «Refl»")


@pytest.mark.parametrize(
    ("call", "longer"),
    [
        ("length (x :: xs)", "1 + length xs"),
        ("sum (x :: xs)", "x + sum xs"),
        ("reverse (x :: xs)", "reverse xs ++ [x]"),
        ("toInt (Succ n)", "1 + toInt n"),
    ],
)
def test_a_loop_computes_in_types_by_equations_that_give_its_values(call, longer):
    accept(f"def p (x : Int) (xs : List Int) (n : Nat) : Eq ({call}) ({longer}) = Refl")
    for given in "x = 5; xs = ([] : List Int); n = Zero", "x = 5; xs = [7, 1]; n = Succ 3":
        [result] = Session("machine").run(f"let {given} in {call}")
        accept(f"(Refl : Eq (let {given} in {call}) {result.value})")


def test_a_foreign_function_is_never_called():
    reject('foreign root : Float → Float = "math:sqrt"\ndef p : Eq (root 4) 2 = «Refl»')


def test_a_definition_declared_alike_twice_is_one():
    accept("assume A : Type\nassume a : A\nassume A : Type\n(a : A)")


@pytest.mark.parametrize(
    "source",
    [
        'def L (n : Int) : Type = L (n + 1)\ndef z : L 0 = «"text"»',
        "def L : Type = L\ndef z : L = «1»",
        "letrec T : Type = T; x : T = «1» in x",
        "def L (n : Int) : Int = 1 + L n\ndef z : Eq (L 0) 1 = «Refl»",
        "def a : List Int = 1 :: a\ndef b : List Int = 1 :: b\ndef z : Eq a b = «Refl»",
        "def big (n : Int) : Int = if n == 0 then 0 else big (n * n)\n(«Refl» : Eq (big 2) 0)",
    ],
)
def test_endless_work_runs_out_of_fuel(source):
    reject(source, "%set fuel", kind="limit", fuel=5_000)


@pytest.mark.parametrize("innermost", ["1", "x"])
def test_types_that_are_small_only_as_graphs_are_compared_as_graphs(innermost):
    doubled = "twice (" * 50 + innermost + ")" * 50
    accept(f"def twice x = (x, x)\ndef a x = {doubled}\ndef b x = {doubled}\n[a 1, b 2]")


def test_a_scrutinee_is_not_run():
    accept("letrec b : Bool = b; n : Int = if b then 1 else 2 in n")
    accept(
        "def loop (x : Int) : Bool = loop (x + 1)\n"
        "def f (P : Int → Type) (x : P 1) : P (0 + 1) = if loop 0 then x else x"
    )


def test_fuel_goes_further_on_church_numerals_than_on_recursion():
    church = """def N = (A : Type) → (A → A) → A → A
def two : N = λA s z. s (s z)
def five : N = λA s z. s (s (s (s (s z))))
def mul (a b : N) : N = λA s. a A (b A s)
def ten = mul two five
def other = mul five two
def same : Eq (mul ten (mul ten ten)) (mul other (mul other other)) = Refl"""
    check(church, fuel=20_000)
    reject("(«Refl» : Eq (drop 1000 (range 1 1000)) [])", "fuel", kind="limit", fuel=20_000)
