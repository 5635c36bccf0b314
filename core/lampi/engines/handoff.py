"""The machine finishes a result that compiled code has left gaps in.

For `(fib 30, λx. x)` compiled code gives `(832040, ?gap)`, and the machine is given

    match (fib 30, λx. x) with | (a, b) => (832040, b)

which never needs `fib 30`.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import inf
from typing import TYPE_CHECKING

from lampi.compiler.evaluate import GAP, Evaluation, Outline
from lampi.engines.journal import Journal
from lampi.errors import LampiError
from lampi.host.memory import collector_paused
from lampi.host.recursion import deep_recursion
from lampi.limits import Limits
from lampi.terms import reach
from lampi.terms.core import (
    HOLE,
    App,
    Branch,
    Constructor,
    Definition,
    Field,
    Lam,
    Let,
    LetRec,
    Lit,
    Match,
    Numeral,
    Prim,
    Record,
    Term,
    Var,
    apply,
    spine,
)
from lampi.terms.primitive import BIND, PURE
from lampi.terms.traverse import children, free_indices, subterms
from lampi.terms.world import World

if TYPE_CHECKING:
    from lampi.machine.machine import Machine


_STEPS_FOR_GAPS = 50_000


@dataclass
class HandOff:
    term: Term
    limits: Limits
    world: World
    run_action: bool

    def __post_init__(self) -> None:
        self._journal = Journal(self.world, self.limits)

    def result(self) -> Term:
        """Compiled code stops at its first gap, since the machine may fail there. If the rest is
        much work for the machine, compiled code is run again, and goes on past the gaps."""
        if not _may_be_data(self.term):
            return self._run(self.term, inf, shortcuts=False).result()
        for past_gaps in False, True:
            self._journal.rewind()
            evaluation = Evaluation(self.term, self.limits, self._journal, self._journal.restart)
            outline = evaluation.run(run_action=self.run_action, past_gaps=past_gaps)
            if outline.complete:
                return outline.term
            if outline.term is GAP:
                break
            steps = _STEPS_FOR_GAPS if outline.cut_short and not past_gaps else inf
            machine = self._run(self._with_data_of(outline), steps)
            if machine.done:
                if _shows_sharing(value := machine.result()):
                    break
                return value
        return self._run(self.term, inf).result()

    def _run(self, term: Term, steps: float, shortcuts: bool = True) -> Machine:
        from lampi.engines.shortcuts import run
        from lampi.machine.machine import Machine

        self._journal.rewind()
        machine = Machine(term, self.limits, self._journal, run_action=self.run_action)
        with collector_paused():
            try:
                if shortcuts:
                    run(machine, steps)
                else:
                    machine.run()
            except LampiError:
                machine.discard()
                raise
        return machine

    def _with_data_of(self, outline: Outline) -> Term:
        with deep_recursion(self.limits, "size", 4 * self.limits.size + 1000):
            filled = _fill(outline.term, Var(0))
        return _then(self.term, filled) if outline.acted else Let("_", None, self.term, filled)


def _may_be_data(term: Term) -> bool:
    """A function, or a term of the pure λ-calculus, is not worth compiling."""
    if isinstance(term, Lam):
        return False
    if _has_data(term):
        return True
    used = (each.value for each in reach.everything(term) if isinstance(each, Definition))
    return any(value and _has_data(value) for value in used)


def _has_data(term: Term) -> bool:
    makers = Lit, Numeral, Constructor, Record, Prim
    return any(isinstance(node, makers) for node in subterms(term))


def _then(action: Term, result: Term) -> Term:
    """`bind action (λ_. pure result)`"""
    pure = App(apply(Prim(PURE), HOLE, HOLE, implicit=True), result)
    return apply(apply(Prim(BIND), HOLE, HOLE, HOLE, implicit=True), action, Lam("_", None, pure))


def _fill(outline: Term, whole: Term) -> Term:
    """`outline`, with each gap taken from the same place in `whole`. Itself if it has none."""
    if outline is GAP:
        return whole
    head, applications = spine(outline)
    filled, changed = head, False
    for index, each in zip(reversed(range(len(applications))), applications, strict=True):
        label = head.labels[~index] if isinstance(head, Record) and not each.implicit else None
        part = _fill(each.argument, Field(Var(0), label) if label else Var(index))
        filled, changed = App(filled, part, each.implicit), changed or part is not each.argument
    if not changed:
        return outline
    if isinstance(head, Constructor):
        return Match(whole, (Branch(head, ("_",) * len(head.fields), filled),))
    return Let("_", None, whole, filled) if isinstance(head, Record) else whole


def _shows_sharing(value: Term) -> bool:
    """Whether it might print otherwise, had the machine worked out the data too.

    `let y = 1 + 2 in (y, λx. y)` is `(3, λx. 3)`, but `λx. y` alone is `λx. 1 + 2`. So this looks
    for anything folded under a binder that might have been shared with a part outside it.
    """
    seen = {(value, False)}
    todo = list(seen)
    while todo:
        node, under_binder = todo.pop()
        if isinstance(node, Let | LetRec) or (under_binder and _may_be_unfolded(node)):
            return True
        for child, binders in children(node):
            is_branch = isinstance(node, Match) and child is not node.scrutinee
            is_body = binders > 0 or isinstance(node, Lam)
            if (part := (child, under_binder or is_body or is_branch)) not in seen:
                seen.add(part)
                todo.append(part)
    return False


def _may_be_unfolded(node: Term) -> bool:
    if isinstance(node, Definition):
        return node.value is not None
    head, applications = spine(node)
    is_call = isinstance(head, Prim) and len(applications) == head.primitive.arity
    return is_call and not free_indices(node)
