"""Machine code for hot arithmetic: used when it should be, and never changing an answer."""

import subprocess
import sys

import pytest

from lampi.compiler.native.loader import NativeFunction
from lampi.compiler.python import gate
from tests.compiler.running import directly, term_of

FIB = "def fib (n : Int) : Int = if n < 2 then n else fib (n - 1) + fib (n - 2)\n"
LEAST = -(2**63)


@pytest.fixture
def entries(monkeypatch):
    """Makes everything hot, and collects (result, calls) from each entry to native code."""
    found, run = [], NativeFunction.run
    monkeypatch.setattr(gate, "HOT", 0)
    monkeypatch.setattr(NativeFunction, "run", lambda *all: found.append(run(*all)) or found[-1])
    return found


@pytest.mark.parametrize("typed", [True, False])
@pytest.mark.parametrize(
    ("text", "answer"),
    [
        (FIB + "fib 30", "832040"),
        (
            "mutual\n  def even (n : Int) : Bool = if n == 0 then True else odd (n - 1)\n"
            "  def odd (n : Int) : Bool = if n == 0 then False else even (n - 1)\neven 10000001",
            "False",
        ),
        (
            "letrec go (i : Int) (x : Float) : Float =\n"
            "  if i == 0 then x else go (i - 1) (x + sqrt (toFloat (i * i)) / 2.0) in go 1000 0.0",
            "250250.0",
        ),
        (
            "def prime (n d : Int) : Bool = d * d > n || (mod n d /= 0 && prime n (d + 1))\n"
            "def count (i a : Int) : Int =\n"
            "  if i < 2 then a else count (i - 1) (if prime i 2 then a + 1 else a)\ncount 10000 0",
            "1229",
        ),
        (
            "def f (n : Int) : Int = let h = f (n - 1) in\n"
            "  if n == 0 then 1 else (if n > 30 then h else 0) + h\nf 60",
            str(2**30),
        ),
    ],
)
def test_hot_arithmetic_runs_natively(text, answer, typed, entries):
    assert directly(term_of(text, typed)) == answer
    assert [result is not None for result, _ in entries] == [True]


@pytest.mark.parametrize(
    ("body", "reference"),
    [
        ("div a b", lambda a, b: a // b),
        ("mod a b", lambda a, b: a % b),
        ("a * b", lambda a, b: a * b),
        ("-a - b", lambda a, b: -a - b),
        ("round (toFloat a / toFloat b)", lambda a, b: round(float(a) / float(b))),
    ],
)
def test_each_operation_means_what_it_does_in_python(body, reference, entries):
    pairs = [(7, 2), (-7, 2), (7, -2), (-7, -2), (6, -3), (5, 2), (LEAST, -1), (2**62, 2)]
    definition = f"def f (n a b : Int) : Int = if n == 0 then {body} else f (n - 1) a b\n"
    calls = ", ".join(f"f 20 ({a}) ({b})" for a, b in pairs)
    assert directly(term_of(f"{definition}[{calls}]")) == str([reference(*p) for p in pairs])
    assert len(entries) > 6


def test_errors_are_reported_by_python_code(entries):
    text = "def f (n : Int) : Int = if n == 5 then {} else f (n - 1)\nf 1000"
    assert "Division by zero, in mod" in directly(term_of(text.format("mod 1 (n - 5)")))
    assert "error: five" in directly(term_of(text.format('error "five"')))
    assert entries and all(result is None for result, _ in entries)


@pytest.mark.parametrize(
    ("step", "answer"),
    [
        ("n + f (n - 1)", 200_000 * 200_001 // 2),
        (f"if n == 1 then {2**62} * (n + 1) else f (n - 1)", 2**63),
    ],
    ids=["depth", "overflow"],
)
def test_giving_up_does_not_make_work_quadratic(step, answer, entries):
    text = f"def f (n : Int) : Int = if n == 0 then 0 else {step}\nf 200000"
    assert directly(term_of(text)) == str(answer)
    assert entries[0][0] is None
    assert sum(calls for _, calls in entries) < 30 * 200_000


def test_without_llvmlite_python_code_does_the_work(entries, monkeypatch):
    monkeypatch.delitem(sys.modules, "lampi.compiler.native.loader")
    monkeypatch.setitem(sys.modules, "llvmlite", None)
    assert directly(term_of(FIB + "fib 15")) == "610"
    assert entries == []


def test_llvm_is_loaded_only_for_something_hot():
    script = f"""if True:
        import lampi, sys
        session = lampi.Session()
        for text in {FIB + "fib 10"!r}, "sum (range 1 100000)", "fib 30":
            session.run(text)
            print("llvmlite" in sys.modules)"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.split() == ["False", "False", "True"]


@pytest.mark.parametrize("typed", [True, False])
def test_computed_constants_are_given_to_native_code(entries, typed):
    text = """def last = length (range 1 100)
def step = sqrt 0.25
def scale (x : Float) (n : Int) : Float = if n == 0 then 1.0 * x * step else scale x (n - 1)
def go (i : Int) (a : Float) : Float = if i > last then a else go (i + 1) (a + scale 3.0 2)
seq last (seq step (go 1 0.0))"""
    assert directly(term_of(text, typed)) == "150.0"
    assert [result for result, _ in entries] == [150.0]


def test_a_constant_that_is_not_needed_is_not_run_for_native_code(entries):
    text = """def bad : Int = error "unneeded"
def go (i : Int) : Int = if i < 0 then bad else if i == 0 then 7 else go (i - 1)
go 1000"""
    assert directly(term_of(text)) == "7"
    assert not entries
