"""An error or an interrupt says the same of a compiled run as of one on the machine."""

import signal

import pytest

import lampi
from lampi.compiler import tiers
from lampi.errors import Interrupted, interrupt_report
from tests.machine.test_stops import BLAMED

ENGINES = ["machine", "compiled"]
LOOP = "def f (n : Int) : Int = if n == 5 then {} else f (n - 1)\ndef g (n : Int) = 1 + f n\n"


def report(source, engine, typed=True):
    with pytest.raises(lampi.LampiError) as caught:
        lampi.Session(engine=engine, typed=typed).run(source)
    return str(caught.value)


@pytest.mark.parametrize("case", [case for case in BLAMED if "limit" not in case])
def test_the_same_definition_is_blamed(case):
    source = BLAMED[case][0]
    assert report(source, "compiled") == report(source, "machine")


@pytest.mark.parametrize(
    ("source", "part"),
    [
        ("map (λn. div 12 n) [1, 2, 0, 4]", "so far: [12, 6, …]"),
        ("[[1], [2, div 1 0], [3]]", "so far: [[1], [2, …], …]"),
        ("record { a = 1, b = Just (div 1 0) }", "so far: record { a = 1, b = … }"),
        ("((3 : Nat), Succ (Succ (head [])))", "so far: (3, …)"),
        ("def f (n : Int) = div 1 n\n(f 1, λ(x : Int). x, f 0)", "so far: (1, λx. x, …)"),
        ("def f (n : Int) = [n, div 1 n]\n(pure (f 0) : IO (List Int))", "so far: [0, …]"),
        ("def f (n : Int) = showFixed n 1.0\ndef g (n : Int) = f n ++ f (-n)\ng 1", "in f,"),
        ("def f (xs : List Int) = map (div 6) xs\ndef g (n : Int) = f [1, n]\ng 0", "in f,"),
        (LOOP.format("mod 1 (n - 5)") + "[g 1000]", "in f,"),
        (LOOP.format('error "five"') + "(1, g 1000)", "so far: (1, …)"),
    ],
)
def test_the_whole_report_is_the_same(source, part, monkeypatch):
    monkeypatch.setattr(tiers, "MODE", "always")
    assert part in report(source, "compiled")
    assert report(source, "compiled") == report(source, "machine")


@pytest.mark.parametrize("body", ['sum ["a"]', 'n + "a"', "n 1", "n.x", "length n"])
def test_a_mistake_in_unchecked_code(body):
    source = f"def f n = {body}\ndef g n = f n\n[0, g 1]"
    assert "in f," in report(source, "compiled", typed=False)
    assert report(source, "compiled", typed=False) == report(source, "machine", typed=False)


@pytest.mark.parametrize(
    ("limit", "body"),
    [("stacks", "match xs with | [] => 0 | _ => f (1 :: xs)"), ("depth", "step xs + f xs")],
)
def test_a_limit_names_the_definition_at_work(limit, body):
    source = f"""%set {limit} 10000
def step (xs : List Int) = head xs
def f (xs : List Int) : Int = {body}
(7, f [1])"""
    assert "in f," in report(source, "compiled")
    assert report(source, "compiled") == report(source, "machine")


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("definition", "partial"),
    [
        ("def f (k : Int) = filter (λn. n < k) (iterate (λn. n + 1) 0)", "[0, 1, 2, 3, …]"),
        (
            "def f (k : Int) : Int × Int = (k, letrec go n = if n < 0 then 0 else go n in go k)",
            "(4, …)",
        ),
    ],
    ids=["stream", "native"],
)
def test_an_interrupt(engine, definition, partial):
    session = lampi.Session(engine=engine)
    session.run(f"{definition}\nseq (f 4) 0")
    on_interrupt = signal.signal(signal.SIGINT, signal.default_int_handler)
    on_timer = signal.signal(signal.SIGVTALRM, lambda *_: signal.raise_signal(signal.SIGINT))
    try:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.7)
        with pytest.raises(Interrupted) as caught:
            session.run("f 4")
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, on_timer)
        signal.signal(signal.SIGINT, on_interrupt)
    lines = interrupt_report(caught.value).splitlines()
    assert (lines[1], lines[-1]) == ("in f, defined at line 1", f"result so far: {partial}")
