"""Ours: evaluation by value. It adds no rule, and only sends the focus elsewhere first.

β is no step, so there is none to hold back. Instead a stack's head waits until its closed binders,
and then its pending applications, have been evaluated where they stand, from left to right.
Recursive binders, top-level constants, implicit arguments and the later clauses of a function are
still left until they are used, and so is whatever lies under an open binder.
"""

from __future__ import annotations

from lampi.machine.stacks import (
    FORCED,
    UNEVALUATED,
    Binder,
    Dtor,
    Stack,
    bare_variable,
    is_atom,
    is_evaluated,
)
from lampi.machine.state import Forcing, State
from lampi.terms.core import FALLBACK


def force_next(state: State, stack: Stack) -> bool:
    """Send the focus to what must be evaluated before the head, if anything must."""
    for binder in _newest(stack):
        assert binder.side is not None
        if is_owed(binder):
            return _force(state, stack, binder.side, binder)
        binder.status = FORCED
    if not stack.open and type(stack.head) is not Dtor:
        for application in reversed(stack.pending):
            if not application.implicit and not _is_value(application.argument):
                return _force(state, stack, application.argument, None)
    return False


def is_owed(binder: Binder) -> bool:
    """Whether a closed binder is still to be evaluated, even if nothing refers to it."""
    lazy = binder.implicit or binder.group is not None or binder.definition is not None
    lazy |= binder.name == FALLBACK
    return not (lazy or binder.side is None or _is_value(binder.side))


def resume(state: State, frame: Forcing, stack: Stack) -> None:
    """What was forced is a value: go back to the stack that owns it."""
    state.waiting.pop()
    owner = state.waiting.pop()
    assert isinstance(owner, Stack)
    state.focus = owner
    if frame.binder and not frame.binder.refs:
        state.heap.dead.append(frame.binder)


def _force(state: State, owner: Stack, part: Stack, binder: Binder | None) -> bool:
    state.waiting += (owner, Forcing(binder))
    state.focus = part
    return True


def _newest(stack: Stack) -> list[Binder]:
    """The closed binders that have come since the last look, the outermost first."""
    found = []
    node = (stack.open[0] if stack.open else stack).prev
    while node is not stack:
        if type(node) is Binder and node.definition is None:
            if node.status is not UNEVALUATED:
                break
            found.append(node)
        node = node.prev
    return found[::-1]


def _is_value(stack: Stack) -> bool:
    if stack.form is not None:
        return True
    if (variable := bare_variable(stack)) is None:
        return is_atom(stack)
    lazy = variable.group is not None or variable.definition is not None
    return not lazy or is_evaluated(variable)
