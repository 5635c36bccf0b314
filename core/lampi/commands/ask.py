"""The commands that answer a question about an expression or the session."""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator

from lampi import engines
from lampi.commands import table
from lampi.commands.cells import run_items
from lampi.commands.context import Context
from lampi.errors import Span
from lampi.outputs import Display, Output, Result
from lampi.printing import show
from lampi.terms.core import Term

_ABOUT_CELLS = (
    "With %% in place of %, a command that takes an expression takes each one in the rest of the"
    " cell,\nand a setting holds for that cell alone."
)


def type_of(context: Context, argument: Span) -> Iterator[Output]:
    """It checks even in untyped mode."""
    from lampi.check import typed

    node = context.parse(argument)
    checked = typed.expression(node, context.scope, context.limits, run=False)
    yield from checked.notes
    assert checked.type is not None
    yield Result(show(checked.term), show(checked.type))


def whnf(context: Context, argument: Span) -> Iterator[Output]:
    checked = context.elaborate(argument)
    value = context.finish(context.wind(checked, weak=True, strategy="need"), checked)
    yield Result(show(value), show(checked.type) if checked.type else None)


def time_expression(context: Context, argument: Span) -> Iterator[Output]:
    checked = context.elaborate(argument)
    engines.load(context.engine)
    yield from _timed(context.answer(each) for each in [checked])


def time_cell(context: Context, argument: Span) -> Iterable[Output]:
    outputs = run_items(context, argument)
    return _timed(outputs) if context.mode == "run" else outputs


def _timed(work: Iterable[Output]) -> Iterator[Output]:
    wall, processor = time.perf_counter(), time.process_time()
    yield from work
    wall, processor = time.perf_counter() - wall, time.process_time() - processor
    yield Display(f"Time: {_duration(wall)} (CPU {_duration(processor)})")


def _duration(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds >= 1 else f"{seconds * 1000:.1f} ms"


def who(context: Context, argument: Span) -> Iterator[Output]:
    rows = [
        name if entry.instance else _with_type(name, entry.type)
        for name, entry in context.scope.own().items()
    ]
    yield Display("\n".join(rows) or "You have defined nothing yet.")


def _with_type(name: str, type: Term | None) -> str:
    return f"{name} : {show(type)}" if type else f"{name}  (unchecked)"


def explain(context: Context, argument: Span) -> Iterator[Output]:
    if argument.text:
        command = table.find(
            "type" if argument.text == ":t" else argument.text.lstrip("%"), argument
        )
        yield Display(f"{command.usage}\n    {command.help}")
        return
    width = max(len(command.usage) for command in table.COMMANDS.values())
    rows = [f"{command.usage:<{width}}  {command.help}" for command in table.COMMANDS.values()]
    yield Display("\n".join([*rows, "", _ABOUT_CELLS]))
