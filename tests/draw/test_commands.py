"""%stack, %wind, %trace and %stats."""

import re

import pytest

from lampi import LampiError, Session
from lampi.draw.model.samples import Samples
from lampi.draw.render.plot import small_plot, thin
from lampi.machine.machine import Machine
from tests.draw.helpers import DOUBLE, PAPER, shown, texts, wound

OMEGA = "(λx. x x) (λx. x x)"


def test_stack_runs_nothing(capsys):
    assert "in print" in shown('%stack print "hello"').text
    assert capsys.readouterr().out == ""


def test_stack_offers_annotations_only_if_there_are_any():
    assert "With annotations" in shown("%stack λ(x : Int). x").html
    assert "With annotations" not in shown("%stack λx. x", typed=False).html


def test_wind_pairs_the_papers_example_and_unwinds_it_again():
    lines = shown(f"%wind {PAPER}", typed=False).text.splitlines()
    assert " ".join(line.split()[0] for line in lines[:10]) == "start @ @ λx₁ @ λy₁ λz₁ @ @ z₁"
    assert [line.split(", ")[1] for line in lines if "pairs" in line] == [
        "λx₂. x₂.",
        "λy₂. y₂.",
        "λz₂. z₂.",
    ]
    assert lines[-1].endswith("(λx₁. (λy₁ z₁. z₁ y₁ x₁) (λy₂. y₂)) (λx₂. x₂) (λz₂. z₂)")


@pytest.mark.parametrize(
    ("expression", "sentence"),
    [
        ("1", "1 is the head, a Ctor"),
        ("λ(x : Int). x", "λx stays open"),
        ("(A : Type) -> A", "ΠA stays open"),
        ("let x = 1 in x", "let x joins the context"),
        ("letrec xs = 1 :: xs in xs", "letrec xs joins the context"),
        ("if True then 1 else 2", "a Dtor"),
        ("id 3", "id is the head, a Var"),
        ("λ" + " ".join(f"(x{number} : Int)" for number in range(60)) + ". x0", "left out"),
        (str(list(range(2000))), "left out"),
    ],
    ids=lambda text: text[:20],
)
def test_wind_explains_each_kind_of_token(expression, sentence):
    display = shown(f"%wind {expression}")
    assert sentence in display.text
    assert len(display.html) < 300_000


def test_trace_has_a_row_for_each_step():
    display = shown(f"%trace {DOUBLE}")
    counts, *lines = display.text.splitlines()
    assert counts == "5 frames, for 6 steps of the machine:"
    rules = [line.split()[1] for line in lines[::2]]
    assert rules == ["start", "need", "primitive", "copy", "move", "primitive"]
    assert lines[-1].strip() == "6"
    assert display.html.count("<tr>") == 7


def test_an_endless_trace_stops_and_says_so():
    assert "stops after 200 frames" in shown(f"%trace {OMEGA}", typed=False).text


@pytest.mark.parametrize(
    ("command", "seen"), [("%trace", "div 1 0"), ("%stats", "1 step of the machine\n")]
)
def test_an_error_follows_what_led_to_it(command, seen):
    outputs = Session().outputs(f"{command} div 1 (2 - 2)")
    assert seen in next(outputs).text
    with pytest.raises(LampiError, match="zero"):
        next(outputs)


def test_stats_gives_the_machines_own_counts():
    machine = wound("sum (range 1 300)", steps=None)
    result, steps, _, contexts, *_ = shown("%stats sum (range 1 300)").text.splitlines()
    assert (result, steps) == ("45150 : Int", f"{machine.stats.steps:,} steps of the machine")
    assert contexts.split()[1:3] == [
        f"{machine.stats.contexts:,}",
        f"{machine.stats.peak_contexts}",
    ]


def test_an_interrupted_run_is_plotted_and_kept(monkeypatch):
    run = Machine.run

    def interrupted(machine, steps):
        if machine.stats.steps >= 1000:
            raise KeyboardInterrupt
        run(machine, steps)

    monkeypatch.setattr(Machine, "run", interrupted)
    session = Session(typed=False)
    outputs = session.outputs(f"%stats {OMEGA}")
    assert next(outputs).text.startswith("Interrupted.\n1,000 steps of the machine")
    with pytest.raises(KeyboardInterrupt):
        next(outputs)
    assert session.context.state.interrupted[0].stats.steps == 1000


def test_samples_are_bounded_and_span_the_run():
    machine, samples = wound("foldr (+) 0 (range 1 2000)"), Samples()
    samples.run(machine)
    assert 2048 <= len(samples.stacks) <= 4098
    assert (samples.stacks[0][0], samples.stacks[-1][0]) == (0, machine.stats.steps)
    assert max(size for _, size in samples.stacks) > 0.95 * machine.stats.peak_stacks


def test_the_small_plot_is_bounded_and_loses_no_peak():
    sizes = [1] * 100_000
    sizes[54_321] = 99
    assert max(size for _, size in thin(sizes, 100)) == 99
    assert texts(small_plot(sizes, 7)) == ["contexts: 1", "most: 99"]
    assert len(small_plot(sizes, 7)) < 6000
    assert texts(small_plot([0], 0)) == ["contexts: 0", "most: 0"]


def test_the_plot_of_a_steady_loop_is_level():
    html = shown("%stats sum (range 1 1000)").html
    for curve in re.findall('<polyline points="([^"]*)"', html):
        assert len({point.split(",")[1] for point in curve.split()[3:-3]}) == 1
    assert html.count("<polyline") == 2
