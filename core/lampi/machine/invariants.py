"""Check the seven invariants of the paper's section 3, and the reference counts.

The invariants speak of end pointers. Those come from `substacks`, as the ones in a diagram do.
"""

from __future__ import annotations

from collections import Counter, defaultdict

from lampi.errors import LampiError
from lampi.machine.stacks import (
    Application,
    Binder,
    Dtor,
    Stack,
    all_stacks,
    annotation_references,
    context,
    head_references,
    nodes,
    references,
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

Ends = dict[Stack, Binder | None]
"""Every stack with its end pointer, owners first. None is the top, past all binders."""


class BrokenInvariant(LampiError):
    """`number` is the paper's, or 0 for a wrong reference count."""

    def __init__(self, number: int, detail: str) -> None:
        what = f"Invariant {number} ({INVARIANTS[number]})" if number else "A reference count"
        super().__init__("runtime", f"{what} is broken: {detail}.")
        self.number = number


def check(root: Stack) -> None:
    """Raise `BrokenInvariant` unless all seven hold of `root`, and each count equals a recount."""
    ends: Ends = {}
    for stack, end in all_stacks(root):
        if stack in ends:
            raise BrokenInvariant(1, f"stack {stack.id} has two owners")
        ends[stack] = end
    check_ends(ends)
    counts = Counter(binder for stack in ends for binder in references(stack))
    for stack in ends:
        _check_brackets(stack)
        for binder in context(stack):
            if binder.refs != counts[binder]:
                detail = f"{binder.name} counts {binder.refs}, and has {counts[binder]}"
                raise BrokenInvariant(0, detail)


def check_ends(ends: Ends) -> None:
    for stack in ends:
        _check_order(stack, ends)
    _check_reachable(ends)


def _check_order(stack: Stack, ends: Ends) -> None:
    """All but the second invariant. A place counts binders from the stack's end, which is 0."""
    binders = list(context(stack))
    places = {binder: place for place, binder in enumerate([ends[stack], *binders])}

    def end_of(part: Stack) -> int:
        if part not in ends or ends[part] not in places:
            raise BrokenInvariant(1, f"stack {part.id} ends outside stack {stack.id}")
        return places[ends[part]]

    head = stack.head
    for part in (head.scrutinee, *head.arms) if isinstance(head, Dtor) else ():
        if end_of(part) != len(binders):
            raise BrokenInvariant(3, f"stack {part.id} ends short of the head")
    pairs: list[range] = []  # the outermost; each runs from a side's end up to its binder
    for place, binder in enumerate(binders, 1):
        if isinstance(binder.annotation, Stack) and end_of(binder.annotation) >= place:
            raise BrokenInvariant(4, f"the annotation of {binder.name} ends inside its binder")
        if binder.side is None:
            continue
        end = end_of(binder.side)
        if binder.group is not None:
            if ends[binder.side] is not next(reversed(binder.group.members), None):
                raise BrokenInvariant(4, f"{binder.name} is recursive, and ends off its group")
            continue
        while pairs and end <= pairs[-1].start:
            pairs.pop()
        if end >= place or (pairs and end < pairs[-1].stop):
            raise BrokenInvariant(4, f"the right-hand side of {binder.name} crosses another")
        pairs.append(range(end, place))
    pending = [end_of(application.argument) for application in stack.pending]
    if pending != sorted(pending):
        raise BrokenInvariant(5, "a later argument ends nearer to the head than an earlier one")
    if between := {place for pair in pairs for place in pair[1:]}.intersection(pending):
        raise BrokenInvariant(6, f"one ends at {binders[min(between) - 1].name}")
    for binder in binders[pending[0] :] if pending else ():
        if binder.side is None:
            raise BrokenInvariant(7, f"a pending application cannot reach {binder.name}")


def _check_reachable(ends: Ends) -> None:
    """Contexts and end pointers join all binders in a tree. Walk it, keeping the current path."""
    inner: defaultdict[Binder | None, list[Binder]] = defaultdict(list)
    used: defaultdict[Binder | None, list[Binder]] = defaultdict(list)
    for stack, place in ends.items():
        for binder in context(stack):
            seen_from = ends[binder.side] if binder.group and binder.side else place
            used[seen_from] += annotation_references(binder)
            inner[place].append(binder)
            place = binder
        used[place] += head_references(stack.head)
    path: dict[Binder | None, None] = {}
    todo: list[tuple[Binder | None, int]] = [(None, 0)]
    while todo:
        place, depth = todo.pop()
        while len(path) > depth:
            path.popitem()
        path[place] = None
        for binder in used[place]:
            if binder not in path:
                raise BrokenInvariant(2, f"{binder.name} is used out of its scope")
        todo += [(binder, depth + 1) for binder in inner[place]]


def _check_brackets(stack: Stack) -> None:
    """Ours: `unwind` follows the brackets, so they must pair up as binders and stack record."""
    opened: list[Application] = []
    for node in nodes(stack):
        if isinstance(node, Application):
            opened.append(node)
        elif isinstance(node, Binder):
            opener = opened.pop() if opened else None
            if opener is not node.opener or node.side is not (opener and opener.argument):
                raise BrokenInvariant(4, f"{node.name} does not close the nearest bracket")
    if opened != stack.pending:
        raise BrokenInvariant(5, f"stack {stack.id} has lost track of a pending application")
    if stack.open != [binder for binder in context(stack) if binder.side is None]:
        raise BrokenInvariant(7, f"stack {stack.id} has lost track of an open binder")
