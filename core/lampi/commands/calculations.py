"""`%calc` and `%compare`, and the settings that they share with the stepper."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from lampi.check.scope import Checked
from lampi.commands.cells import run_items
from lampi.commands.context import Context
from lampi.commands.settings import first_words
from lampi.errors import LampiError, Span
from lampi.machine.machine import Machine
from lampi.machine.state import STRATEGIES, Strategy
from lampi.outputs import Display, Output, Progress, Worked
from lampi.stepping.calculation import Calculation, lines
from lampi.stepping.comparison import Comparison, measure
from lampi.stepping.frame import Line
from lampi.terms import reach
from lampi.wording import suggestions

_LINES = 200
_COMPARED_LINES = 40


def calc(context: Context, argument: Span) -> Iterator[Output]:
    """If the run fails, its error follows the lines that led to it."""
    machine = context.wind(context.elaborate(argument))
    calculation, error = _calculation(context, machine, _LINES)
    yield Worked(calculation)
    if error:
        raise error


def compare(context: Context, argument: Span) -> Iterator[Output]:
    checked = context.elaborate(argument)
    _refuse_effects(checked, argument)
    runs = []
    for strategy in STRATEGIES:
        context.progress(Progress(f"Evaluating by {strategy}"))
        machine = context.wind(checked, strategy=strategy)
        calculation, error = _calculation(context, machine.clone(), _COMPARED_LINES)
        if error:
            calculation = replace(calculation, ending=error.problem)
        runs.append(measure(machine, calculation))
    yield Worked(Comparison(tuple(runs)))


def _refuse_effects(checked: Checked, span: Span) -> None:
    if reach.effects(checked.term):
        problem = "%compare runs its expression several times, so it takes no input or output."
        raise LampiError("runtime", problem, span, hints=["%strategy and %calc show one run."])


def _calculation(
    context: Context, machine: Machine, most: int
) -> tuple[Calculation, LampiError | None]:
    found: list[Line] = []
    try:
        for line in lines(machine, context.folded):
            if len(found) > most:
                ending = f"It goes on after these {most} steps: %step follows it."
                return Calculation(tuple(found), ending), None
            found.append(line)
    except LampiError as error:
        return Calculation(tuple(found)), error
    return Calculation(tuple(found)), None


def strategy(context: Context, argument: Span) -> Iterator[Output]:
    if argument.text:
        context.strategy = _strategy(argument)
    elif context.mode == "run":
        yield Display(context.strategy)


def strategy_cell(context: Context, argument: Span) -> Iterable[Output]:
    [name], rest = first_words(argument, 1, "%%strategy need|name|value")
    return run_items(replace(context, strategy=_strategy(name)), rest)


def _strategy(word: Span) -> Strategy:
    for each in STRATEGIES:
        if each == word.text:
            return each
    problem, hints = f"There is no strategy {word.text}.", suggestions(word.text, STRATEGIES)
    raise LampiError("syntax", problem, word, "need, name or value", hints=hints)


def fold(context: Context, argument: Span) -> Iterator[Output]:
    """A name need not be defined yet, since it may be that of a local function."""
    context.folded |= _names(argument)
    if not argument.text and context.mode == "run":
        yield Display(" ".join(sorted(context.folded)) or "No function is folded.")


def open_up(context: Context, argument: Span) -> Iterable[Output]:
    context.folded -= _names(argument) or context.folded
    return ()


def _names(argument: Span) -> frozenset[str]:
    return frozenset(argument.text.replace(",", " ").replace("(", " ").replace(")", " ").split())
