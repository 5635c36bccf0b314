"""The cleaning pass of the paper's `need`: once a head is done, see to the rest of its stack.

Only a result, or the argument of a primitive that takes whole terms, is taken this far.
"""

from __future__ import annotations

from lampi.machine.stacks import (
    ELIDED,
    NEUTRAL,
    NORMAL,
    VALUE,
    Application,
    Binder,
    Dtor,
    Group,
    Stack,
)
from lampi.machine.state import Normalising, Part, Rule, State
from lampi.machine.stuck import can_refold, refold
from lampi.machine.unwind import unwind
from lampi.machine.wind import wind
from lampi.terms.core import Constructor, Lam, Match
from lampi.terms.cutoff import links


class _Parts:
    """The fold that lists what a result shows of a stack. Closed binders are left as they are:
    the dead ones are gone already, and the others are evaluated if a part needs them."""

    def __init__(self, whole: Part) -> None:
        self.whole = whole
        self.folded = whole.folded or bool(whole.stack.open)
        self.domains: list[Part] = []
        head = whole.stack.head
        self.links = iter(
            (False,) * head.data.parameters + links(head) if isinstance(head, Constructor) else ()
        )

    def val(self, stack: Stack) -> list[Part]:
        if not isinstance(stack.head, Dtor):
            return []
        inside = self.whole.matches | {stack.head.term}
        arms = [Part(arm, True, 0, inside) for arm in stack.head.arms]
        return [Part(stack.head.scrutinee, self.folded, 0, self.whole.matches), *arms]

    def let_l(self, binder: Binder, parts: list[Part]) -> list[Part]:
        if binder.side is None and isinstance(binder.annotation, Stack):
            folded = self.whole.folded or binder is not self.whole.stack.open[0]
            self.domains.append(Part(binder.annotation, folded, 0, self.whole.matches))
        return parts

    def apply(self, application: Application, parts: list[Part]) -> list[Part]:
        depth = self.whole.links + 1 if next(self.links, False) else 0
        if not application.implicit:
            parts.append(Part(application.argument, self.folded, depth, self.whole.matches))
        return parts

    def let_a(self, application: Application, parts: list[Part]) -> list[Part]:
        return parts

    def letrec(self, group: Group, parts: list[Part]) -> list[Part]:
        return parts


def next_part(state: State, frame: Normalising, stack: Stack) -> Rule | None:
    """The focus has reached its head normal form. Move it on, unless a rule must come first."""
    if can_refold(state, stack):
        return refold
    if frame.weak:
        state.waiting.pop()
        return None
    if isinstance(stack.head, Dtor) and _can_open(stack.head, frame.part):
        return open_branches
    frame.stuck |= stack.form is NEUTRAL and not state.folded
    if stack.open:
        stack.form = VALUE
    fold = _Parts(frame.part)
    parts = unwind(stack, fold)
    if parts and frame.room is not None and frame.part.links >= state.limits.items:
        stack.form = ELIDED
    else:
        frame.todo += (*reversed(parts), *fold.domains)
    while frame.todo:
        part = frame.todo.pop()
        if frame.room is not None:
            if frame.room <= 0:
                part.stack.form = ELIDED
                continue
            frame.room -= 1
        frame.part, state.focus, state.folded = part, part.stack, part.folded
        return None
    _leave(state, frame)
    return None


def _can_open(dtor: Dtor, part: Part) -> bool:
    """Branches are left as written if what is folded might rule one out, and if the match is
    stuck again within its own branches: either way, normalising them might never end."""
    term = dtor.term
    if dtor.arms or dtor.scrutinee.form is not NEUTRAL or term in part.matches:
        return False
    return isinstance(term, Match) and bool(term.branches or term.default)


def _leave(state: State, frame: Normalising) -> None:
    frame.whole.form = NEUTRAL if frame.stuck else NORMAL
    state.folded = False
    state.waiting.pop()
    waiter = state.waiting.pop() if state.waiting else state.root
    assert isinstance(waiter, Stack)
    state.focus = waiter


def open_branches(state: State, stack: Stack) -> None:
    """Wind the branches of a stuck match, so that they can be normalised."""
    dtor = stack.head
    assert isinstance(dtor, Dtor) and isinstance(dtor.term, Match)
    bodies = []
    for branch in dtor.term.branches:
        body = branch.body
        for name in reversed(branch.names):
            body = Lam(name, None, body)
        bodies.append(body)
    for body in bodies + ([dtor.term.default] if dtor.term.default else []):
        dtor.arms += (state.heap.new_stack(stack.origin),)
        wind(state.heap, dtor.arms[-1], body, dict(dtor.scope))
