"""Give contexts and stacks back: the paper's stack_dtor, and the removal of dead binders."""

from __future__ import annotations

from collections import Counter

from lampi.machine.heap import Heap
from lampi.machine.stacks import (
    COMPOUND_HEADS,
    Application,
    Binder,
    Deferred,
    Dtor,
    Group,
    Stack,
    TypeOf,
    all_stacks,
    annotation_references,
    references,
    unlink,
)
from lampi.machine.unwind import unwind


class _Destruction:
    """The fold that releases every reference in a stack. It breaks the ring as it goes, so that
    Python frees the objects at once."""

    def __init__(self, heap: Heap, stack: Stack) -> None:
        self.heap = heap
        self.todo = [stack]

    def val(self, stack: Stack) -> None:
        head = stack.head
        if type(head) is Binder:
            self.heap.release(head)
        elif type(head) is TypeOf:
            self.heap.release(head.binder)
        elif type(head) is Dtor or type(head) is Deferred:
            for binder in head.scope.values():
                self.heap.release(binder)
            if type(head) is Dtor:
                self.todo += (head.scrutinee, *head.arms)
        free_stack(self.heap, stack)

    def let_l(self, binder: Binder, value: None) -> None:
        del binder.next, binder.prev
        self._free(binder)

    def apply(self, application: Application, value: None) -> None:
        del application.next, application.prev
        self.todo.append(application.argument)

    let_a = apply

    def letrec(self, group: Group, value: None) -> None:
        del group.next, group.prev
        for member in group.members:
            if member.side is not None:
                self.todo.append(member.side)
            self._free(member)

    def _free(self, binder: Binder) -> None:
        if (annotation := _free_binder(self.heap, binder)) is not None:
            self.todo.append(annotation)


def destroy(heap: Heap, stack: Stack) -> None:
    if stack.next is stack and type(stack.head) not in COMPOUND_HEADS:
        if type(stack.head) is Binder:  # most stacks are a bare variable or constant
            heap.release(stack.head)
        del stack.next, stack.prev
        heap.freed_stacks += 1
        return
    fold = _Destruction(heap, stack)
    while fold.todo:
        unwind(fold.todo.pop(), fold)


def free_stack(heap: Heap, stack: Stack) -> None:
    """Count a stack as gone. Its contents have been moved or destroyed."""
    del stack.next, stack.prev
    heap.freed_stacks += 1


def remove(heap: Heap, binder: Binder) -> Stack:
    """Take a closed or recursive binder out of its context. Returns its right-hand side."""
    side, opener, group = binder.side, binder.opener, binder.group
    assert side is not None
    if opener is not None:
        unlink(opener)
        unlink(binder)
        del binder.next, binder.prev
    elif group is not None:
        del group.members[binder]
        if not group.members:
            unlink(group)
    if (annotation := _free_binder(heap, binder)) is not None:
        destroy(heap, annotation)
    return side


def _free_binder(heap: Heap, binder: Binder) -> Stack | None:
    """Count a binder as gone. Returns its annotation if that is a stack, still to be destroyed."""
    heap.freed_contexts += 1
    annotation = binder.annotation
    binder.side = binder.opener = binder.group = binder.annotation = None
    if isinstance(annotation, Deferred):
        for other in annotation.scope.values():
            heap.release(other)
        return None
    return annotation


def find_cycles(heap: Heap) -> tuple[list[Binder], int]:
    """The recursive binders that only refer to each other, and how many stacks it took to tell.

    Counts alone never free these. Only the groups of `heap.suspects` are looked at.
    """
    groups = dict.fromkeys(binder.group for binder in heap.suspects if binder.group is not None)
    heap.suspects.clear()
    garbage: list[Binder] = []
    cost = 0
    for group in groups:
        uses: dict[Binder, list[Binder]] = {}
        for member in group.members:
            assert member.side is not None
            found = annotation_references(member)
            for stack, _ in all_stacks(member.side):
                found += references(stack)
                cost += 1
            uses[member] = [other for other in found if other.group is group]
        inside = Counter(other for found in uses.values() for other in found)
        alive = [member for member in group.members if member.refs > inside[member]]
        while alive:
            alive += uses.pop(alive.pop(), [])
        garbage += uses
    return garbage, cost
