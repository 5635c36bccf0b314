"""Which nodes of a graph a line names with a `let`, and where that `let` can stand.

A value, and work that is used once, stand where they are used. Shared work that is not finished is
named at the front, or just inside the λ that it lies under. Data whose work all has names, such as
`1 :: xs`, counts as a value. By name, nothing is shared. By value, a `let` is also named until it
has been evaluated.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Sequence
from dataclasses import dataclass, field, replace

from lampi.machine.lift import FIELD
from lampi.stepping.graph import Graph, Key, Node, Ref
from lampi.stepping.halves import Half, seen
from lampi.terms.classes import selection
from lampi.terms.core import ELIDED, FALLBACK, Definition, Field, Lam, Match, Prim, Term, spine
from lampi.terms.graphs import from_the_leaves
from lampi.terms.notation import Tupled

_REPEATED = 120  # nodes; anything larger is named sooner than written twice


@dataclass(slots=True)
class Vertex:
    node: Node
    edges: list[Key]  # past any aliases
    parents: list[Key | None] = field(default_factory=list)  # None for the line itself
    circular: bool = False  # it leads to a cycle
    finished: bool = True  # it leads to no work and no cycle, except within a λ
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
        self._moved: dict[Key, Node] = {}  # for a side that has lost its binder, what it was
        self._explore(self.path(root)[-1])
        heads = (spine(each.node.term)[0] for each in self.vertices.values())
        self.patterns = {each.key: each for each in heads if isinstance(each, Half)}
        self.named = self._choose_names(self.path(root)[-1])
        self.cells = self._place_cells(root, runs)
        self._find_scopes()

    @property
    def is_cut(self) -> bool:
        return len(self._nodes) >= self._room

    def path(self, key: Key) -> list[Key]:
        """The aliases from `key` on, and last what they stand for."""
        path = {key: None}
        half = None
        while (node := self._node(key)) and node.alias is not None and node.alias not in path:
            path[key := node.alias] = None
            half = node if node.binder and node.passes else half
            if half or node.binder:
                self._moved.setdefault(key, half or node)
        self.passed.update(path)
        return list(path)

    def _node(self, key: Key) -> Node | None:
        if key not in self._nodes:
            node = None if key in self._given else seen(self._graph, key)
            self.passed.update(node.passes if node else ())
            self._nodes[key] = Node(ELIDED) if node and self.is_cut else node
        return self._nodes[key]

    def _explore(self, root: Key) -> None:
        begun: dict[Key, Vertex] = {}

        def edges(key: Key) -> list[Key]:
            if (node := self._node(key)) is None:
                return []
            begun[key] = Vertex(node, [self.path(edge)[-1] for edge in node.edges()])
            return begun[key].edges

        for key in from_the_leaves([root], edges):
            if vertex := begun.get(key):
                inner = [self.vertices[edge] for edge in vertex.edges if edge in self.vertices]
                goes_back = sum(edge in begun for edge in vertex.edges) > len(inner)
                vertex.circular = goes_back or any(each.circular for each in inner)
                parts_finished = not goes_back and all(each.finished for each in inner)
                is_done = parts_finished and not _is_work(vertex.node)
                vertex.finished = is_done or _is_opaque(vertex.node)
                self.vertices[key] = vertex
        uses = [(key, edge) for key, each in self.vertices.items() for edge in each.edges]
        for parent, key in [(None, root), *uses]:
            if vertex := self.vertices.get(key):
                vertex.parents.append(parent)
                was, node = self._moved.get(key), vertex.node
                if was and (not node.binder or (was.passes and node.name == FIELD)):
                    vertex.node = replace(
                        vertex.node, name=was.name, binder=was.binder, constant=was.constant
                    )

    def _choose_names(self, root: Key) -> list[Key]:
        """First the work that is shared. Then, of the data between, what a copy would not do for:
        it holds work that has no name, or it holds itself, or it is too large."""
        vertices = self.vertices
        named = {key for key in vertices if self._is_shared_work(key)}
        starts = [key for key in vertices if key in named or key == root]

        def between(key: Key) -> list[Key]:
            return [each for each in vertices[key].edges if each in vertices and each not in named]

        sizes: dict[Key, int] = {}
        working: set[Key] = set()
        for key in from_the_leaves(starts, between):
            named.update(each for each in between(key) if each not in sizes)  # they lead back
            node, inner = vertices[key].node, between(key)
            sizes[key] = 1 + sum(sizes[each] for each in inner)
            if _is_work(node) or not (_is_opaque(node) or working.isdisjoint(inner)):
                working.add(key)
            is_large = len(vertices[key].parents) > 1 and sizes[key] >= _REPEATED
            if is_large or (key in working and self._shares(key)):
                named.add(key)
        return [key for key, each in vertices.items() if key in named and not each.node.cell]

    def _is_shared_work(self, key: Key) -> bool:
        """So is a local function, an unfinished top-level constant, and a pattern's pair."""
        node = self.vertices[key].node
        if key in self.patterns:  # unless it lies within a larger one
            return not (isinstance(node.term, Half) and isinstance(node.term.name, Tupled))
        return node.local or ((_is_work(node) or node.constant) and self._shares(key))

    def _shares(self, key: Key) -> bool:
        """Whether the work in a node is done once for several uses. What a function uses from
        outside is shared between its calls."""
        vertex = self.vertices[key]
        node, parent = vertex.node, vertex.parents[0]
        if vertex.finished or self._graph.record.strategy == "name" or node.name == FALLBACK:
            return False
        if len(vertex.parents) > 1 or parent is None:
            return len(vertex.parents) > 1
        owner = self.vertices[parent].node
        return owner.inside != node.home or any(key == self.path(k)[-1] for k in owner.owed)

    def _place_cells(self, root: Key, runs: Sequence[int]) -> dict[Key, list[Key]]:
        """The references of each run, the oldest first. One that has outlived its run is put at
        the front."""
        cells: dict[Key, list[Key]] = defaultdict(list)
        found = [key for key, each in self.vertices.items() if each.node.cell]
        for key in sorted(found, key=lambda key: key if isinstance(key, int) else 0):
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


def _is_opaque(node: Node) -> bool:
    """A λ or a reference is a value, whatever it holds. What follows an action is part of it."""
    return any(each.lam.implicit or not each.once for each in node.binds) or node.cell


def _is_work(node: Node) -> bool:
    return not (_is_opaque(node) or is_value(node.term))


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
