"""Ours: read a finished stack as a value, leaving out all that the value does not show or need."""

from __future__ import annotations

from collections.abc import Container

from lampi.machine.get_ast import GetAst
from lampi.machine.stacks import (
    ELIDED,
    Application,
    Binder,
    Deferred,
    Dtor,
    Stack,
    context,
    head_references,
)
from lampi.terms import core
from lampi.terms.core import Binding, LetRec, Term
from lampi.terms.implicits import undecided


def value_of(stack: Stack, unfinished: Container[Stack] = ()) -> Term:
    """A closed term. The binders past the stack's end that it still uses are bound around it.

    The `unfinished` parts are elided, as are those past a print limit.
    """
    used, owned = _survey(stack, unfinished)
    outer = [binder for binder in used if binder not in owned]
    sides = [binder.side for binder in outer if binder.side is not None]
    body, *values = _Value(used, unfinished).read_all([stack, *sides], outer)
    bindings = [Binding(each.name, None, value) for each, value in zip(outer, values, strict=True)]
    return LetRec(tuple(bindings), body) if bindings else body


def _survey(root: Stack, unfinished: Container[Stack]) -> tuple[dict[Binder, None], set[Binder]]:
    """The binders that the visible parts of a stack lead to, and the binders that they own."""
    used: dict[Binder, None] = {}
    owned: set[Binder] = set()
    todo = [root]
    while todo:
        stack = todo.pop()
        if stack.form is ELIDED or stack in unfinished:
            continue
        head = stack.head
        found = [] if isinstance(head, Dtor) and head.arms else head_references(head)
        for binder in found:
            if binder not in used and _stand_in(binder) is None:
                used[binder] = None
                todo += filter(None, [binder.side])
        owned.update(context(stack))
        todo += [each.argument for each in stack.pending if not each.implicit]
        todo += [each.argument for each in _undecided(stack)]
        todo += [each.annotation for each in stack.open if isinstance(each.annotation, Stack)]
        if isinstance(head, Dtor):
            todo += (head.scrutinee, *head.arms)
    return used, owned


def _undecided(stack: Stack) -> list[Application]:
    """The implicit fields that a value shows."""
    places = [place for place in undecided(stack.head) if place < len(stack.pending)]
    return [stack.pending[-1 - place] for place in places]


def _stand_in(binder: Binder) -> Term | None:
    """The definition or constant that is written in place of a variable, if there is one."""
    side = binder.side
    if binder.definition is None and side and side.next is side and isinstance(side.head, Term):
        return side.head
    return binder.definition


class _Value(GetAst):
    def __init__(self, used: dict[Binder, None], unfinished: Container[Stack]) -> None:
        super().__init__()
        self.used = used
        self.unfinished = unfinished
        self.shown: set[Application] = set()

    def keeps(self, binder: Binder) -> bool:
        return binder.side is None or binder in self.used

    def as_let(self, binder: Binder) -> bool:
        return binder.side is not None

    def gathers(self, stack: Stack) -> bool:
        return True

    def shows_annotation(self, binder: Binder) -> bool:
        return binder.side is None and isinstance(binder.annotation, Stack)

    def hidden(self, application: Application) -> Term | None:
        return core.HOLE if application.implicit and application not in self.shown else None

    def number(self, stack: Stack, depth: int) -> list[tuple[Stack, int]]:
        if stack.form is ELIDED or stack in self.unfinished:
            self.terms[stack] = core.ELIDED
            return []
        self.shown.update(_undecided(stack))
        return super().number(stack, depth)

    def variable(self, binder: Binder, depth: int) -> Term:
        return _stand_in(binder) or super().variable(binder, depth)

    def type_of(self, binder: Binder, depth: int) -> Term:
        if _stand_in(binder) is None:
            return super().type_of(binder, depth)
        annotation = binder.annotation
        closed = (
            annotation.term if isinstance(annotation, Deferred) and not annotation.scope else None
        )
        return closed or core.HOLE

    def match_type(self, head: Dtor, depth: int) -> Term | None:
        return None
