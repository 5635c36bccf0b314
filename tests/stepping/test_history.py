"""Going back is exact, and repeats nothing that reached outside."""

import contextlib
import random

import pytest

from lampi import Session
from lampi.stepping.history import History
from lampi.stepping.recording import Withheld
from lampi.stepping.sentences import explained_step
from tests.stepping.programs import Script, wound

GREETING = 'do { print "Name?"; name <- readLine; print ("Hello, " ++ name) }'


def to_the_end(history):
    while history.extend():
        pass
    return history


def snapshot(machine):
    return machine.source(annotations=True, implicits=True), machine.focus.id, machine.stats


@pytest.mark.parametrize(
    "expression",
    [
        "take 60 fibs",
        "sort (reverse (range 1 14))",
        "foldr (+) 0 (range 1 250)",
        "runST (do { r <- newRef 0;"
        " foldr (λn rest. do { x <- readRef r; writeRef r (x + n); rest })"
        " (readRef r) (range 1 40) })",
    ],
)
def test_any_position_is_the_state_that_a_plain_run_has_there(expression):
    history = to_the_end(History(wound(expression)))
    assert len(history.steps) > 1000
    positions = random.Random(0).sample(range(len(history.steps)), 25)
    plain, expected = wound(expression), {}
    for position in sorted(positions):
        plain.run(position - plain.stats.steps)
        expected[position] = snapshot(plain)
    for position in positions:
        machine = history.state(position)
        machine.check()
        assert snapshot(machine) == expected[position]
        assert history.contexts[position] == machine.stats.live_contexts
        if position < len(history.steps):
            assert explained_step(machine.clone()) == history.steps[position]


def test_replays_repeat_no_effect():
    world = Script("Ada")
    history = to_the_end(History(wound(GREETING, world=world)))
    for position in reversed(range(len(history.steps) + 1)):
        history.state(position)
    assert world.printed == history.world.printed(len(history.steps)) == "Name?\nHello, Ada\n"
    assert history.world.printed(0) == ""


def test_replays_repeat_no_foreign_call():
    calls, session = [], Session()
    session.define("count", "Int -> Int", lambda n: calls.append(n) or len(calls))
    history = to_the_end(History(wound("count 5 + count 5", session=session)))
    history.state(0)
    assert history.state(len(history.steps)).source() == "3"
    assert calls == [5, 5]


def test_looking_stops_short_of_an_effect():
    world = Script()
    history = History(wound("print (show (1 + 2))", world=world))
    while history.extend(looking=True):
        pass
    assert history.steps and not history.complete and world.printed == ""
    to_the_end(history)
    assert world.printed == "3\n"


@pytest.mark.parametrize("mishap", [KeyboardInterrupt(), Withheld()])
def test_a_step_that_is_cut_short_is_made_again(mishap):
    world = Script(mishap, "Ada")
    history = History(wound(GREETING, world=world))
    interrupts = isinstance(mishap, KeyboardInterrupt)
    with pytest.raises(KeyboardInterrupt) if interrupts else contextlib.nullcontext():
        to_the_end(history)
    assert not history.complete and (world.printed, world.lines) == ("Name?\n", ["Ada"])
    assert to_the_end(history).complete
    assert world.printed == "Name?\nHello, Ada\n"


def test_an_error_ends_the_history_and_keeps_the_state_before_it():
    history = to_the_end(History(wound("1 + div (2 + 3) 0")))
    assert history.complete and "zero" in history.error.message
    assert history.state(len(history.steps)).source() == "1 + div 5 0"
