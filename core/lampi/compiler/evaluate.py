"""Evaluate a closed term with compiled code, as far as its result is data."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from lampi.compiler import tiers
from lampi.compiler.ir import Procedure
from lampi.compiler.lower import of_term
from lampi.compiler.passes.pipeline import optimise
from lampi.compiler.python.link import link
from lampi.compiler.python.runtime.effects import is_action, run_actions
from lampi.compiler.python.runtime.readback import Reader
from lampi.compiler.python.runtime.run import COUNT, RUN, Run, unwinding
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


class _Hot(Exception):
    """Python code stops, because native code is ready to do the work instead."""


class Evaluation:
    """One run of one term. If `exact`, implicit fields are normalised too.

    A long run starts again as native code. If it may have reached the world by then, that needs
    `restart`, which makes the world give the same answers again, or says that it cannot.
    """

    def __init__(
        self,
        term: Term,
        limits: Limits,
        world: World,
        restart: Callable[[], bool] | None = None,
        exact: bool = False,
    ) -> None:
        self._term, self._limits, self._exact = term, limits, exact
        self._run = Run(limits, world)
        self._reader = Reader(limits, exact=exact)
        primitives = reach.primitives(term)
        self._acts = any(each.foreign or reach.is_effect(each) for each in primitives)
        self._restart = restart or (lambda: not self._acts)
        self._native: dict[Procedure, Any] = {}

    def run(self, *, run_action: bool = False, past_gaps: bool = False) -> Outline:
        """Unless it goes `past_gaps`, all that follows the first gap is left out as well."""
        work = partial(self._within_limits, partial(self._result, run_action, past_gaps))
        # Interrupts go to the main thread, and must reach effects and users' Python code there.
        try:
            return work() if self._acts else run_on_worker(work)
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
            self._run.namespace.clear()  # it holds the constants, in a cycle with its functions

    @contextmanager
    def _compiling(self) -> Iterator[None]:
        frames = self._limits.nesting * _FRAMES_PER_NESTING
        with _COMPILING, deep_recursion(self._limits, "nesting", frames):
            yield

    def _result(self, run_action: bool, past_gaps: bool) -> Outline:
        with self._compiling():
            optimise(main := of_term(self._term))
        with suppress(_Hot):
            if tiers.MODE in ("always", "stress"):
                self._compile_natively(main, lambda: True)
            count = tiers.counter(main, lambda: self._compile_natively(main, self._restart))
            self._run.namespace[COUNT] = count
            return self._read(partial(self._in_python, main, run_action), past_gaps)
        from lampi.compiler.native.driver import Driver

        self._run.namespace.clear()
        self._reader = Reader(self._limits, exact=self._exact)
        self._run.error = self._run.busiest = None
        with closing(Driver(main, self._native, self._limits, tiers.MODE == "stress")) as driver:
            return self._read(partial(driver.result, run_action), past_gaps)

    def _in_python(self, main: Procedure, run_action: bool) -> tuple[Value, bool]:
        """The value, and whether it is what an action gave."""
        with self._compiling():
            program = [link(main, self._run.namespace)]
        if run_action and is_action(evaluated(program[0])):
            return run_actions(program, io=True), True
        return program.pop(), False

    def _compile_natively(self, main: Procedure, restart: Callable[[], bool]) -> None:
        """Raises `_Hot`, unless Python code must go on."""
        with self._compiling(), suppress(RecursionError):
            if tiers.has_native_code():
                from lampi.compiler.native.link import link_program

                self._native = link_program(main)
        if self._native and restart():
            raise _Hot

    def _read(self, start: Callable[[], tuple[Value, bool]], past_gaps: bool) -> Outline:
        try:
            *program, acted = start()  # in a list, so that whoever consumes it can take it away
            self._reader.read(program, past_gaps)
        except GIVING_UP:
            return Outline(GAP)
        except BaseException as error:
            unwinding(error)
            raise
        reader = self._reader
        return Outline(reader.term(GAP), not reader.gave_up, acted, bool(reader.todo))
