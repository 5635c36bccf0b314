"""Ours: fold a stuck match back into the recursive call that it came from."""

from __future__ import annotations

from lampi.machine.collect import destroy
from lampi.machine.stacks import NEUTRAL, Dtor, Stack
from lampi.machine.state import Normalising, State
from lampi.machine.wind import wind
from lampi.terms.traverse import free_indices


def can_refold(state: State, stack: Stack) -> bool:
    dtor = stack.head
    if not isinstance(dtor, Dtor) or dtor.arms or dtor.scrutinee.form is not NEUTRAL:
        return False
    return dtor.term in state.calls()


def refold(state: State, stack: Stack) -> None:
    """The call is then left folded, as under a λ. Its arguments are normalised as usual."""
    heap, dtor, frame = state.heap, stack.head, state.waiting[-1]
    assert isinstance(dtor, Dtor) and isinstance(frame, Normalising)
    call, scope = state.calls()[dtor.term], dict(dtor.scope)
    if 0 in free_indices(call):
        scope[0] = heap.let("x", dtor.scrutinee, stack)
    else:
        destroy(heap, dtor.scrutinee)
    wind(heap, stack, call, scope, 1)
    for binder in dtor.scope.values():
        heap.release(binder)
    frame.stuck |= not state.folded
    state.folded = True
