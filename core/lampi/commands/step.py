"""`%step`, and the same stepper as a file that stands alone."""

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


def trace_file(machine: Machine, title: str, name: str) -> bytes:
    """Run a wound machine, and give its frames as a PDF if `name` asks for one, or else as HTML."""
    from lampi.draw.pages.handout import handout
    from lampi.draw.pages.stepper import page

    run = frames(machine, machine.limits.steps)
    return handout(run, title) if name.lower().endswith(".pdf") else page(run, title).encode()
