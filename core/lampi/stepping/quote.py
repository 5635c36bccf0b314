"""The text of a small stack, to stand in a sentence."""

from __future__ import annotations

from dataclasses import replace
from itertools import islice

from lampi.machine.get_ast import GetAst
from lampi.machine.mentions import mention, spelt
from lampi.machine.stacks import Binder, Dtor, Stack, context
from lampi.printing import show
from lampi.terms.core import Definition, Lam, Term

WIDTH = 40  # characters
_PARTS = 12  # stacks; a step's cost must not grow with what it happens to move


def quoted(stack: Stack) -> str | None:
    """The text, with mentions of its binders; or None if there is too much of it."""
    if not _is_small(stack):
        return None
    text = show(_Mentioning().read(stack), width=WIDTH * _PARTS)
    return text if len(spelt(text)) <= WIDTH else None


def _is_small(stack: Stack) -> bool:
    """Whether it has few parts, and no context beyond its own λs."""
    parts = [stack]
    for part in parts:
        if len(parts) + len(part.pending) + len(part.open) > _PARTS or isinstance(part.head, Dtor):
            return False
        if list(islice(context(part), _PARTS + 1)) != part.open:
            return False
        parts += [each.argument for each in part.pending]
        parts += [each.annotation for each in part.open if isinstance(each.annotation, Stack)]
    return True


class _Mentioning(GetAst):
    def variable(self, binder: Binder, depth: int) -> Term:
        inside = binder in self.levels
        return super().variable(binder, depth) if inside else Definition(mention(binder))

    def type_of(self, binder: Binder, depth: int) -> Term:
        inside = binder in self.levels
        return super().type_of(binder, depth) if inside else Definition(f"'{mention(binder)}")

    def let_l(self, binder: Binder, value: Term) -> Term:
        term = super().let_l(binder, value)
        return replace(term, name=mention(binder)) if isinstance(term, Lam) else term
