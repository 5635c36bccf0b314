"""`%step`, and the same stepper as a page that stands alone."""

from __future__ import annotations

from collections.abc import Iterator

from lampi.commands.context import Context
from lampi.errors import Span
from lampi.machine.machine import Machine
from lampi.outputs import OpenStepper, Output
from lampi.stepping.frames import frames


def step(context: Context, argument: Span) -> Iterator[Output]:
    checked = context.elaborate(argument)
    yield OpenStepper(context.wind(checked), argument, checked, context)


def trace_page(machine: Machine, title: str) -> str:
    """Run a wound machine, and give its frames as one HTML page."""
    from lampi.draw.pages.stepper import page

    return page(frames(machine, machine.limits.steps), title)
