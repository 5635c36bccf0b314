"""The machine as an engine for plain evaluation."""

from __future__ import annotations

from lampi.limits import Limits
from lampi.machine.machine import Machine
from lampi.terms.core import Term
from lampi.terms.world import World


def evaluate(term: Term, limits: Limits, world: World, *, run_action: bool = False) -> Term:
    machine = Machine(term, limits, world, run_action=run_action)
    machine.run()
    return machine.result()
