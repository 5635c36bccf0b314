"""Frames, and the moves between them."""

from itertools import islice

import pytest

from lampi.stepping.frames import frames
from tests.stepping.programs import Script, make, stepper_for, wound


def source(stepper):
    return stepper.frame.machine.source()


def test_next_goes_from_the_term_to_its_value_and_stays_there():
    stepper = stepper_for("(λx. x + x) (1 + 2)")
    rules = [stepper.frame.rule]
    while not stepper.frame.last:
        make(stepper.into())
        rules.append(stepper.frame.rule)
    assert rules == ["start", "need", "primitive", "copy", "move", "primitive"]
    make(stepper.into())
    assert (stepper.number, source(stepper)) == (5, "6")


@pytest.mark.parametrize("expression", ["take 3 fibs", "sort [3, 1, 2]", "1", 'error "no" + 1'])
def test_folding_loses_no_step(expression):
    folded = list(frames(wound(expression), 10_000))
    every = list(frames(wound(expression), 10_000, "every rule"))
    assert [step for frame in folded for step in frame.steps] == [f.step for f in every if f.step]
    assert all(len(frame.steps) <= 1 for frame in every)
    for run in folded, every:
        assert [frame.last for frame in run] == [False] * (len(run) - 1) + [True]


def test_switching_to_every_rule_and_back_keeps_the_place():
    stepper = stepper_for("take 3 fibs")
    make(stepper.to_end())
    stepper.go_to(9)
    position = stepper.frame.position
    stepper.set_pace("every rule")
    assert stepper.number == position > 9
    stepper.set_pace("rules")
    assert (stepper.number, stepper.frame.position) == (9, position)


def test_over_finishes_one_call_and_leaves_the_next():
    stepper = stepper_for("fact 3 + (1 + fact 4)")
    make(stepper.over())
    assert source(stepper) == "6 + (1 + fact 4)"


def test_over_a_need_evaluates_the_binder_and_comes_back():
    stepper = stepper_for("let x = fact 3 in x + x")
    make(stepper.over())
    assert source(stepper) == "let x = 6 in x + x"


def test_out_finishes_the_evaluation_under_way():
    stepper = stepper_for("let x = fact 3 in x + x")
    make(stepper.into())
    make(stepper.out())
    assert source(stepper) == "let x = 6 in x + x"


def test_running_to_a_definition_meets_each_use_and_then_the_end():
    stepper = stepper_for("sort [2, 1]")
    assert stepper.definitions() == ["insert", "sort"]
    for _ in range(3):
        make(stepper.to_use("insert"))
        assert stepper.frame.step.definition == "insert"
    make(stepper.to_use("insert"))
    assert stepper.frame.last


def test_the_names_on_offer_put_the_readers_own_first():
    assert stepper_for("take 3 fibs").definitions() == ["fibs", "tail", "take", "zipWith"]


@pytest.mark.parametrize("expression", ["spin 0", "length (iterate id 1)"])
def test_an_endless_run_pauses_at_the_limit_and_can_go_on(expression):
    stepper = stepper_for(expression, limit=700)
    make(stepper.to_end())
    assert stepper.at_limit and stepper.frame.position == 700
    stepper.go_on()
    assert not stepper.at_limit
    make(stepper.to_end())
    assert stepper.at_limit and stepper.frame.position == 1400


def test_a_move_that_is_dropped_leaves_a_whole_frame():
    stepper = stepper_for("spin 0")
    make(islice(stepper.to_end(), 500))
    assert 0 < stepper.frame.position <= 500
    stepper.frame.machine.check()


def test_looking_ahead_splits_no_frame_but_a_stop_does():
    stepper = stepper_for("length (iterate id 1)")
    stepper.set_folded(["length"])
    make(islice(stepper.to_end(), 5000))
    known = len(stepper.frames)
    stepper.look_ahead()
    assert len(stepper.frames) == known
    stepper.catch_up()
    assert stepper.frame.position == len(stepper.frames.history.steps) > 4000


def test_an_error_is_the_last_frame():
    stepper = stepper_for("1 + div 1 0")
    make(stepper.to_end())
    assert (stepper.frame.rule, stepper.frame.last) == ("error", True)
    assert "zero" in stepper.frame.explanation
    stepper.set_pace("every rule")
    assert "zero" in stepper.frame.error.message


def test_an_effect_runs_only_when_the_reader_steps_onto_it():
    world = Script()
    stepper = stepper_for('do { print "a"; print "b" }', world=world)
    while not stepper.frame.last:
        stepper.look_ahead()
        assert world.printed == stepper.frame.printed
        make(stepper.into())
    assert world.printed == "a\nb\n"
    stepper.go_to(0)
    assert stepper.frame.printed == ""
