"""The engines that a session can evaluate with. Each is imported when it is first used."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from lampi.errors import LampiError
from lampi.limits import Limits
from lampi.terms.core import Term
from lampi.terms.world import World

if TYPE_CHECKING:
    from lampi.machine.machine import Machine
    from lampi.machine.state import Strategy

NAMES = ("auto", "machine", "compiled")


def validate(name: str) -> str:
    if name not in NAMES:
        raise LampiError(
            "syntax", f"There is no engine {name}.", expected="auto, machine or compiled"
        )
    return name


def load(name: str) -> None:
    """Import an engine now, so that doing so is no part of a time that is measured."""
    import_module("lampi.machine.machine" if name == "machine" else "lampi.engines.handoff")


def wind(
    term: Term,
    limits: Limits,
    world: World,
    *,
    run_action: bool,
    weak: bool,
    strategy: Strategy = "need",
) -> Machine:
    from lampi.machine.machine import Machine

    return Machine(term, limits, world, run_action=run_action, weak=weak, strategy=strategy)


def run_compiled(term: Term, limits: Limits, world: World, *, run_action: bool = False) -> Term:
    """The machine's normal form of a closed term, by compiled code as far as that goes."""
    from lampi.engines.handoff import HandOff

    return HandOff(term, limits, world, run_action).result()


def closed_data(term: Term, limits: Limits, world: World) -> Term | None:
    """The normal form with its implicit fields, so that it can take the place of `term` in any
    program. None if it holds a function, a type or anything else that only the machine handles."""
    from lampi.compiler.evaluate import Evaluation
    from lampi.engines.journal import Journal

    journal = Journal(world, limits)
    outline = Evaluation(term, limits, journal, journal.restart, exact=True).run()
    return outline.term if outline.complete else None
