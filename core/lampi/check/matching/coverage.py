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
        self.implicit: set[Variable] = set()  # those of them that are implicit parameters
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

    def missing(self, context: Context, node: tree.Match | tree.Cases) -> LampiError:
        """The error for a case that has no arm."""
        parts = [self._pattern(each) for each in self._scrutinees]
        case = ", ".join(map(_text, parts))
        if isinstance(node, tree.Match) and not node.arms:
            problem = f"nomatch needs a type with no values, but this can be {case}."
            with context.state.assuming(self._facts):
                return messages.wrong(context, node.span, problem, self._scrutinees[0].type)
        first = node.arms[0]
        if first.form == "pattern":
            problem = f"This pattern does not fit every value: it leaves out {self._words(case)}."
            hint = "Take the value apart with match, which can say what happens then."
            return LampiError("type", problem, first.span, hints=[hint])
        if isinstance(node, tree.Match):
            span = Span(node.span.source, node.span.start, node.scrutinees[-1].span.end)
            problem = f"This match has no arm for {self._words(f'the case {case}')}."
            return LampiError("type", problem, span, hints=[f"Add an arm: | {case} => …"])
        case = self._call(node.name or "_", parts)
        problem = f"{node.name} has no clause for {self._words(f'the case {case}')}."
        hint = f'Add one: {case} = …, if need be with error "message".'
        return LampiError("type", problem, left_side(first), hints=[hint])

    def _words(self, case: str) -> str:
        is_other = any(head is _OTHER for head, _ in self._chosen.values())
        return "the values that its literals leave out" if is_other else case

    def _call(self, name: str, parts: list[Term]) -> str:
        pairs = list(zip(self._scrutinees, parts, strict=True))
        explicit = [part for each, part in pairs if each not in self.implicit]
        call = show(apply(Definition(name), *explicit), width=200)
        tested = [
            (each, part) for each, part in pairs if each in self.implicit.intersection(self._chosen)
        ]
        given = "".join(f" {{{each.name} = {_text(part)}}}" for each, part in tested)
        return call.replace(name, name + given, 1)


def _text(pattern: Term) -> str:
    return pattern.name if isinstance(pattern, Constructor) else show(pattern, width=200)


def left_side(arm: tree.Arm) -> Span:
    end = arm.patterns[-1].span.end if arm.patterns else arm.outcomes[0].span.start
    return Span(arm.span.source, arm.span.start, end)


def guards_may_fail(arm: tree.Arm) -> LampiError:
    guard = arm.outcomes[-1].guard
    what = "clause" if arm.form == "clause" else "arm"
    problem = f"If this guard fails, no {what} is left to try."
    hint = f"Make the last guard otherwise, or add another {what}."
    return LampiError("type", problem, guard.span if guard else arm.span, hints=[hint])
