"""Ours: free the recursive binders that only refer to each other, which counting never does."""

from __future__ import annotations

from collections import Counter

from lampi.machine.collect import destroy, remove
from lampi.machine.stacks import Binder, Stack, all_stacks, annotation_references, references
from lampi.machine.state import State

# A search that visits up to this many stacks may follow any step. After a longer one the next is
# put off, so that the cost averages out to a constant for each step.
_FREE_VISITS = 50
_STEPS_PER_VISIT = 4


def search(state: State) -> bool:
    """Whether a group that has lost a reference holds dead cycles. They go to `state.cycles`.

    A member is alive if its count exceeds the references from its own group, or a live one uses it.
    """
    suspects = state.heap.suspects
    groups = dict.fromkeys(binder.group for binder in suspects if binder.group is not None)
    suspects.clear()
    visits = 0
    for group in groups:
        uses: dict[Binder, list[Binder]] = {}
        for member in group.members:
            assert member.side is not None
            found = annotation_references(member)
            for stack, _ in all_stacks(member.side):
                found += references(stack)
                visits += 1
            uses[member] = [other for other in found if other.group is group]
        inside = Counter(other for found in uses.values() for other in found)
        alive = [member for member in group.members if member.refs > inside[member]]
        while alive:
            alive += uses.pop(alive.pop(), [])
        state.cycles += uses
    state.next_sweep = state.steps + _STEPS_PER_VISIT * (visits - _FREE_VISITS)
    return bool(state.cycles)


def sweep(state: State, stack: Stack) -> None:
    for binder in state.cycles:
        if binder.side is not None:  # else it lay inside another of them
            destroy(state.heap, remove(state.heap, binder))
    state.cycles = []
