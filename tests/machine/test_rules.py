"""Each rule, the sentence that it gives, and the states that it leaves."""

import signal

import pytest

import lampi
from lampi.machine.machine import Machine
from lampi.printing import show
from lampi.stepping.sentences import RULES, explained_step
from lampi.terms.core import App, Lit, Prim
from lampi.terms.primitive import Passing, Primitive
from tests.generators.untyped import primitive

COUNTER = "runST (do { r <- newRef 1; x <- readRef r; writeRef r (x + 1); readRef r })"

SAMPLES = [
    ("need", "(λx. x + x) (1 + 2)", "x is needed and shared"),
    ("share", "(λx. x + x) (1 + 2)", "x is now evaluated, to 3"),
    ("primitive", "(λx. x + x) (1 + 2)", "1 + 2, which is 3"),
    ("primitive", "show [1 + 1]", "show"),
    ("copy", "(λf. f (f 1)) (λy. y)", "λy pairs with the pending argument"),
    ("follow", "let a = 1 + 1; b = a in b + b", "b is an alias, so it leads on to a"),
    ("move", "(λx. x) [2, 1]", "last use of x, so [2, 1] moves"),
    ("lift", "let f = (let y = 1 + 1 in λz. y) in f 0 + f 0", "its binders move"),
    ("lift", "let p = (1 + 1, 2) in fst p + fst p", "its arguments get binders"),
    ("unfold", "def k a b = a\nk 1 (2 + 3)", "with 1 for a, and b bound to its argument"),
    ("annotation", "def t (x : Int) = 'x\n(λ(y : Float). t y) 1", "annotation of x"),
    ("annotation", "(λ(x : Int). 'x) 1", "annotation of x"),
    ("match", "if 1 < 2 then 3 else 4", "then branch"),
    ("match", "match [1] with | h :: t => h | _ => 0", "finds ::"),
    ("match", "match [] with | h :: t => h | _ => 0", "No case names"),
    ("match", "1 < 0 && 1 < 2", "is not needed"),
    ("field", "record { a = 1 }.a", "field a"),
    ("collect", "(λx. 1) (2 + 3)", "without ever being evaluated"),
    ("sweep", "letrec f n = if n < 1 then 0 else f (n - 1) in f 1", "cycle refers to f"),
    ("wind", "(λ{n}. n + n) {1 + 1}", "implicit argument"),
    ("branches", "λb. if b then 1 else 2", "stuck"),
    ("stuck", "appendList xs []", "call is put back"),
    ("seq", "seq (1 + 1) 3", "seq"),
    ("runST", COUNTER, "starts"),
    ("newRef", COUNTER, "makes a cell"),
    ("readRef", COUNTER, "cell ref"),
    ("writeRef", COUNTER, "cell ref"),
    ("bind", COUNTER, "with r bound"),
    ("return", COUNTER, "that of runST"),
    ("return", "pure 1", "the result"),
    ("rebracket", "do { x <- do { pure 1; pure 2 }; pure x }", "nested"),
    ("effect", 'print ""', 'print "" is run'),
]


@pytest.mark.parametrize(("rule", "program", "words"), SAMPLES)
def test_a_rule_says_what_it_did(wound, rule, program, words):
    machine = wound(program, typed=program == COUNTER)
    sentences = []
    while step := explained_step(machine):
        machine.check()
        sentences += [step.explanation] * (step.rule == rule)
    assert any(words in sentence for sentence in sentences), sentences


def test_every_rule_has_a_sample():
    assert {rule for rule, _, _ in SAMPLES} == {name for name, _ in RULES.values()}


def test_the_states_of_a_shared_argument(wound):
    machine = wound("(λx. x + x) (1 + 2)")
    assert [
        (step.rule, machine.source()) for step in iter(lambda: explained_step(machine), None)
    ] == [
        ("need", "(λx. x + x) (1 + 2)"),
        ("primitive", "(λx. x + x) 3"),
        ("share", "(λx. x + x) 3"),
        ("copy", "let x = 3 in 3 + x"),
        ("move", "3 + 3"),
        ("primitive", "6"),
    ]


@pytest.mark.parametrize("program", ["3", "λf x. f (f x)", "[1, 2]"])
def test_a_normal_form_takes_no_step(wound, program):
    assert wound(program).step() is None


@pytest.mark.parametrize(
    ("program", "value"),
    [
        ("λx. 1 + 2", "λx. 1 + 2"),
        ("def f n = f (n + 1)\nλk. (λx. x) (f k)", "λk. f k"),
        ("def ones = 1 :: ones\nλk. k ones", "λk. k ones"),
        ("let x = 1 + 2 in (λz. x, x)", "(λz. 1 + 2, 3)"),
        ("let x = div 1 0 in λz. z x x", "λz. z (div 1 0) (div 1 0)"),
        ("λb. if b then (λx. x) 1 else 2", "λb. if b then 1 else 2"),
        ("λx. if 1 < 2 then x else 3 4", "λx. if 1 < 2 then x else 3 4"),
        ("n + (1 + 2)", "n + 3"),
    ],
)
def test_recursion_and_primitives_stay_folded_under_an_open_binder(wound, program, value):
    machine = wound(program)
    machine.run()
    assert show(machine.result()) == value


def test_recursion_through_a_fixed_point_combinator_prints(wound):
    machine = wound("(λf. (λx. f (x x)) (λx. f (x x))) (λgo n. if n < 1 then 1 else go (n - 1))")
    machine.run()
    applied = f"({show(machine.result())}) 5"
    assert lampi.Session("machine", typed=False).run(applied)[0].value == "1"


@pytest.mark.parametrize(
    "program",
    [
        "def fibs = 0 :: 1 :: zipWith (+) fibs (drop 1 fibs)\ntake 4 fibs",
        "let r = record { a = b + 1, b = 2 } in r.a + r.a",
        "letrec xs = map (λn. n + 1) (0 :: xs) in take 3 xs",
        COUNTER,
        "do { a <- newRef 1; b <- newRef a; writeRef a (2 + 3); c <- readRef b; readRef c }",
    ],
)
def test_the_source_of_every_state_gives_the_same_result(wound, program):
    session = lampi.Session("machine", typed=False)
    expected = session.run(program)[-1].value
    machine = wound(program)
    while machine.step():
        machine.check()
        assert session.run(machine.source())[0].value == expected, machine.source()
    assert machine.stats.steps > 3


def test_a_failing_step_changes_nothing(wound):
    machine = wound("1 + div 1 0")
    for _ in range(2):
        with pytest.raises(lampi.LampiError, match="zero"):
            machine.run()
        machine.check()
        assert machine.source() == "1 + div 1 0"


def interrupted(times, passing=Passing.SCALARS):
    """A machine for `1 + 2` that was interrupted in the middle of a step."""

    def ring(number):
        for _ in range(times):
            signal.raise_signal(signal.SIGINT)
        return number

    bell = App(Prim(Primitive("ring", 0, 1, passing, ring)), Lit(1))
    machine = Machine(primitive("+", bell, Lit(2)))
    with pytest.raises(KeyboardInterrupt):
        machine.run()
    return machine


def test_a_second_interrupt_does_not_wait_and_leaves_no_state_to_save():
    assert not interrupted(2).state.whole


def test_a_primitive_that_waits_on_the_world_is_interrupted_at_once():
    machine = interrupted(1, Passing.TERMS)
    assert machine.state.whole
    assert machine.source() == "ring 1 + 2"


def test_an_interrupt_waits_for_the_end_of_the_step():
    machine = interrupted(1)
    assert machine.state.whole
    machine.check()
    machine.run()
    assert machine.result().value == 3
