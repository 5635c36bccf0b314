"""The size-change principle of Lee, Jones and Ben-Amram (2001).

If every endless sequence of calls would make some value smaller for ever, there is no such
sequence. So look at each way for a function to come back to itself, and at what it does to sizes.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from lampi.check.totality.sizes import Change, Part
from lampi.terms.core import Term
from lampi.terms.graphs import components

# An arc says how a variable of the callee compares with one of the caller.
Graph = frozenset[tuple[Part, Part, Change]]


@dataclass(slots=True, eq=False)
class Node:
    """A function in the call graph. It has the variables of those around it too."""

    name: str
    variables: list[Part]
    parameters: list[Part]
    depth: int = 0  # how many functions are around it
    calls: list[Call] = field(default_factory=list)


@dataclass(frozen=True, slots=True, eq=False)
class Call:
    callee: Node
    graph: Graph
    term: Term
    names: Callable[[], list[str]]  # of the binders around `term`


def endless_cycle(nodes: Sequence[Node], spend: Callable[[int], None]) -> list[Call] | None:
    """Calls that lead from a node back to it, and could be repeated for ever."""
    order = {node: place for place, node in enumerate(nodes)}
    for component in components(nodes, lambda node: [call.callee for call in node.calls]):
        left = set(component)
        for start in sorted(component, key=order.__getitem__):
            if cycle := _through(start, left, spend):
                return cycle
            left.remove(start)  # An endless sequence would have to avoid it in the end.
    return None


def _through(start: Node, among: set[Node], spend: Callable[[int], None]) -> list[Call] | None:
    """Breadth first, so that the cycle is a shortest one."""
    unchanged = frozenset((each, each, Change.NO_LARGER) for each in start.variables)
    todo = deque[tuple[Node, Graph, list[Call]]]([(start, unchanged, [])])
    seen: set[tuple[Node, Graph]] = set()
    while todo:
        node, so_far, path = todo.popleft()
        for call in node.calls:
            spend(1 + len(so_far) + len(call.graph))
            graph = _compose(so_far, call.graph)
            if call.callee is start and not _descends(graph):
                return [*path, call]
            if call.callee in among and (call.callee, graph) not in seen:
                seen.add((call.callee, graph))
                todo.append((call.callee, graph, [*path, call]))
    return None


def _compose(first: Graph, second: Graph) -> Graph:
    onward: dict[Part, list[tuple[Part, Change]]] = {}
    for middle, end, change in second:
        onward.setdefault(middle, []).append((end, change))
    best: dict[tuple[Part, Part], Change] = {}
    for start, middle, change in first:
        for end, further in onward.get(middle, ()):
            best[start, end] = max(change, further, best.get((start, end), change))
    return frozenset((*ends, change) for ends, change in best.items())


def _descends(graph: Graph) -> bool:
    """Whether repeating a cycle makes a value smaller for ever: a loop of arcs has a strict one."""
    arcs: dict[Part, list[Part]] = {}
    for start, end, _ in graph:
        arcs.setdefault(start, []).append(end)
    loops = components(arcs, lambda part: arcs.get(part, ()))
    loop_of = {part: place for place, loop in enumerate(loops) for part in loop}
    return any(c is Change.SMALLER and loop_of[start] == loop_of[end] for start, end, c in graph)
