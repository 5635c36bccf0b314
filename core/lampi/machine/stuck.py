"""Ours: a stuck match in a result has its branches normalised, or is folded back into its call."""

from __future__ import annotations

from lampi.machine.collect import destroy
from lampi.machine.stacks import NEUTRAL, Dtor, Stack
from lampi.machine.state import Normalising, Rule, State
from lampi.machine.wind import wind
from lampi.terms.core import Lam, Match
from lampi.terms.traverse import free_indices


def examine(state: State, frame: Normalising, dtor: Dtor) -> Rule | None:
    """Branches are left as written if what is folded might rule one out, and if the match is
    stuck again within its own branches: either way, normalising them might never end."""
    term = dtor.term
    if dtor.arms or dtor.scrutinee.form is not NEUTRAL or not isinstance(term, Match):
        return None
    if term in state.calls():
        return refold
    if frame.weak or term in frame.part.matches or not (term.branches or term.default):
        return None
    return open_branches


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


def refold(state: State, stack: Stack) -> None:
    """The recursive call is left folded, as under a λ. Its arguments are normalised as usual."""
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
