"""The state as source, and its marks."""

import re
from html import unescape

import pytest

from lampi.draw.model.options import Options
from lampi.stepping.sentences import explained_step
from tests.draw.helpers import APPEND, COUNTER, DOUBLE, FIBS, SORT, marked_source, states, wound


def bracketed(source):
    """The next step's place in «», and what changed in ⟨⟩."""
    text = re.sub(r"<u [^>]*>", "«", source.spans).replace("</u>", "»").replace("»«", "")
    return unescape(re.sub(r"<i [^>]*>", "⟨", text).replace("</i>", "⟩"))


def test_the_marks_follow_a_run():
    assert [bracketed(marked_source(m, steps=steps)) for m, steps in states(wound(DOUBLE))] == [
        "(λx. «x» + x) (1 + 2)",
        "(λ⟨x⟩. x + x) («1 + 2»)",
        "(λx. x + x) «⟨3⟩»",
        "(λ⟨x⟩. «x» + x) 3",
        "let ⟨x = 3⟩ in ⟨3⟩ + «x»",
        "«3 + ⟨3⟩»",
        "⟨6⟩",
    ]


def test_of_two_uses_of_one_constant_the_right_one_is_marked():
    machine = wound("(True, 1 < 2)")
    step = explained_step(machine)
    assert bracketed(marked_source(machine, steps=[step])) == "(True, ⟨True⟩)"


@pytest.mark.parametrize(
    "program", [FIBS, SORT, APPEND, COUNTER], ids=lambda text: text[:12].strip()
)
def test_it_is_the_machines_own_source_but_for_names_and_line_breaks(program):
    def words(text):
        return re.sub(r"(?<=[A-Za-z'])[\d₀-₉']+|\s", "", text)

    for machine, steps in states(wound(program), most=60):
        assert words(marked_source(machine, steps=steps).text) == words(machine.source())


def test_annotations_are_shown_on_request():
    machine = wound("λ(n : Nat). Just n")
    assert marked_source(machine).text == "λn. Just n"
    assert marked_source(machine, Options(annotations=True)).text == "λ(n : Nat). Just {Nat} n"


def test_the_mark_of_a_match_stops_short_of_its_branches():
    source = marked_source(wound("(True, if True then 1 else 2)"))
    assert bracketed(source) == "(True, «if True» then 1 else 2)"
