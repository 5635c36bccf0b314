"""The machine's bindings as units of work: make one, give it a value, and see what it reaches."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Iterator
from itertools import islice

from lampi.machine.append import append_copy, append_move
from lampi.machine.collect import destroy, remove
from lampi.machine.heap import Heap
from lampi.machine.stacks import (
    UNEVALUATED,
    Binder,
    Deferred,
    Stack,
    all_stacks,
    context,
    references,
    splice,
    substacks,
)
from lampi.machine.wind import wind
from lampi.parallel.tasks import DATA
from lampi.terms.core import Term

_SMALL_CALL = 24  # stacks


def is_variable(stack: Stack) -> bool:
    return isinstance(stack.head, Binder) and not stack.pending


def bind(heap: Heap, stack: Stack) -> Binder:
    """The variable that a stack is. One that is none becomes `let task = stack in task`."""
    if isinstance(stack.head, Binder) and not stack.pending:
        return stack.head
    stack.head = binder = heap.let("task", _take_contents(heap, stack), stack)
    binder.refs = 1
    return binder


def assign(heap: Heap, binder: Binder, value: Term) -> None:
    """Replace a right-hand side with the value that it has been found to have."""
    if (side := binder.side) is not None:
        destroy(heap, _take_contents(heap, side))
        wind(heap, side, value, {})
        binder.status = UNEVALUATED


def _take_contents(heap: Heap, stack: Stack) -> Stack:
    contents = heap.new_stack(stack.origin)
    splice(stack, stack, contents)
    contents.head, contents.pending, contents.open = stack.head, stack.pending, stack.open
    stack.pending, stack.open, stack.form = [], [], None
    return contents


class Calls:
    """Copies of small calls as they began. One that becomes a task is put back as it was, since a
    call is quicker to send and to compile than the middle of its body."""

    def __init__(self, heap: Heap) -> None:
        self._heap = heap
        self._copies: dict[Stack, Stack] = {}

    def keep(self, call: Stack) -> None:
        if call not in self._copies and not any(islice(all_stacks(call), _SMALL_CALL, None)):
            self._copies[call] = copy = self._heap.new_stack(None)
            append_copy(self._heap, copy, call)

    def restore(self, call: Stack) -> None:
        if copy := self._copies.pop(call, None):
            destroy(self._heap, _take_contents(self._heap, call))
            append_move(self._heap, call, copy)

    def forget(self) -> None:
        while self._copies:
            destroy(self._heap, self._copies.popitem()[1])


def collect(heap: Heap) -> None:
    """Remove the dead binders now, so that no evaluation starts inside one."""
    while heap.dead:
        if (binder := heap.dead.pop()).side is not None and not binder.refs:
            destroy(heap, remove(heap, binder))


def reachable(start: Stack) -> Iterator[Stack]:
    """A stack, its sub-stacks and the right-hand sides that they refer to, the nearest first."""
    seen, todo = {start}, deque([start])
    while todo:
        yield (stack := todo.popleft())
        inner = [part for part, _ in substacks(stack)]
        for found in (*inner, *(binder.side for binder in references(stack))):
            if found is not None and found not in seen:
                seen.add(found)
                todo.append(found)


def is_data(start: Stack) -> bool:
    """Whether a stack reaches nothing but constructors, literals and types."""
    return all(isinstance(stack.head, DATA | Binder | Deferred) for stack in reachable(start))


def private_to(owner: Binder) -> set[Binder]:
    """A binder, and those that nothing refers to except through it."""
    private, uses = {owner}, Counter[Binder]()
    todo = [owner]
    while todo:
        side = todo.pop().side
        stacks = [stack for stack, _ in all_stacks(side)] if side else []
        owned = {binder for stack in stacks for binder in context(stack)}
        for binder in (each for stack in stacks for each in references(stack)):
            uses[binder] += 1
            if uses[binder] == binder.refs and binder not in owned and binder not in private:
                private.add(binder)
                todo.append(binder)
    return private
