"""Which nodes of a graph a line names with a `let`, and where that `let` can stand.

A value, and work that is used once, stand where they are used. Shared work that is not finished is
named at the front, or just inside the λ that it lies under. By name, nothing is shared.
By value, a `let` is also named until it has been evaluated.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Sequence
from dataclasses import dataclass, field

from lampi.stepping.graph import Graph, Key, Node, Ref
from lampi.terms.classes import selection
from lampi.terms.core import ELIDED, FALLBACK, Definition, Field, Lam, Match, Prim, Term, spine

_REPEATED = 120  # nodes; anything larger is named sooner than written twice


@dataclass(slots=True)
class Vertex:
    node: Node
    edges: list[Key]  # past any aliases
    parents: list[Key | None] = field(default_factory=list)  # None for the line itself
    recursive: bool = False  # an edge from within it leads back to it
    finished: bool = True
    size: int = 0
    under: set[Key] = field(default_factory=set)  # the open binders and cells that it needs


class Sharing:
    """What can be reached from `root`, without going into the nodes that are `given` a name.

    Past `room` nodes, the rest are elided. `runs` are the ids of the stacks that run actions.
    """

    def __init__(
        self,
        graph: Graph,
        root: Key,
        given: Container[Key],
        runs: Sequence[int],
        room: float,
    ) -> None:
        self._graph, self._given, self._room = graph, given, room
        self._nodes: dict[Key, Node | None] = {}
        self.passed: set[Key] = set()  # aliases too
        self.vertices: dict[Key, Vertex] = {}  # each comes after those that it leads to
        self._explore(self.path(root)[-1])
        self.named = [key for key, each in self.vertices.items() if self._is_named(key, each)]
        self.cells = self._place_cells(root, runs)
        self._find_scopes()

    @property
    def is_cut(self) -> bool:
        return len(self._nodes) >= self._room

    def path(self, key: Key) -> list[Key]:
        """The aliases from `key` on, and last what they stand for."""
        path = {key: None}
        while (node := self._node(key)) and isinstance(node.term, Ref):
            if node.binds or node.cell or node.owed or node.term.key in path:
                break
            key = node.term.key
            path[key] = None
        self.passed.update(path)
        return list(path)

    def _node(self, key: Key) -> Node | None:
        if key not in self._nodes:
            node = None if key in self._given else self._graph.node(key)
            self._nodes[key] = Node(ELIDED) if node and self.is_cut else node
        return self._nodes[key]

    def _explore(self, root: Key) -> None:
        begun: dict[Key, Vertex] = {}
        todo: list[tuple[Key, Key | None, bool]] = [(root, None, False)]
        while todo:
            key, parent, leaving = todo.pop()
            if leaving:
                self._leave(key, begun[key])
            elif node := self._node(key):
                if key not in begun:
                    begun[key] = Vertex(node, [self.path(edge)[-1] for edge in node.edges()])
                    todo.append((key, None, True))
                    todo += [(edge, key, False) for edge in reversed(begun[key].edges)]
                elif key not in self.vertices:
                    begun[key].recursive = True
                begun[key].parents.append(parent)

    def _leave(self, key: Key, vertex: Vertex) -> None:
        inner = [self.vertices[edge] for edge in vertex.edges if edge in self.vertices]
        size = 1 + sum(each.size for each in inner if not each.node.local)
        vertex.size = min(size, _REPEATED)
        if not (vertex.node.binds or vertex.node.cell):
            circular = any(self._node(edge) and edge not in self.vertices for edge in vertex.edges)
            parts_finished = not circular and all(each.finished for each in inner)
            vertex.finished = parts_finished and is_value(vertex.node.term)
        self.vertices[key] = vertex

    def _is_named(self, key: Key, vertex: Vertex) -> bool:
        """Work that a function uses from outside is shared between its calls."""
        node, parent = vertex.node, vertex.parents[0]
        if node.cell or vertex.recursive or node.local:
            return not node.cell
        by_name = self._graph.record.strategy == "name"
        is_work = not (vertex.finished or by_name or node.name == FALLBACK)
        if len(vertex.parents) > 1:
            return is_work or vertex.size == _REPEATED
        if not is_work or parent is None:
            return False
        owner = self.vertices[parent].node
        return owner.inside != node.home or any(key == self.path(k)[-1] for k in owner.owed)

    def _place_cells(self, root: Key, runs: Sequence[int]) -> dict[Key, list[Key]]:
        """The references of each run, the oldest first. One that has outlived its run is put at
        the front."""
        cells: dict[Key, list[Key]] = defaultdict(list)
        found = [key for key, each in self.vertices.items() if each.node.cell]
        for key in sorted(found, key=lambda key: self.vertices[key].node.binder):
            older = [
                run for run in runs if run in self.passed and isinstance(key, int) and run < key
            ]
            cells[older[-1] if older else root].append(key)
        return cells

    def _find_scopes(self) -> None:
        """Spread each open binder and cell from its uses towards what binds it."""
        owners = {b.key: key for key, each in self.vertices.items() for b in each.node.binds}
        uses = [(key, edge) for key, each in self.vertices.items() for edge in each.edges]
        uses += [(key, self.vertices[key].node.home) for key in self.named]
        cells = {cell for each in self.cells.values() for cell in each}
        todo: list[tuple[Key | None, Key]] = [
            (key, bound) for key, bound in uses if bound in owners or bound in cells
        ]
        while todo and self.named:
            key, bound = todo.pop()
            if key is not None and key != owners.get(bound):
                vertex = self.vertices[key]
                if bound not in vertex.under:
                    vertex.under.add(bound)
                    todo += [(parent, bound) for parent in vertex.parents]


def is_value(term: Term) -> bool:
    """Whether there is nothing to do at the head of a node's term."""
    head, applications = spine(term)
    count = sum(not each.implicit for each in applications)
    while isinstance(head, Definition) and isinstance(head.value, Prim):
        head = head.value
    if isinstance(head, Prim):
        return head.primitive.action or count < len(head.primitive.places)
    if isinstance(head, Definition) and count:
        value = head.value
        while isinstance(value, Lam) and count >= 0:
            count, value = count - (not value.implicit), value.body
        return count < 0
    if isinstance(head, Ref) or selection(head):
        return not count
    return not isinstance(head, Match | Field)
