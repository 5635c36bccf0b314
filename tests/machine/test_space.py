"""High-water marks stay level, and neither depth nor size makes a step dearer."""

import sys

import pytest

from lampi.errors import LampiError
from lampi.limits import Limits
from lampi.machine.machine import Machine
from lampi.terms.core import App, Lam, Let, Lit, Var
from lampi.terms.traverse import same
from tests.generators.untyped import OMEGA, primitive

LOOPS = {
    "a tail call": "def go n = if n == 0 then 0 else go (n - 1)\ngo {n}",
    "an argument passed on": "def go n a = if n == 0 then a else go (n - 1) a\ngo {n} (1 + 1)",
    "a dead letrec in each round": (
        "def go n = if n == 0 then 0 else\n"
        "  letrec f k = if k == 0 then go (n - 1) else f (k - 1) in f 1\n"
        "go {n}"
    ),
    "a dead cyclic list in each round": (
        "def go n = if n == 0 then 0 else letrec r = n :: r in go (sum (take 2 r) - n - 1)\ngo {n}"
    ),
    "a consumed stream": "sum (map (λx. x * 2) (range 1 {n}))",
    "a consumed constant": "def xs = range 1 {n}\nsum xs",
    "a stream defined by itself": "def nats = 0 :: map (λx. x) nats\nsum (take {n} nats)",
    "a reference that is written again": (
        "def go (r : Ref World Int) (n : Int) : IO Int =\n"
        "  if n == 0 then readRef r else do {{ writeRef r n; go r (n - 1) }}\n"
        "do {{ r <- newRef 0; go r {n} }}"
    ),
    "a new reference in each round": (
        "def go (n : Int) : IO Int =\n"
        "  if n == 0 then pure 0 else\n"
        "  do {{ r <- newRef 0; writeRef r n; k <- readRef r; go (k - 1) }}\n"
        "go {n}"
    ),
}


@pytest.mark.parametrize("typed", [False, True])
@pytest.mark.parametrize("name", LOOPS)
def test_the_high_water_mark_is_level(wound, name, typed):
    peaks = []
    for rounds in (40, 400):
        machine = wound(LOOPS[name].format(n=rounds), typed)
        machine.run()
        peaks.append((machine.stats.peak_contexts, machine.stats.peak_stacks))
    assert peaks[0] == peaks[1]


def test_omega_runs_in_constant_space():
    machine = Machine(OMEGA)
    machine.run(10_000)
    assert not machine.done
    assert machine.stats.peak_contexts <= 5


def nested(depth):
    """A deep argument, a deep context and a deep body, all in a function that is copied."""
    body = Var(0)
    for _ in range(depth):
        body = Let("y", None, primitive("+", Var(0), Lit(1)), body)
    for _ in range(depth):
        body = primitive("+", Lit(1), body)
    return Let("f", None, Lam("x", None, body), App(Var(0), App(Var(0), Lit(0))))


def test_no_depth_overflows_pythons_stack():
    depth = sys.getrecursionlimit() * 3
    machine = Machine(term := nested(depth))
    assert same(machine.term(), term)
    machine.run(depth * 2)
    machine.check()
    twin = machine.clone()
    twin.run()
    assert twin.result().value == depth * 4


def lines_run(action):
    """The number of Python lines that `action` runs: a measure of cost with no clock in it."""
    count = 0

    def trace(frame, event, argument):
        nonlocal count
        count += 1
        return trace

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        action()
    finally:
        sys.settrace(before)
    return count


@pytest.mark.parametrize(
    "program",
    [
        "def go n = if n == 0 then 0 else n + go (n - 1)\ngo 100000",
        "let xs = range 1 100000 in length xs + length xs",
        "def nats = 0 :: map (λx. x + 1) nats\nsum (take 100000 nats) + length nats",
    ],
)
def test_a_step_costs_the_same_in_a_large_state(wound, program):
    machine = wound(program)
    early = lines_run(lambda: machine.run(6_000))
    machine.run(48_000)
    assert lines_run(lambda: machine.run(6_000)) < early * 3
    assert machine.stats.live_stacks > 3_000


@pytest.mark.parametrize("limit", ["depth", "stacks"])
def test_endless_recursion_meets_a_limit(wound, limit):
    machine = Machine(wound("def f n = 1 + f n\nf 0").term(), Limits(**{limit: 1_000}))
    with pytest.raises(LampiError, match=f"%set {limit}") as caught:
        machine.run()
    assert caught.value.kind == "limit"
