"""Unwind only a window of a state, in the names that its diagram uses."""

from __future__ import annotations

from collections.abc import Container
from dataclasses import replace

from lampi.draw.model.labels import shorten
from lampi.draw.model.structure import Structure
from lampi.draw.model.window import Window
from lampi.machine.get_ast import ReadableAst
from lampi.machine.stacks import Application, Binder, Dtor, Group, Scope, Stack
from lampi.printing import Printed, render
from lampi.terms.core import ELIDED, HOLE, Lam, Let, LetRec, Lit, Term
from lampi.terms.traverse import children, rewrite

_MOST_NODES = 200  # of one deferred term
_LONGEST_LITERAL = 200


class _Levels(dict[Binder, int]):
    """A binder that the excerpt does not hold lies outside it, below level 0."""

    def __init__(self) -> None:
        self.outside: list[Binder] = []

    def __missing__(self, binder: Binder) -> int:
        self.outside.append(binder)
        self[binder] = -len(self.outside)
        return self[binder]


class Excerpt(ReadableAst):
    """What lies outside the window becomes `…`, or if it is a binder, is left out."""

    levels: _Levels

    def __init__(self, structure: Structure, window: Window | None = None) -> None:
        super().__init__(structure.written)
        self.levels = _Levels()
        self.structure = structure
        self.calls: dict[Stack, Term] = {}  # each head, with the arguments that follow it directly
        self.bindings: dict[Binder, object] = {}  # the Lam, Let or Binding of each binder
        self._stacks: Container[Stack] = window.stacks if window else ()
        self._rows: Container[Binder | Stack] = window.rows if window else ()
        self._stack = structure.root

    def render(
        self,
        term: Term,
        width: int,
        columns: int | None = None,
        marks: Container[object] = (),
    ) -> Printed:
        names = [self.structure.names.of(binder) for binder in reversed(self.levels.outside)]
        full = self.structure.annotations
        return render(
            term, names, annotations=full, implicits=full, width=width, columns=columns, marks=marks
        )

    def keeps(self, binder: Binder) -> bool:
        return binder in self._rows or (
            binder.side is None and self._is_arm(self.structure.home[binder])
        )

    def _is_arm(self, stack: Stack) -> bool:
        """A wound branch prints as a pattern, which needs a λ for every field."""
        owner = self.structure.owner.get(stack)
        return owner is not None and isinstance(owner.head, Dtor) and stack in owner.head.arms

    def hidden(self, application: Application) -> Term | None:
        if application.argument in self._rows:
            return None
        return ELIDED if self.structure.shows(application) else HOLE

    def number(self, stack: Stack, depth: int) -> list[tuple[Stack, int]]:
        if self._holds(stack):
            return super().number(stack, depth)
        self.terms[stack] = ELIDED
        return []

    def _holds(self, stack: Stack) -> bool:
        return stack in self._stacks or self.structure.is_bare(stack)

    def val(self, stack: Stack) -> Term:
        self._stack = stack
        self.calls[stack] = super().val(stack)
        return self.calls[stack]

    def apply(self, application: Application, value: Term) -> Term:
        applied = super().apply(application, value)
        if value is self.calls[self._stack]:
            self.calls[self._stack] = applied
        return applied

    def _applied(self, application: Application, value: Term) -> Term:
        if self.hidden(application) is ELIDED and getattr(value, "argument", None) is ELIDED:
            return value  # one `…` stands for a whole run of arguments
        return super()._applied(application, value)

    def let_l(self, binder: Binder, value: Term) -> Term:
        term = super().let_l(binder, value)
        if term is not value and isinstance(term, Lam | Let):
            name = type(binder.name)(self.structure.names.of(binder))  # it may be a printer's hint
            term = self.bindings[binder] = replace(term, name=name)
        return term

    def letrec(self, group: Group, value: Term) -> Term:
        term = super().letrec(group, value)
        if term is value or not isinstance(term, LetRec):
            return term
        pairs = zip(filter(self.keeps, group.members), term.bindings, strict=True)
        named = {
            member: replace(each, name=self.structure.names.of(member)) for member, each in pairs
        }
        self.bindings.update(named)
        return replace(term, bindings=tuple(named.values()))

    def head(self, stack: Stack, depth: int) -> Term:
        term = super().head(stack, depth)
        if isinstance(term, Lit) and isinstance(term.value, str):
            return Lit(shorten(term.value, _LONGEST_LITERAL))
        return term

    def deferred(self, term: Term, scope: Scope, depth: int) -> Term:
        return super().deferred(clip(term), scope, depth)


def clip(term: Term) -> Term:
    """`term` with all but its outermost nodes elided."""
    outermost = [term]
    for node in outermost:  # grows, level by level
        outermost += [child for child, _ in children(node)]
        if len(outermost) > _MOST_NODES:
            break
    else:
        return term
    kept = set(outermost)
    return rewrite(term, lambda node, _: None if node in kept else ELIDED)
