"""Ours: a copy of a whole state, with the same ids, from which a history can replay."""

from __future__ import annotations

from copy import copy
from dataclasses import replace

from lampi.machine.append import Copy
from lampi.machine.heap import Heap
from lampi.machine.stacks import Binder, Stack
from lampi.machine.state import Forcing, Frame, Normalising, Part, Running, State


def clone(state: State) -> State:
    twins = Copy(Heap())
    root = Stack(0, None)
    root.form = state.root.form
    twins.onto(root, state.root)
    stacks = dict(twins.stacks)
    for stack, twin in stacks.items():
        twin.id = stack.id
    for binder, other in twins.binders.items():
        other.id, other.definition = binder.id, binder.definition

    def alive(binders: list[Binder]) -> list[Binder]:
        return [twins.binders[binder] for binder in binders if binder in twins.binders]

    def part(old: Part) -> Part:
        return replace(old, stack=stacks[old.stack])

    def frame(old: Frame) -> Frame:
        if isinstance(old, Normalising):
            todo = list(map(part, old.todo))
            return replace(old, whole=stacks[old.whole], part=part(old.part), todo=todo)
        if isinstance(old, Forcing):
            return Forcing(old.binder and twins.binders[old.binder])
        return copy(old) if isinstance(old, Running) else stacks[old]

    heap = copy(state.heap)
    heap.paired, heap.dead = alive(heap.paired), alive(heap.dead)
    heap.suspects = dict.fromkeys(alive(list(heap.suspects)))
    return replace(
        state,
        heap=heap,
        root=root,
        focus=stacks[state.focus],
        waiting=list(map(frame, state.waiting)),
        cycles=alive(state.cycles),
    )
