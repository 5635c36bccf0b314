"""Check the seven invariants of the paper's section 3, and the reference counts.

End pointers are derived from the brackets, so the check first reads them off into the paper's own
picture of a stack, a `Shape`, and then tests that picture exactly as the paper states it. What each
binder and stack records of its pairing is used for the reading, so a stack whose records and
brackets disagree is caught too.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from lampi.errors import LampiError
from lampi.machine.stacks import (
    Application,
    Binder,
    Dtor,
    Group,
    Stack,
    annotation_references,
    head_references,
    nodes,
)

INVARIANTS = {
    1: "every sub-stack ends within its owner's context, or at its owner's end",
    2: "every variable's binder is reachable from the context",
    3: "a sub-stack of the head ends at the start of the context",
    4: "the ends of right-hand sides nest like brackets",
    5: "pending applications end in order, the first nearest to the head",
    6: "no pending application ends between a binder and its application",
    7: "every open binder is reachable from every pending application",
}


class BrokenInvariant(LampiError):
    """`number` is the paper's, or 0 for a wrong reference count."""

    def __init__(self, number: int, detail: str) -> None:
        what = f"Invariant {number} ({INVARIANTS[number]})" if number else "A reference count"
        super().__init__("runtime", f"{what} is broken: {detail}.")
        self.number = number


@dataclass(frozen=True, slots=True)
class Shape:
    """Where things lie in one spine. A place counts nodes from the stack's end."""

    pairs: list[tuple[int, int, Binder]]  # of an application, and the binder that it closes
    pending: list[int]  # the outermost first
    open: list[tuple[int, Binder]]


def check(root: Stack) -> None:
    """Raise `BrokenInvariant` unless all seven hold of `root`, and each count equals a recount."""
    counts: Counter[Binder] = Counter()
    binders: list[Binder] = []
    reachable: set[Binder] = set()
    seen = {root}
    walks = [_walk(root, reachable, counts, binders)]
    while walks:
        if (found := next(walks[-1], None)) is None:
            walks.pop()
            continue
        stack, in_head = found
        if stack in seen:
            raise BrokenInvariant(3 if in_head else 1, f"stack {stack.id} ends in two places")
        seen.add(stack)
        walks.append(_walk(stack, reachable, counts, binders))
    for binder in binders:
        if binder.refs != counts[binder]:
            detail = f"{binder.name} counts {binder.refs}, and has {counts[binder]}"
            raise BrokenInvariant(0, detail)


def _walk(
    stack: Stack, reachable: set[Binder], counts: Counter[Binder], binders: list[Binder]
) -> Iterator[tuple[Stack, bool]]:
    """Yield each sub-stack while `reachable` holds just the binders from its end outwards."""

    def refer(targets: list[Binder]) -> None:
        for target in targets:
            if target not in reachable:
                raise BrokenInvariant(2, f"{target.name} is not in scope in stack {stack.id}")
        counts.update(targets)

    _check_order(_shape(stack))
    own: list[Binder] = []
    for node in nodes(stack):
        if isinstance(node, Application):
            yield node.argument, False
            continue
        members = list(node.members) if isinstance(node, Group) else [node]
        if isinstance(node, Group):
            reachable.update(members)
            yield from ((member.side, False) for member in members if member.side is not None)
        for member in members:
            refer(annotation_references(member))
            if isinstance(member.annotation, Stack):
                yield member.annotation, False
        reachable.update(members)
        own += members
    refer(head_references(stack.head))
    if isinstance(stack.head, Dtor):
        yield from ((part, True) for part in (stack.head.scrutinee, *stack.head.arms))
    reachable.difference_update(own)
    binders += own


def _shape(stack: Stack) -> Shape:
    places = {node: place for place, node in enumerate(nodes(stack))}
    unclaimed = {node for node in places if isinstance(node, Application)}

    def claim(application: Application | None, owner: str) -> int:
        if application not in unclaimed:
            raise BrokenInvariant(1, f"{owner} ends outside stack {stack.id}")
        unclaimed.remove(application)
        return places[application]

    shape = Shape([], [claim(each, "a pending application") for each in stack.pending], [])
    for node, place in places.items():
        if isinstance(node, Binder) and node.side is None:
            shape.open.append((place, node))
        elif isinstance(node, Binder):
            opener = node.opener if node.opener and node.opener.argument is node.side else None
            shape.pairs.append((claim(opener, f"the right-hand side of {node.name}"), place, node))
        elif isinstance(node, Group) and any(each.group is not node for each in node.members):
            raise BrokenInvariant(4, "a recursive binder does not end in its own group")
    if unclaimed:
        raise BrokenInvariant(1, f"an application in stack {stack.id} has no owner")
    if [binder for _, binder in shape.open] != stack.open:
        raise BrokenInvariant(7, f"stack {stack.id} has lost track of an open binder")
    return shape


def _check_order(shape: Shape) -> None:
    outermost: list[tuple[int, int, Binder]] = []  # the pairs that lie in no other
    for pair in shape.pairs:
        start, stop, binder = pair
        while outermost and start < outermost[-1][0]:
            outermost.pop()
        if start > stop or (outermost and start < outermost[-1][1]):
            raise BrokenInvariant(4, f"the right-hand side of {binder.name} crosses another")
        outermost.append(pair)
    inside = {place: binder for start, stop, binder in outermost for place in range(start, stop)}
    if shape.pending != sorted(shape.pending):
        raise BrokenInvariant(5, "a later argument ends nearer to the head than an earlier one")
    for place in shape.pending:
        if place in inside:
            raise BrokenInvariant(6, f"one ends inside the pairing of {inside[place].name}")
    for place, binder in shape.open:
        if shape.pending and shape.pending[0] < place:
            raise BrokenInvariant(7, f"a pending application cannot reach {binder.name}")
        if place in inside:
            raise BrokenInvariant(4, f"{binder.name} is open inside a pairing")
