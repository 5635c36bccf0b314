"""The cleaning pass of the paper's `need`: once a head is done, see to the rest of its stack.

Only a result, or the argument of a primitive that takes whole terms, is taken this far.
"""

from __future__ import annotations

from lampi.machine import stuck
from lampi.machine.stacks import ELIDED, FOLDED, NEUTRAL, NORMAL, VALUE, Dtor, Stack
from lampi.machine.state import Normalising, Part, Rule, State
from lampi.terms.core import Constructor
from lampi.terms.cutoff import links
from lampi.terms.implicits import undecided


def next_part(state: State, frame: Normalising, stack: Stack) -> Rule | None:
    """The focus has reached its head normal form. Move it on, unless a rule must come first."""
    if isinstance(stack.head, Dtor) and (rule := stuck.examine(state, frame, stack.head)):
        return rule
    if frame.weak:
        state.waiting.pop()
        return None
    frame.stuck |= stack.form is NEUTRAL and not state.folded
    if stack.open:
        stack.form = VALUE
    parts = _parts(frame.part)
    if parts and frame.room is not None and frame.part.links >= state.limits.items:
        stack.form = ELIDED
    else:
        frame.todo += reversed(parts)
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


def _parts(whole: Part) -> list[Part]:
    """What a result shows of a stack, in the order of printing. Closed binders are left as they
    are: the dead ones are gone already, and the others are evaluated if a part needs them."""
    stack, head, matches = whole.stack, whole.stack.head, whole.matches
    folded = whole.folded or bool(stack.open)
    parts = [  # the paper's `let_l`: need (c.t)
        Part(binder.annotation, whole.folded or place > 0, 0, matches)
        for place, binder in enumerate(stack.open)
        if isinstance(binder.annotation, Stack)
    ]
    if isinstance(head, Dtor):
        parts.append(Part(head.scrutinee, folded, 0, matches))
        parts += [Part(arm, True, 0, matches | {head.term}) for arm in head.arms]
    flags = (False,) * head.data.parameters + links(head) if isinstance(head, Constructor) else ()
    if stack.form is FOLDED and not folded:  # a stuck call, which may recur in its own arguments
        flags = (True,) * len(stack.pending)
    for place, application in enumerate(reversed(stack.pending)):  # its `apply`: need b
        if not application.implicit or place in undecided(head):
            depth = whole.links + 1 if place < len(flags) and flags[place] else 0
            parts.append(Part(application.argument, folded, depth, matches))
    return parts


def _leave(state: State, frame: Normalising) -> None:
    frame.whole.form = NEUTRAL if frame.stuck else NORMAL
    state.folded = False
    state.waiting.pop()
    waiter = state.waiting.pop() if state.waiting else state.root
    assert isinstance(waiter, Stack)
    state.focus = waiter
