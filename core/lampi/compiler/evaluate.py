"""Evaluate a closed term with compiled code, as far as its result is data."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from lampi.compiler.lower import of_term
from lampi.compiler.passes.pipeline import optimise
from lampi.compiler.python.link import link
from lampi.compiler.python.runtime.effects import is_action, run_actions
from lampi.compiler.python.runtime.readback import Reader
from lampi.compiler.python.runtime.run import RUN, Run, unwinding
from lampi.compiler.python.runtime.thunks import GIVING_UP, Value, evaluated
from lampi.errors import Interrupted, LampiError, Stop
from lampi.host.cancellation import run_on_worker
from lampi.host.memory import run_within_limits
from lampi.host.recursion import deep_recursion
from lampi.host.threads import RLock
from lampi.limits import Limits
from lampi.printing.partial import show_partial
from lampi.terms import reach
from lampi.terms.blame import blame
from lampi.terms.core import ELIDED, Hole, Term
from lampi.terms.world import World

GAP = Hole("gap")
"""Stands for a part of a result that compiled code has given up on, such as a function."""

_FRAMES_PER_NESTING = 60
# A waiting evaluation is a frame of generated code, and often one more that forces a thunk.
_FRAMES_PER_LEVEL = 2
_SPARE_FRAMES = 500

_COMPILING = RLock()  # threads share the code of definitions


@dataclass(frozen=True, slots=True)
class Outline:
    """A normal form, with a `GAP` for each part that is left to the machine."""

    term: Term
    complete: bool = False  # it has no gap
    acted: bool = False  # it is what an action gave, when that was run
    cut_short: bool = False  # some of its gaps were never tried


class Evaluation:
    """One run of one term. If `exact`, implicit fields are normalised too."""

    def __init__(self, term: Term, limits: Limits, world: World, exact: bool = False) -> None:
        self._term, self._limits = term, limits
        self._run = Run(limits, world, self._start)
        self._reader = Reader(limits, exact=exact)
        self._namespaces: list[dict[str, Any]] = []

    def run(self, *, run_action: bool = False, past_gaps: bool = False) -> Outline:
        """Unless it goes `past_gaps`, all that follows the first gap is left out as well."""
        work = partial(self._within_limits, partial(self._result, run_action, past_gaps))
        # Interrupts go to the main thread, and must reach effects and users' Python code there.
        primitives = reach.primitives(self._term)
        stays = any(each.foreign or reach.is_effect(each) for each in primitives)
        try:
            return work() if stays else run_on_worker(work)
        except LampiError as error:
            self._describe(error, anywhere=error.kind == "limit")
            raise
        except KeyboardInterrupt:
            self._describe(interrupt := Interrupted(), anywhere=True)
            raise interrupt from None

    def _describe(self, stop: Stop, anywhere: bool) -> None:
        """A primitive says whom its own failure is blamed on. Other stops strike `anywhere`."""
        if anywhere:
            blame(stop, self._run.busiest)
        stop.partial = show_partial(self._reader.term(ELIDED))

    def _within_limits(self, work: Callable[[], Outline]) -> Outline:
        frames = self._limits.depth * _FRAMES_PER_LEVEL + _SPARE_FRAMES
        token = RUN.set(self._run)
        try:
            return run_within_limits(work, self._limits, frames)
        finally:
            RUN.reset(token)
            for namespace in self._namespaces:
                namespace.clear()  # it is in a cycle with its functions, and holds the constants

    def _start(self, term: Term) -> Value:
        """`term` is the program, or something that a primitive has handed back."""
        frames = self._limits.nesting * _FRAMES_PER_NESTING
        with _COMPILING, deep_recursion(self._limits, "nesting", frames):
            optimise(main := of_term(term))
            self._namespaces.append({})
            return link(main, self._namespaces[-1])

    def _result(self, run_action: bool, past_gaps: bool) -> Outline:
        program = [self._start(self._term)]  # a list, so that whoever consumes it can take it away
        try:
            if acted := run_action and is_action(evaluated(program[0])):
                program.append(run_actions(program, io=True))
            self._reader.read(program, past_gaps)
        except GIVING_UP:
            return Outline(GAP)
        except BaseException as error:
            unwinding(error)
            raise
        reader = self._reader
        return Outline(reader.term(GAP), not reader.gave_up, acted, bool(reader.todo))
