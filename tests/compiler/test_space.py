"""Depth, tail calls, and streams that are freed as they are consumed."""

import gc
import sys

import pytest

import lampi
from lampi.limits import Limits
from tests.compiler.running import compiled, directly, term_of

LENGTH = 20_000
SHALLOW = Limits(depth=50)

# `probe` notes the size of the heap when the last element is made.
STREAM = f"""
def upto (n : Int) : List Int = if n == {LENGTH} then [probe n] else n :: upto (n + 1)
def call (f : List Int -> Int) (n : Int) : Int = if n == 0 then 1 + f (upto 0) else call f (n - 1)
mutual
  def even (xs : List Int) : Int = match xs with | [] => 0 | x :: rest => seq x (odd rest)
  def odd (xs : List Int) : Int = match xs with | [] => 1 | x :: rest => seq x (even rest)
"""
CONSUMERS = [
    "sum (map (λx. x + 1) (upto 0))",
    "length (filter (λx. x < 0) (upto 0))",
    "def xs = upto 0\nsum xs",
    "def xs = upto 0\ndef total = sum xs\ntotal + 1",
    "def f (xs : List Int) : Int = match xs with | [] => 0 | x :: r => sum r + f [] + x\n"
    "f (upto 0)",
    "call sum 2",
    "call (foldl (+) 0) 2",
    "even (upto 0)",
    "foldr (λx rest. x >= 0 && rest) True (upto 0)",
    "let xs = upto 0 in "
    "runST (do { r <- newRef 0; forEach xs (λx. modifyRef r ((+) x)); readRef r })",
    "(forEach (upto 0) (λx. seq x (pure ())) : IO Unit)",
]


@pytest.mark.parametrize("consumer", CONSUMERS)
def test_a_consumed_stream_is_freed(consumer):
    sizes = []
    session = lampi.Session(engine="compiled")
    session.define("probe", "Int -> Int", lambda n: sizes.append(sys.getallocatedblocks()) or n)
    session.run(STREAM + consumer)
    gc.collect()
    before = sys.getallocatedblocks()
    session.run(consumer.splitlines()[-1])
    assert len(sizes) == 2 and sizes[-1] - before < LENGTH // 2


@pytest.mark.parametrize(
    "text",
    [
        "def go (n : Int) (xs : List Int) : Int = if n == 0 then 0 else go (n - 1) []\ngo 9000 []",
        "mutual\n  def a (n : Nat) : Int = match n with | Zero => 0 | Succ k => b k\n"
        "  def b (n : Nat) : Int = a n\na 9000",
        "def go (k : (Int -> Int) -> Int -> Int) (n : Int) : Int =\n"
        "  if n == 0 then 0 else k (go k) (n - 1)\ngo (head [λf m. f m]) 9000",
        "def go (pick : Bool -> Int -> Int -> Int) (n : Int) : Int =\n"
        "  pick (n == 0) 0 (go pick (n - 1))\ngo (head [λc a b. if c then a else b]) 9000",
        "runST (foldl (λm i. bind m pure) (pure 0) (range 1 9000))",
        "runST (foldr (λi m. bind (pure i) (λ_. m)) (pure 0) (range 1 9000))",
    ],
)
def test_tail_calls_and_chains_of_actions_need_no_depth(text):
    assert directly(term_of(text), SHALLOW) == "0"


@pytest.mark.parametrize(
    "text",
    [
        "def sumTo (n : Int) : Int = if n == 0 then 0 else n + sumTo (n - 1)\nsumTo 1000000",
        "foldr (+) 0 (range 1 1000000)",
    ],
)
def test_recursion_a_million_deep(text):
    assert directly(term_of(text)) == "500000500000"


def test_dead_cycles_are_collected():
    sizes = []
    session = lampi.Session(engine="compiled")
    session.define("probe", "Int -> Int", lambda n: sizes.append(sys.getallocatedblocks()) or n)
    session.run("""def ring (n : Int) : Int = letrec xs = n :: xs in head (drop 2 xs)
def some (n : Int) : Int = probe (sum (map ring (range n 50000)))
sum (map some (range 1 20))""")
    assert max(sizes) - sizes[0] < 2_000_000  # they are three million objects in all


def test_a_long_chain_is_freed_without_a_crash():
    assert directly(term_of("let xs = range 1 300000 in length xs + head xs")) == "300001"


@pytest.mark.parametrize(
    "text",
    [
        "def f (n : Int) : Int = 1 + f (n + 1)\nf 0",
        "def f (xs : List Int) : List Int = map abs (f xs)\nf []",
        "def f (n : Int) : String = show (f n)\nf 0",
        "def f (n : Int) : Int = runST (let x = f n in seq x (pure x))\nf 0",
    ],
)
def test_endless_recursion_meets_the_depth_limit(text):
    assert "50,000 evaluations" in directly(term_of(text), Limits(depth=50_000))


@pytest.mark.parametrize(
    "text",
    [
        "def f (xs : List Int) : Int = match xs with | [] => 0 | _ => f (1 :: xs)\nf [1]",
        "def m : IO Int = bind m pure\nm",
    ],
)
def test_endless_growth_meets_a_limit(text):
    assert "limit of 10,000" in compiled(term_of(text), Limits(stacks=10_000))


@pytest.mark.parametrize(
    "text",
    [
        "def go (xs : List Int) (best : Int) : Int = match xs with\n"
        "  | [] => best | x :: rest => go rest (min best (abs x))\ngo (range 0 9000) 5",
        "head (drop 9000 (iterate (λx. if x > 0 then x - 1 else 0) 77))",
        "def last = length (range 1 9000)\n"
        "def go (i total : Int) : Int = if i > last then total else go (i + 1) (mod total i)\n"
        "go 1 0",
    ],
)
def test_cheap_accumulators_make_no_chain_of_thunks(text):
    assert directly(term_of(text), Limits(depth=500)) == "0"
