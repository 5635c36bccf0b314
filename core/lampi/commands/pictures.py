"""The commands that show the machine with no widget: %stack, %wind, %trace and %stats."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from lampi.commands.context import Context
from lampi.draw.model.labels import shorten
from lampi.draw.model.samples import Samples
from lampi.draw.pages.states import Rendering, show_state
from lampi.draw.pages.tables import Trace, counts
from lampi.draw.pages.winding import winding
from lampi.errors import LampiError, Span
from lampi.limits import Limits
from lampi.machine.machine import Machine
from lampi.outputs import Display, Progress
from lampi.stepping.frame import Frame
from lampi.stepping.frames import frames
from lampi.wording import counted

_TRACE_ROWS = 200
_RESULT_LENGTH = 400


def stack(context: Context, argument: Span) -> Iterator[Display]:
    yield _display(show_state(context.wind(context.elaborate(argument))))


def wind(context: Context, argument: Span) -> Iterator[Display]:
    yield _display(winding(context.elaborate(argument).term))


def trace(context: Context, argument: Span) -> Iterator[Display]:
    """If the run fails, its error follows the steps that led to it."""
    rows, last = _first_steps(context.wind(context.elaborate(argument)), context.limits)
    yield _display(rows.table(None if last.error else _ending(last)))
    if last.error:
        raise last.error


def trace_table(machine: Machine, limits: Limits) -> Display:
    """What stands for the stepper in a terminal. As there, an error is the last thing shown."""
    rows, last = _first_steps(machine, limits)
    return _display(rows.table(_ending(last)))


def _first_steps(machine: Machine, limits: Limits) -> tuple[Trace, Frame]:
    rows = Trace()
    for frame in islice(frames(machine, limits.steps), _TRACE_ROWS + 1):
        if frame.error is None:
            rows.add(frame)
    return rows, frame


def _ending(last: Frame) -> str | None:
    if last.last:
        return str(last.error) if last.error else None
    shown = counted(last.number, "frame")
    return f"The table stops after {shown}. The run goes on: %step follows it."


def stats(context: Context, argument: Span) -> Iterator[Display]:
    """A run that fails or is interrupted is plotted too: that is how a leak is found."""
    checked = context.elaborate(argument)
    machine, samples = context.wind(checked), Samples()
    context.progress(Progress("Evaluating"))
    stop: BaseException | None = None
    try:
        samples.run(machine)
        outcome = str(context.result(checked, machine.result()))
    except LampiError as error:
        stop, outcome = error, "Stopped by an error."
    except KeyboardInterrupt as interrupt:
        context.state.interrupted = machine, checked
        stop, outcome = interrupt, "Interrupted."
    yield _display(counts(machine.stats, samples, shorten(outcome, _RESULT_LENGTH)))
    if stop:
        raise stop


def _display(rendering: Rendering) -> Display:
    return Display(rendering.text, rendering.html, figure=rendering.figure, latex=rendering.latex)
