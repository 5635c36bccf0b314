"""What an error or an interrupt says of the run that it stopped."""

import pickle
import signal

import pytest

import lampi
from lampi.errors import Interrupted, LampiError, interrupt_report


def failure(source, typed=True):
    with pytest.raises(LampiError) as caught:
        lampi.Session(engine="machine", typed=typed).run(source)
    return caught.value


MEAN = "def mean (xs : List Int) = div (sum xs) (length xs)\n"
LEADER = "def leader (xs : List Int) = head xs + 1\n"
BLAMED = {
    "it has long returned": (MEAN + "def all = map mean [[1], []]\nsum all", "mean"),
    "its caller divides too": (MEAN + "def f (xs : List Int) = div 4 2 + mean xs\nf []", "mean"),
    "the prelude fails": (LEADER + "def run (n : Int) = leader (range 1 n)\nrun 0", "leader"),
    "another uses head first": (LEADER + "def g (n : Int) = leader [n] + head []\ng 1", "g"),
    "head is passed on": (
        "def on (f : List Int -> Int) = f []\ndef g (n : Int) = on head\ng 1",
        "g",
    ),
    "an argument fails": (LEADER + "def g (n : Int) = leader [div 1 n]\ng 0", "g"),
    "the expression fails": (LEADER + "leader [div 1 0]", None),
    "the expression calls head": (LEADER + "leader (head [])", None),
    "a constant": ("def bad : Int = head []\ndef g (n : Int) = n + bad + bad\ng 1", "bad"),
    "it uses a constant": ("def z = 1 - 1\ndef g (n : Int) = div n z\ng 1 + g 2", "g"),
    "a value needs itself": ("def x : Int = x + 1\nx", "x"),
    "an action": (
        'def load (name : String) = readFile name\ndo { text <- load "/no/such"; print text }',
        "load",
    ),
    "Python fails": (
        'foreign log : Float -> Float = "math:log"\ndef score (x : Float) = log x\nscore 0.0',
        "score",
    ),
    "the depth limit": (
        "%set depth 300\ndef dec (n : Int) = n - 1\n"
        "def down (n : Int) : Int = if n == 0 then 0 else 1 + down (dec n)\ndown 1000",
        "down",
    ),
    "the size limit": (
        "%set stacks 900\ndef leak (a : Int) : Int = leak (a + 1)\nleak 0",
        "leak",
    ),
}


@pytest.mark.parametrize(("source", "name"), BLAMED.values(), ids=BLAMED)
def test_an_error_names_the_definition_in_whose_text_it_lies(source, name):
    culprit = failure(source).culprit
    assert (culprit and culprit.name) == name


@pytest.mark.parametrize("body", ['sum ["a"]', "n 1", "n.x", "length n"])
def test_so_does_a_misfit_in_unchecked_code(body):
    assert failure(f"def f n = {body}\ndef g n = f n\ng 1", typed=False).culprit.name == "f"


@pytest.mark.parametrize(
    ("source", "partial"),
    [
        ("map (λn. div 12 n) [1, 2, 0, 4]", "[12, 6, …]"),
        ("1 :: 2 :: tail []", "[1, 2, …]"),
        ("[[1], [2, div 1 0], [3]]", "[[1], [2, …], …]"),
        ("(1, Just (div 1 0))", "(1, …)"),
        ("record { a = 1, b = div 1 0 }", "record { a = 1, b = … }"),
        ("[div 1 0, 2]", None),
        ("show [1, div 1 0]", None),
    ],
)
def test_an_error_shows_the_finished_part_of_the_result(source, partial):
    assert failure(source).partial == partial


def test_the_whole_report_and_that_it_can_cross_to_another_process():
    error = failure(f"-- The average.\n{MEAN}map mean [[2, 4], []]")
    assert str(pickle.loads(pickle.dumps(error))).splitlines() == [
        "runtime error at line 3, column 1",
        "  3 | map mean [[2, 4], []]",
        "    | ^^^^^^^^^^^^^^^^^^^^^",
        "Division by zero, in div.",
        "in mean, defined at line 2",
        f"  2 | {MEAN.strip()}",
        "result so far: [3, …]",
    ]


def test_an_interrupt_says_as_much_and_the_run_can_go_on():
    session, sent = lampi.Session(engine="machine"), []

    def count(number):
        if number == 4 and not sent:
            sent.append(True)
            signal.raise_signal(signal.SIGINT)
        return number + 1

    session.define("count", "Int -> Int", count)
    session.run("def small (k : Int) = filter (λn. n < k) (take 9 (iterate count 0))")
    with pytest.raises(Interrupted) as caught:
        session.run("small 4")
    heading, culprit, _, partial = interrupt_report(caught.value).splitlines()
    assert (heading, culprit) == ("Interrupted.", "in small, defined at line 1")
    assert partial == "result so far: [0, 1, 2, 3, …]"
    machine, checked = session.context.state.interrupted
    machine.run()
    assert session.context.result(checked, machine.result()).value == "[0, 1, 2, 3]"
