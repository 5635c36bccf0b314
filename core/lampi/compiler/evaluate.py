"""Evaluate a closed term with compiled code: directly if that can be done, else generally."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from lampi.compiler.lowering.direct import Direct
from lampi.compiler.lowering.general import General
from lampi.compiler.lowering.lower import Lowering
from lampi.compiler.passes.ir import Procedure
from lampi.compiler.pipeline import compile_procedure, link
from lampi.compiler.runtime.borrow import borrow, is_data
from lampi.compiler.runtime.effects import is_action, run_actions
from lampi.compiler.runtime.journal import Journal
from lampi.compiler.runtime.neutral import need
from lampi.compiler.runtime.readback import Reader
from lampi.compiler.runtime.thunks import GIVING_UP, RUN, Run, Value
from lampi.host.cancellation import run_on_worker
from lampi.host.memory import run_within_limits
from lampi.host.recursion import deep_recursion
from lampi.limits import Limits
from lampi.terms import reach
from lampi.terms.core import Definition, Lam, Match, Term
from lampi.terms.world import World

_FRAMES_PER_NESTING = 60
# A waiting evaluation is a frame of generated code, and often one more that forces a thunk.
_FRAMES_PER_LEVEL = 2
_SPARE_FRAMES = 500


def evaluate(
    term: Term, limits: Limits, world: World, *, run_action: bool = False, exact: bool = False
) -> Term:
    """The normal form of a closed term. If `exact`, implicit fields are normalised too."""
    evaluation = Evaluation(term, limits, Journal(world), run_action, exact)
    # Interrupts go to the main thread, and must reach effects and users' Python code there.
    if evaluation.is_pure:
        return run_on_worker(evaluation.in_either_mode)
    return evaluation.in_either_mode()


@dataclass
class Evaluation:
    term: Term
    limits: Limits
    journal: Journal
    run_action: bool = False
    exact: bool = False
    _programs: dict[type[Lowering], Procedure] = field(default_factory=dict)

    @cached_property
    def is_pure(self) -> bool:
        """Whether nobody can tell on which thread it runs, or how often."""
        primitives = reach.primitives(self.term)
        return not any(each.foreign or reach.is_effect(each) for each in primitives)

    def in_either_mode(self) -> Term:
        try:
            return self.attempt(Direct)
        except GIVING_UP:
            self.journal.rewind()
        return self.attempt(General, borrowing=self.is_pure and Direct in self._programs)

    def attempt(self, mode: type[Lowering], borrowing: bool = False) -> Term:
        namespaces: list[dict[str, Any]] = []
        lender = self._run(Direct, namespaces) if borrowing else None
        frames = self.limits.depth * _FRAMES_PER_LEVEL + _SPARE_FRAMES
        token = RUN.set(self._run(mode, namespaces))
        try:
            return run_within_limits(lambda: self._result(lender), self.limits, frames)
        finally:
            RUN.reset(token)
            for namespace in namespaces:
                namespace.clear()  # it is in a cycle with its functions, and holds the constants

    def _run(self, mode: type[Lowering], namespaces: list[dict[str, Any]]) -> Run:
        def start(term: Term) -> Value:
            namespaces.append({})
            return link(self._compile(mode, term), namespaces[-1])

        return Run(self.limits, mode.general, self.journal.call, start)

    def _compile(self, mode: type[Lowering], term: Term) -> Procedure:
        """`term` is the program, or something that a primitive has handed back."""
        if term is self.term and mode in self._programs:
            return self._programs[mode]
        main = mode.of_term(term)
        with deep_recursion(self.limits, "nesting", self.limits.nesting * _FRAMES_PER_NESTING):
            compile_procedure(main, mode.general)
        if term is self.term:
            self._programs[mode] = main
        return main

    def _result(self, lender: Run | None) -> Term:
        term = self.term
        program = [RUN.get().start(term)]  # a list, so that whoever consumes it can take it away
        if performs := self.run_action and is_action(need(program[0])):
            program.append(run_actions(program, io=True)[0])
        elif lender and is_data(need(program[0])):
            program.append(borrow(lender, lender.start(term), program.pop()))
        reader = Reader(exact=self.exact)
        result = reader.read(program.pop())
        if reader.cut_short and not performs and isinstance(result, Lam | Match):
            # It has no normal form, and what was written is equal to it.
            return term.value or term if isinstance(term, Definition) else term
        return result
