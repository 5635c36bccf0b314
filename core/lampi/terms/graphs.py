"""The graph algorithms that the other parts build on."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

Node = TypeVar("Node")


def from_the_leaves(
    roots: Iterable[Node], edges: Callable[[Node], Sequence[Node]]
) -> Iterator[Node]:
    """Each node once, after those that it points to, except by an edge that closes a cycle. The
    last root goes first. Depth takes no Python stack."""
    seen: set[Node] = set()
    todo = [(root, False) for root in roots]
    while todo:
        node, returning = todo.pop()
        if returning:
            yield node
        elif node not in seen:
            seen.add(node)
            todo.append((node, True))
            todo += [(other, False) for other in reversed(edges(node))]


def components(roots: Iterable[Node], edges: Callable[[Node], Iterable[Node]]) -> list[list[Node]]:
    """The strongly connected components, each after those it points to (Tarjan's algorithm)."""
    found: list[list[Node]] = []
    path: list[Node] = []
    places: dict[Node, int] = {}
    finished: set[Node] = set()

    def visit(node: Node) -> int:
        lowest = places[node] = len(path)
        path.append(node)
        for other in edges(node):
            if other not in finished:
                lowest = min(lowest, places[other] if other in places else visit(other))
        if lowest == places[node]:
            found.append(path[lowest:])
            finished.update(found[-1])
            del path[lowest:]
        return lowest

    for root in roots:
        if root not in finished:
            visit(root)
    return found


def in_order(uses: Mapping[Node, Sequence[Node]]) -> list[list[Node]]:
    """The groups that use each other, each after those it uses, else in the given order."""
    order = {each: place for place, each in enumerate(uses)}
    return [sorted(group, key=order.__getitem__) for group in components(uses, uses.__getitem__)]


def fixpoint(callers: Mapping[Node, Sequence[Node]], update: Callable[[Node], bool]) -> None:
    """Update every node, and again the callers of any whose update reports a change."""
    todo = dict.fromkeys(callers)
    while todo:
        node, _ = todo.popitem()
        if update(node):
            todo.update(dict.fromkeys(callers[node]))
