"""A binder has one name in the sentence, the diagram and the source."""

import re

import pytest

from lampi.draw.model.scene import scene_at
from lampi.draw.render.source import source_of
from lampi.machine.mentions import mentions_in
from lampi.stepping.frames import Frames, frames
from lampi.stepping.history import History
from tests.draw.helpers import APPEND, COUNTER, FIBS, PAPER, SORT, shown, wound

NUMBERED = re.compile(r"[^\W_λ]+[₀-₉]+")


def told(frame):
    scene = scene_at(frame)
    return scene.sentence(frame.wording), source_of(scene).text


@pytest.mark.parametrize(
    ("expression", "sentence"),
    [
        ("(λx. x + x + (λx. x) 1) (1 + 2)", "x₁ is needed and shared"),
        ("(λx. x + (λx. x) 1) 5", "last use of x₁, so 5 moves"),
        ("let f = λx. x + 1 in f (f (f 2))", "λx. x + 1 is copied to the head; λx₂ pairs"),
        ("letrec xs = 1 :: 2 :: 3 :: xs in (take 1 xs, xs)", "its value 2 :: xs₃ is copied"),
    ],
)
def test_sentences_have_subscripts(expression, sentence):
    assert sentence in shown(f"%trace {expression}").text


@pytest.mark.parametrize("program", [SORT, FIBS, APPEND, COUNTER, PAPER])
def test_each_name_in_a_sentence_is_that_in_the_state_before_or_after(program):
    before, named = set(), []
    for frame in frames(wound(program, typed=program != PAPER), 1000, "every rule"):
        structure = scene_at(frame).structure
        after = {structure.names.of(binder) for binder in structure.home}
        for mention in mentions_in(frame.wording):
            name = structure.names.sentence(str(mention))
            assert name in before | after or mention.name in before, frame.explanation
            named.append(name)
        before = after
    assert frame.last and named


def test_binders_are_numbered_by_name_in_the_order_made_and_keep_their_numbers():
    program = "def total (n : Int) : Int = if n == 0 then 0 else total (n - 1) + n\ntotal 3"
    run = Frames(History(wound(program)))
    forwards = [told(frame) for frame in run.walk(1000)]
    names = NUMBERED.findall(" ".join(source for _, source in forwards))
    assert list(dict.fromkeys(names)) == ["n₂", "n₃", "n₄"]
    assert [told(run[number]) for number in reversed(range(len(run)))] == forwards[::-1]


def test_a_string_cannot_pass_for_a_mention():
    text = shown('%trace (λs. s) "\\u{e000}x\\u{e001}1\\u{e003}"').text
    assert 'so "\\u{e000}x\\u{e001}1\\u{e003}" moves' in text
