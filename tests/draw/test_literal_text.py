"""Names and strings are drawn as they are written, whatever they would mean to SVG, HTML or DOT."""

from html.parser import HTMLParser

import pytest
from pygraphviz import AGraph

from lampi.draw.render.diagram import draw
from lampi.machine.machine import Machine
from lampi.terms.core import Lam, Var
from tests.draw.helpers import page_of, shown, texts, wound

STRINGS = [r'"<b>&amp;"', r'"a\\N\\"', r'"\"]}>|{"', '"𝔹 漢  é"', '"</script><!--"', '"$title"']


class Reader(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.text = ""
        self.feed(html)

    def handle_data(self, data):
        self.text += data


@pytest.mark.parametrize("string", STRINGS)
def test_a_string_in_a_diagram_and_its_dot(string):
    diagram = draw(wound(f"λ𝔹. ({string}, 𝔹)", typed=False))
    assert {string, "𝔹"} <= set(texts(diagram.svg))
    by_graphviz = AGraph(string=diagram.dot).draw(format="svg", prog="dot")
    assert f"@ {string}" in [text.replace("\xa0", " ") for text in texts(by_graphviz)]


@pytest.mark.parametrize("command", ["%stack", "%wind", "%trace", "%stats"])
@pytest.mark.parametrize("string", STRINGS)
def test_a_string_in_a_command(command, string):
    display = shown(f"{command} (λx. x) {string}")
    assert string in display.text
    assert string in Reader(display.html).text


@pytest.mark.parametrize("string", STRINGS)
def test_a_string_in_the_page(string):
    assert Reader(page_of(string)).text.count(string) == 5


def test_control_characters_are_spelt_out():
    name = "a\x00\x1b\u202e\ud800<"
    diagram = draw(Machine(Lam(name, None, Var(0))))
    spelt = r"a\x00\x1b\u202e\ud800<"
    assert spelt in texts(diagram.svg)
    assert spelt in diagram.text
    assert spelt in texts(AGraph(string=diagram.dot).draw(format="svg", prog="dot"))[1]


def test_very_long_names_are_cut_and_still_told_apart(capfd):
    name = "n" * 20_000
    diagram = draw(wound(f"λ{name} {name}. f ({name}.{name})", typed=False))
    assert len({text for text in texts(diagram.svg) if text.startswith("nnn")}) == 2
    assert diagram.width < 1100
    assert capfd.readouterr().err == ""
