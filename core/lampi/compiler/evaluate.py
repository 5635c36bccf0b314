"""Evaluate a closed term with compiled code, as far as its result is data."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from lampi.compiler.lower import of_term
from lampi.compiler.pipeline import compile_procedure, link
from lampi.compiler.runtime.effects import is_action, run_actions
from lampi.compiler.runtime.readback import Reader
from lampi.compiler.runtime.thunks import GIVING_UP, RUN, Run, Value, evaluated
from lampi.host.cancellation import run_on_worker
from lampi.host.memory import run_within_limits
from lampi.host.recursion import deep_recursion
from lampi.limits import Limits
from lampi.terms import reach
from lampi.terms.core import Hole, Term
from lampi.terms.polymorphic import share
from lampi.terms.world import World

GAP = Hole("gap")
"""Stands for a part of a result that compiled code has given up on, such as a function."""

_FRAMES_PER_NESTING = 60
# A waiting evaluation is a frame of generated code, and often one more that forces a thunk.
_FRAMES_PER_LEVEL = 2
_SPARE_FRAMES = 500


@dataclass(frozen=True, slots=True)
class Outline:
    """A normal form, with a `GAP` for each part that is left to the machine."""

    term: Term
    complete: bool = False  # it has no gap
    acted: bool = False  # it is what an action gave, when that was run


class Evaluation:
    """One run of one term. If `exact`, implicit fields are normalised too."""

    def __init__(self, term: Term, limits: Limits, world: World, exact: bool = False) -> None:
        self._term, self._limits, self._world = term, limits, world
        self._reader = Reader(limits, exact=exact)
        self._namespaces: list[dict[str, Any]] = []

    def run(self, *, run_action: bool = False, past_gaps: bool = False) -> Outline:
        """Unless it goes `past_gaps`, all that follows the first gap is left out as well."""
        work = partial(self._within_limits, partial(self._result, run_action, past_gaps))
        # Interrupts go to the main thread, and must reach effects and users' Python code there.
        if any(each.foreign or reach.is_effect(each) for each in reach.primitives(self._term)):
            return work()
        return run_on_worker(work)

    def _within_limits(self, work: Callable[[], Outline]) -> Outline:
        frames = self._limits.depth * _FRAMES_PER_LEVEL + _SPARE_FRAMES
        token = RUN.set(Run(self._limits, self._world, self._start))
        try:
            return run_within_limits(work, self._limits, frames)
        finally:
            RUN.reset(token)
            for namespace in self._namespaces:
                namespace.clear()  # it is in a cycle with its functions, and holds the constants

    def _start(self, term: Term) -> Value:
        """`term` is the program, or something that a primitive has handed back."""
        main = of_term(share(term))
        with deep_recursion(self._limits, "nesting", self._limits.nesting * _FRAMES_PER_NESTING):
            compile_procedure(main)
        self._namespaces.append({})
        return link(main, self._namespaces[-1])

    def _result(self, run_action: bool, past_gaps: bool) -> Outline:
        program = [self._start(self._term)]  # a list, so that whoever consumes it can take it away
        with suppress(*GIVING_UP):
            if acted := run_action and is_action(evaluated(program[0])):
                program.append(run_actions(program, io=True))
            self._reader.read(program, past_gaps)
            return Outline(self._reader.term(GAP), not self._reader.gave_up, acted)
        return Outline(GAP)
