"""Ours: lifting moves the work inside a right-hand side out of it, so that its copies share it."""

from __future__ import annotations

from lampi.machine.heap import Heap
from lampi.machine.stacks import (
    Application,
    Binder,
    Dtor,
    Group,
    Node,
    Stack,
    insert,
    is_atom,
    splice,
    unlink,
)
from lampi.terms.classes import is_class, methods, superclass_count
from lampi.terms.core import Constructor, Record
from lampi.terms.known import CONS
from lampi.terms.notation import Method

FIELD = "field"  # the name of a binder for an argument of a constructor


def has_work(side: Stack) -> bool:
    """Whether a copy of `side`, which is in weak head form, would repeat any work."""
    if side.open:
        return side.next is not side.open[0]
    node = side.next
    while type(node) is Application and node.binder is None and is_atom(node.argument):
        node = node.next
    return node is not side or (type(side.head) is Dtor and not is_atom(side.head.scrutinee))


def lift(heap: Heap, binder: Binder) -> None:
    """Move the closed binders of a right-hand side into the enclosing context, and bind its
    arguments there. Those that leave a letrec may refer to it, so they join its group."""
    side, group = binder.side, binder.group
    place = binder.opener or group
    assert side is not None and place is not None
    outside = place.prev
    while True:
        if not side.open:
            bind_arguments(heap, side)
        hoist_context(side, place)
        if side.open or type(side.head) is not Dtor:
            break
        side = side.head.scrutinee  # it is stuck, and would be copied too
    if group is not None:
        absorb(group, outside.next, group)
    heap.note_peaks()


def gather(stack: Stack) -> Node:
    """Bring the pending applications next to the head. Returns what follows the context."""
    for application in stack.pending:
        unlink(application)
        insert(application, stack)
    return stack.pending[0] if stack.pending else stack


def hoist_context(stack: Stack, before: Node) -> None:
    """Move the closed binders that no open binder covers into another spine."""
    splice(stack, stack.open[0] if stack.open else gather(stack), before)


def bind_arguments(heap: Heap, stack: Stack) -> None:
    """Make every pending application an atom, by giving it a binder of its own."""
    first = gather(stack)
    for place, application in enumerate(reversed(stack.pending)):
        if not is_atom(application.argument):
            name = _argument_name(stack, place)
            binder = heap.let(name, application.argument, first, application.implicit)
            application.argument = heap.new_stack(application.argument.origin)
            application.argument.head = binder
            binder.refs = 1


def _argument_name(stack: Stack, place: int) -> str:
    head = stack.head
    if stack.pending[-1 - place].implicit:
        return "T"
    if head is CONS:
        return "x" if place == 1 else "xs"
    if isinstance(head, Constructor) and is_class(head.data):
        names = [*["instance"] * superclass_count(head.data), *methods(head.data)]
        return Method(names[place - head.data.parameters])
    if isinstance(head, Record):
        return head.labels[place - 1]
    return FIELD if isinstance(head, Constructor) else "arg"


def absorb(group: Group, first: Node, stop: Node) -> None:
    """Make recursive the binders of the balanced run from `first` up to `stop`, beside `group`."""
    run = []
    while first is not stop:
        run.append(first)
        first = first.next
    for node in run:
        unlink(node)
        if type(node) is Binder:
            del node.next, node.prev
            node.opener, node.group = None, group
            group.members[node] = None
        elif type(node) is Group:
            group = _merge(group, node)


def _merge(group: Group, other: Group) -> Group:
    """One group in the place of `group`. The larger lives on, so few members are touched."""
    if len(other.members) > len(group.members):
        insert(other, group)
        unlink(group)
        group, other = other, group
    for member in other.members:
        member.group = group
    group.members.update(other.members)
    return group
