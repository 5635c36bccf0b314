"""Give contexts and stacks back: the paper's stack_dtor, and the removal of dead binders."""

from __future__ import annotations

from lampi.machine.heap import Heap
from lampi.machine.stacks import (
    COMPOUND_HEADS,
    Application,
    Binder,
    Deferred,
    Dtor,
    Group,
    Stack,
    head_references,
    unlink,
)
from lampi.machine.state import State
from lampi.machine.unwind import unwind


def has_dead(heap: Heap) -> bool:
    """Whether a binder is to be collected. One may have gone with its stack, or be in use again."""
    while heap.dead and (heap.dead[-1].side is None or heap.dead[-1].refs):
        heap.dead.pop()
    return bool(heap.dead)


def collect(state: State, stack: Stack) -> None:
    """Remove a binder whose count has fallen to zero, evaluated or not."""
    destroy(state.heap, remove(state.heap, state.heap.dead.pop()))


class _Destruction:
    """The fold that releases every reference in a stack. It breaks the ring as it goes, so that
    Python frees the objects at once."""

    def __init__(self, heap: Heap, stack: Stack) -> None:
        self.heap = heap
        self.todo = [stack]

    def val(self, stack: Stack) -> None:
        for binder in head_references(stack.head):
            self.heap.release(binder)
        if type(stack.head) is Dtor:
            self.todo += (stack.head.scrutinee, *stack.head.arms)
        free_stack(self.heap, stack)

    def let_l(self, binder: Binder, value: None) -> None:
        del binder.next, binder.prev
        self.todo += _free_binder(self.heap, binder)

    def apply(self, application: Application, value: None) -> None:
        del application.next, application.prev
        self.todo.append(application.argument)

    let_a = apply

    def letrec(self, group: Group, value: None) -> None:
        del group.next, group.prev
        for member in group.members:
            if member.side is not None:
                self.todo.append(member.side)
            self.todo += _free_binder(self.heap, member)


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
    for annotation in _free_binder(heap, binder):
        destroy(heap, annotation)
    return side


def _free_binder(heap: Heap, binder: Binder) -> list[Stack]:
    """Count a binder as gone. Returns its annotation if that is a stack, still to be destroyed."""
    heap.freed_contexts += 1
    if heap.numbering:
        heap.numbering.remove(binder)
    annotation = binder.annotation
    binder.side = binder.opener = binder.group = binder.annotation = None
    if isinstance(annotation, Deferred):
        for other in annotation.scope.values():
            heap.release(other)
    return [annotation] if isinstance(annotation, Stack) else []
