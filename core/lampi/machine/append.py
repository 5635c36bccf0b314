"""The paper's appendStack: put one stack in the head position of another, by copy or by move.

Either equals `wind(stack, get_ast(source))`. The caller has released the old head.
"""

from __future__ import annotations

from lampi.machine.collect import destroy, free_stack
from lampi.machine.heap import Heap
from lampi.machine.stacks import (
    COMPOUND_HEADS,
    Application,
    Binder,
    Deferred,
    Dtor,
    Group,
    Head,
    Scope,
    Stack,
    TypeOf,
    insert,
    splice,
    unlink,
)
from lampi.machine.wind import offer_argument, push_application, wind_deferred


def append_move(heap: Heap, stack: Stack, source: Stack) -> None:
    """Hand over the spine and head of `source`, which nothing else may own."""
    if source.next is not source:
        splice(source, source, stack)
        for binder in source.open:
            offer_argument(heap, stack, binder)
        if stack.pending:
            stack.pending += source.pending
        else:
            stack.pending = source.pending
    stack.head, stack.origin = source.head, source.origin
    free_stack(heap, source)


def continue_with(heap: Heap, stack: Stack, source: Stack) -> None:
    """Move `source` into the head position, to be evaluated there."""
    append_move(heap, stack, source)
    if type(stack.head) is Deferred:
        wind_deferred(heap, stack, stack.head)


def append_copy(heap: Heap, stack: Stack, source: Stack) -> None:
    """Copy `source`. Its own binders get twins; references to others are just counted again."""
    head = source.head
    if source.next is source and type(head) not in COMPOUND_HEADS:
        if type(head) is Binder:
            head.refs += 1
        stack.head, stack.origin = head, source.origin
    else:
        Copy(heap).onto(stack, source)


def take_arguments(stack: Stack, count: int) -> list[Stack]:
    """Remove the first `count` pending applications. The caller moves or destroys each."""
    taken = []
    for _ in range(count):
        application = stack.pending.pop()
        unlink(application)
        taken.append(application.argument)
    return taken


def drop_arguments(heap: Heap, stack: Stack, count: int) -> None:
    while count:
        application = stack.pending.pop()
        application.prev.next, application.next.prev = application.next, application.prev
        destroy(heap, application.argument)
        count -= 1


class Copy:
    """One copy of a stack. `binders` and `stacks` lead from each original to its twin."""

    def __init__(self, heap: Heap) -> None:
        self.heap = heap
        self.binders: dict[Binder, Binder] = {}
        self.stacks: list[tuple[Stack, Stack]] = []

    def onto(self, stack: Stack, source: Stack) -> None:
        self.stacks.append((source, stack))
        for source, stack in self.stacks:  # grows as sub-stacks are met
            node = source.next
            while node is not source:
                if type(node) is Application:
                    push_application(stack, self._stack(node.argument), node.implicit)
                elif type(node) is Binder:
                    insert(twin := self._binder(node), stack)
                    offer_argument(self.heap, stack, twin)
                    self._annotate(node)
                elif type(node) is Group:
                    insert(self._group(node), stack)
                node = node.next
            stack.head, stack.origin = self._head(source.head), source.origin
        self.heap.note_peaks()

    def _stack(self, source: Stack) -> Stack:
        twin = self.heap.new_stack(None)
        twin.form = source.form
        self.stacks.append((source, twin))
        return twin

    def _binder(self, binder: Binder) -> Binder:
        twin = self.heap.new_binder(binder.name, binder.mark, binder.implicit)
        twin.status, twin.function = binder.status, binder.function
        self.binders[binder] = twin
        return twin

    def _annotate(self, binder: Binder) -> None:
        annotation = binder.annotation
        if type(annotation) is Stack:
            annotation = self._stack(annotation)
        elif type(annotation) is Deferred and annotation.scope:
            annotation = Deferred(annotation.term, self._scope(annotation.scope))
        self.binders[binder].annotation = annotation

    def _group(self, source: Group) -> Group:
        group = Group()
        for member in source.members:
            twin = self._binder(member)
            twin.side = member.side and self._stack(member.side)
            twin.group = group
            group.members[twin] = self.heap.suspects[twin] = None
        for member in source.members:
            self._annotate(member)
        return group

    def _head(self, head: Head) -> Head:
        if type(head) is Binder:
            return self._reference(head)
        if type(head) is Dtor:
            twin = Dtor(head.term, self._stack(head.scrutinee), self._scope(head.scope))
            twin.arms = tuple(map(self._stack, head.arms))
            return twin
        if type(head) is Deferred:
            return Deferred(head.term, self._scope(head.scope))
        if type(head) is TypeOf:
            return TypeOf(self._reference(head.binder))
        return head

    def _reference(self, binder: Binder) -> Binder:
        binder = self.binders.get(binder, binder)
        binder.refs += 1
        return binder

    def _scope(self, scope: Scope) -> Scope:
        return {level: self._reference(binder) for level, binder in scope.items()}
