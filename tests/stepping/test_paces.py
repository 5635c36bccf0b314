"""The three paces, and what a frame of a calculation tells the stepper."""

import pytest

from lampi.stepping.frames import PACES, frames
from lampi.stepping.stepper import Stepper
from tests.stepping.programs import Script, make, stepper_for, wound

COUNTER = "runST (do { r <- newRef 0; forEach [1, 2] (λx. modifyRef r (+ x)); readRef r })"


def marked(line):
    return [line.text[start:end] for start, end in line.marks]


def frame_at(expression, number):
    stepper = stepper_for(expression, pace="equations")
    for _ in range(number):
        make(stepper.into())
    return stepper.frame


@pytest.mark.parametrize(
    ("expression", "pace"),
    [("sort [1]", "equations"), ("take 1 fibs", "equations"), ("(λx. div x 2) 4", "rules")],
)
def test_it_opens_on_equations_if_the_term_calls_a_definition(expression, pace):
    assert Stepper(wound(expression), 1000).pace == pace


@pytest.mark.parametrize("expression", ["sort [2, 1]", "(λx. fact x) 1", "1 + head []", "fibs"])
def test_each_pace_has_every_step_once(expression):
    runs = [list(frames(wound(expression), 200, pace)) for pace in PACES]
    steps = [[step for frame in run for step in frame.steps] for run in runs]
    assert steps[0] == steps[1] == steps[2]
    assert len(runs[0]) <= len(runs[1]) <= len(runs[2])


def test_changing_pace_keeps_the_place():
    stepper = stepper_for("sort [3, 1, 2]", pace="equations")
    make(stepper.to_end())
    for number in range(len(stepper.frames)):
        stepper.go_to(number)
        position = stepper.frame.position
        for pace in ("every rule", "rules", "equations"):
            stepper.set_pace(pace)
            assert stepper.frame.position == position
        assert stepper.number == number


def test_a_frame_marks_what_it_rewrote_and_says_why():
    frame = frame_at("head (sort [3, 1])", 2)
    assert (frame.before.text, marked(frame.before)) == ("head (insert 3 (sort [1]))", ["sort [1]"])
    assert marked(frame.line) == ["insert 1 (sort [])"]
    assert frame.line.reason == "sort (x :: rest) = insert x (sort rest)"
    assert frame.line.why == "insert must know whether its list is empty"


def test_a_shared_value_is_marked_wherever_it_lands():
    assert marked(frame_at("let x = 1 + 2 in x * x", 1).line) == ["3", "3"]


def test_a_question_offers_every_call_and_every_equation():
    question = frame_at("head (sort [3, 1])", 2).question()
    places = [question.text[start:end] for start, end in question.places]
    assert places == ["head (insert 3 (sort [1]))", "insert 3 (sort [1])", "sort [1]"]
    assert question.place == question.places[-1]
    assert question.equations == ("sort [] = []", "sort (x :: rest) = insert x (sort rest)")
    assert question.equation == question.equations[1]


def test_a_waiting_match_is_titled_with_its_call():
    frame = frame_at("head (sort [3, 1])", 1)
    titles, chain = frame.titles(), [*frame.machine.waiting, frame.machine.focus]
    waiting = [titles.of(stack, 30) for stack in chain if titles.is_call(stack)]
    assert waiting == ["head (insert 3 (sort [1]))", "insert 3 (sort [1])", "sort [1]"]
    root = frame.machine.root
    assert [titles.of(root, length) for length in (20, 10)] == ["head (insert 3 …)", "head …"]


def test_lines_are_the_same_backwards():
    stepper = stepper_for(
        "take 3 (map (λ(a, b). a + b) (zip fibs (sort [2, 1])))", pace="equations"
    )
    forwards = [frame.line for frame in stepper.frames.walk(10_000)]
    backwards = [stepper.frames[number].line for number in reversed(range(len(forwards)))]
    assert backwards == forwards[::-1]


@pytest.mark.parametrize("pace", ["equations", "rules"])
def test_a_folded_call_is_one_frame_and_opens_again(pace):
    stepper = stepper_for("1 + sum (map (λx. x) [1, 2])", pace=pace)
    stepper.set_folded(["sum"])
    make(stepper.into())
    frame = stepper.frame
    assert (frame.rule, frame.line.text) == ("folded", "1 + 3") and "sum" in frame.explanation
    stepper.set_folded([])
    assert stepper.number > 5 and stepper.frame.position == frame.position


@pytest.mark.parametrize("pace", PACES)
def test_each_write_gets_a_frame_even_in_a_folded_function(pace):
    stepper = stepper_for(COUNTER, pace=pace)
    stepper.set_folded(["modifyRef", "forEach"])
    leading = [frame.step.rule for frame in stepper.frames.walk(10_000) if frame.step]
    assert leading.count("writeRef") == 2


def test_an_equation_runs_an_effect_only_when_the_reader_steps_onto_it():
    world = Script()
    stepper = stepper_for('forEach ["a", "b"] print', world=world, pace="equations")
    while not stepper.frame.last:
        stepper.look_ahead()
        assert world.printed == stepper.frame.printed
        make(stepper.into())
    assert world.printed == "a\nb\n"
