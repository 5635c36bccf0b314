"""The tests that lead to a place in the tree of a match, written out as the case they stand for."""

from __future__ import annotations

from collections.abc import Sequence

from lampi.check.reports import messages
from lampi.check.semantics.context import Context
from lampi.check.semantics.state import Facts
from lampi.check.semantics.values import Variable
from lampi.errors import LampiError, Span
from lampi.printing import show
from lampi.syntax import tree
from lampi.terms.core import HOLE, App, Constructor, Definition, Term, apply

_ANYTHING = Definition("_")
_OTHER = Definition("_")


class Path:
    def __init__(self, scrutinees: Sequence[Variable], facts: Facts) -> None:
        self._facts = facts  # what was known before any test
        self._scrutinees = scrutinees
        self._chosen: dict[Variable, tuple[Term, Sequence[Variable]]] = {}

    def choose(self, subject: Variable, head: Term, fields: Sequence[Variable] = ()) -> None:
        """A part is this literal, or this constructor with these fields."""
        self._chosen[subject] = head, fields

    def exclude(self, subject: Variable) -> None:
        """A part is none of the literals that it was compared with."""
        self.choose(subject, _OTHER)

    def forget(self, subject: Variable) -> None:
        self._chosen.pop(subject, None)

    def _pattern(self, subject: Variable | None) -> Term:
        if subject is None or subject not in self._chosen:
            return _ANYTHING
        head, fields = self._chosen[subject]
        if not isinstance(head, Constructor):
            return head
        term = apply(head, *[HOLE] * head.data.parameters, implicit=True)
        for place, implicit in enumerate(head.fields):
            term = App(term, self._pattern(fields[place] if fields else None), implicit)
        return term

    def missing(self, context: Context, node: tree.Match) -> LampiError:
        """The error for a case that has no arm."""
        patterns = [self._pattern(each) for each in self._scrutinees]
        case = ", ".join(
            each.name if isinstance(each, Constructor) else show(each, width=200)
            for each in patterns
        )
        span = Span(node.span.source, node.span.start, node.scrutinees[-1].span.end)
        if not node.arms:
            problem = f"nomatch needs a type with no values, but this can be {case}."
            with context.state.assuming(self._facts):
                return messages.wrong(context, span, problem, self._scrutinees[0].type)
        problem = f"This match has no arm for the case {case}."
        if any(head is _OTHER for head, _ in self._chosen.values()):
            problem = "This match has no arm for the values that its literals leave out."
        return LampiError("type", problem, span, hints=[f"Add an arm: | {case} => …"])
