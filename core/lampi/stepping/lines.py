"""A state written as a line of a calculation.

A value, and work that is used once, stand where they are used. Shared work that is not finished is
named by a `let` at the front, or just inside the λ that it lies under. By name nothing is shared.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Generator, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from lampi.machine.machine import Machine
from lampi.machine.mentions import Numbering
from lampi.machine.stacks import Dtor, Stack
from lampi.machine.state import Running
from lampi.printing import render
from lampi.stepping.graph import Graph, Key, Node, Record, Ref, parts
from lampi.terms import core
from lampi.terms.core import ELIDED, HOLE, App, Binding, Definition, Lam, Match, Prim, Term, Var
from lampi.terms.known import ZERO
from lampi.terms.primitive import BIND, NEW_REF
from lampi.terms.traverse import with_children

_REPEATED = 120  # nodes; anything larger is named, not written twice
_Writing = Generator["_Writing", Term, Term]
Range = tuple[int, int]


class Written(NamedTuple):
    text: str
    places: dict[Key, list[Range]]  # where each node stands
    work: list[Key]  # the nodes that a step might rewrite


def write(
    machine: Machine,
    record: Record,
    about: Collection[Key | None] = (),
    *,
    width: int | None = None,
    known: int = 0,
) -> Written:
    """If work `about` which the line is lies in a guard, that follows it as a comment.

    The text of a local function is left out if its binder's id is less than `known`.
    """
    graph = Graph(machine.root, record, machine.state.steps)
    line = _Line(machine, graph, machine.root.id, known)
    written = line.written(width)
    if all(key is None or key in line.passed for key in about):
        return written
    for stack in reversed([*machine.waiting, machine.focus]):
        if isinstance(stack.head, Dtor) and record.waiting_call(stack):
            test = _Line(machine, graph, stack.head.scrutinee.id, known, line)
            if any(key in test.passed and key not in line.passed for key in about):
                return _joined(written, "   -- testing ", test.written(width))
    return written


def call_titles(machine: Machine, record: Record, width: int) -> dict[int, str]:
    """The call that each waiting match came from, by the id of its stack."""
    graph = Graph(machine.root, record, machine.state.steps)
    titles = {}
    for stack in graph.stacks.values():
        if call := record.waiting_call(stack):
            titles[stack.id] = _title(graph, call.term, width)
    return titles


def _title(graph: Graph, call: Term, width: int) -> str:
    """Only as much is read as can show, since a state may hold thousands of waiting calls."""
    room = width

    def fill(term: Term) -> Term:
        nonlocal room
        room -= 1
        if not isinstance(term, Ref):
            inner = [fill(part) if shown and room > 0 else ELIDED for part, _, shown in parts(term)]
            return with_children(term, inner)
        node = graph.node(term.key)
        if node is None or node.local or node.cell:
            binder = graph.binders.get(term.key) if isinstance(term.key, int) else None
            return Definition(node.name if node else binder.name if binder else "_")
        body = fill(node.term) if room > 0 else ELIDED
        for each in reversed(node.binds):
            body = replace(each.lam, annotation=None, body=_bound(body, each.lam.name))
        return body

    return render(fill(call), width=width).text


def _bound(body: Term, name: str) -> Term:
    from lampi.terms.traverse import rewrite, shift

    def visit(node: Term, depth: int) -> Term | None:
        is_it = isinstance(node, Definition) and node.value is None and node.name == name
        return Var(depth) if is_it else None

    return rewrite(shift(body, 1), visit)


def _joined(first: Written, between: str, second: Written) -> Written:
    start, places = len(first.text + between), defaultdict(list, first.places)
    for key, ranges in second.places.items():
        places[key] = places[key] + [(left + start, right + start) for left, right in ranges]
    work = list(dict.fromkeys(first.work + second.work))
    return Written(first.text + between + second.text, places, work)


@dataclass(slots=True)
class _Vertex:
    node: Node
    edges: list[Key] = field(default_factory=list)  # past any aliases
    parents: list[Key] = field(default_factory=list)
    recursive: bool = False  # an edge from within it leads back to it
    finished: bool = True
    size: int = 0
    named: bool = False
    repeated: bool = False  # it is written in more than one place
    under: set[Key] = field(default_factory=set)  # the open binders and cells that it needs


class _Line:
    """Finds what can be reached from `root`, settles what to name, and writes the term."""

    def __init__(
        self, machine: Machine, graph: Graph, root: Key, known: int, outer: _Line | None = None
    ) -> None:
        self._graph, self._known = graph, known
        self._by_name = machine.strategy == "name"
        self._numbering = machine.state.heap.numbering or Numbering(machine.root)
        self._given = {key: outer._name(key) for key in outer._named} if outer else {}
        self._nodes: dict[Key, Node | None] = {}
        self._vertices: dict[Key, _Vertex] = {}  # each after those that it leads to
        self.passed: set[Key] = set()
        self._root = root
        self._explore(self._target(root))
        self._choose_names()
        self._named: list[Key] = [key for key, each in self._vertices.items() if each.named]
        self._cells = self._place_cells(machine)
        self._find_scopes()
        self._levels: dict[Key, int] = {}
        self._stands_for: dict[object, list[Key]] = {}

    def _node(self, key: Key) -> Node | None:
        if key not in self._nodes:
            self._nodes[key] = None if key in self._given else self._graph.node(key)
        return self._nodes[key]

    def _path(self, key: Key) -> list[Key]:
        """The aliases from `key` on, and last what they stand for."""
        path = {key: None}
        while (node := self._node(key)) and isinstance(node.term, Ref):
            if node.binds or node.cell or node.term.key in path:
                break
            path[key := node.term.key] = None
        self.passed.update(path)
        return list(path)

    def _target(self, key: Key) -> Key:
        return self._path(key)[-1]

    def _explore(self, root: Key) -> None:
        begun: dict[Key, _Vertex] = {}
        todo: list[tuple[Key, Key | None, bool]] = [(root, None, False)]
        while todo:
            key, parent, leaving = todo.pop()
            if leaving:
                self._leave(key, begun[key])
            elif node := self._node(key):
                if key not in begun:
                    begun[key] = _Vertex(node, list(map(self._target, node.edges())))
                    todo.append((key, None, True))
                    todo += [(edge, key, False) for edge in reversed(begun[key].edges)]
                elif key not in self._vertices:
                    begun[key].recursive = True
                begun[key].parents.append(parent)

    def _leave(self, key: Key, vertex: _Vertex) -> None:
        inner = [self._vertices[edge] for edge in vertex.edges if edge in self._vertices]
        inner = [each for each in inner if not (each.recursive or each.node.local)]
        vertex.size = 1 + sum(min(each.size, _REPEATED) for each in inner)
        if not (vertex.node.binds or vertex.node.cell):
            vertex.finished = _is_value(vertex.node.term) and all(e.finished for e in inner)
        self._vertices[key] = vertex

    def _choose_names(self) -> None:
        for vertex in reversed(self._vertices.values()):
            node = vertex.node
            parents = [self._vertices[key] for key in vertex.parents if key is not None]
            shared = len(vertex.parents) > 1 or any(
                each.repeated and _innermost(each.node) == _outside(each.node, node)
                for each in parents
            )
            is_work = not (vertex.finished or self._by_name) or vertex.size > _REPEATED
            vertex.named = not node.cell and (
                vertex.recursive or node.local or (shared and is_work)
            )
            vertex.repeated = node.local or (shared and not vertex.named)

    def _place_cells(self, machine: Machine) -> dict[Key, list[Key]]:
        """A reference is written as the `newRef` that would make it, where its run has got to."""
        frames = [*machine.state.waiting, machine.focus]
        runs = [
            next(each.id for each in frames[place:] if isinstance(each, Stack))
            for place, frame in enumerate(frames)
            if isinstance(frame, Running)
        ]
        cells: dict[Key, list[Key]] = defaultdict(list)
        for key, vertex in self._vertices.items():
            if vertex.node.cell:
                older = [run for run in runs if run in self.passed and run < _age(key)]
                cells[older[-1] if older else self._root].append(key)
        return {run: sorted(keys, key=_age) for run, keys in cells.items()}

    def _find_scopes(self) -> None:
        """Spread each open binder and cell from its uses towards what binds it."""
        owners = {b.key: key for key, each in self._vertices.items() for b in each.node.binds}
        owners |= {cell: self._target(run) for run in self._cells for cell in self._cells[run]}
        todo = [
            (key, bound)
            for key, vertex in self._vertices.items()
            for bound in [*vertex.edges, *[vertex.node.home] * vertex.named]
            if bound in owners
        ]
        while todo and self._named:
            key, bound = todo.pop()
            if key is not None and key != owners[bound]:
                vertex = self._vertices[key]
                if bound not in vertex.under:
                    vertex.under.add(bound)
                    todo += [(parent, bound) for parent in vertex.parents]

    def _name(self, key: Key) -> str:
        node = self._vertices[key].node
        return self._numbering.name(node.name, node.binder)

    def written(self, width: int | None) -> Written:
        waiting = [self._scope(None, 0, self._edge(self._root))]
        term: Any = None
        while waiting:  # one loop runs the generators, so that depth takes no Python stack
            try:
                waiting.append(waiting[-1].send(term))
                term = None
            except StopIteration as finished:
                waiting.pop()
                term = finished.value
        printed = render(term, width=width, marks=self._stands_for)
        places: dict[Key, list[Range]] = defaultdict(list)
        for part, where in printed.ranges.items():
            for key in self._stands_for[part]:
                places[key].append(where)
        work = [key for key, each in self._vertices.items() if _is_work(each.node)]
        return Written(printed.text, places, work)

    def _edge(self, key: Key) -> Any:
        return lambda depth: self._follow(key, depth)

    def _follow(self, key: Key, depth: int) -> _Writing:
        path = self._path(key)
        cells = [cell for each in path for cell in self._cells.get(each, ()) if each == key]
        term = yield self._with_cells(cells, path[-1], depth)
        return self._mark(term, path[:-1] if path[-1] in self._levels else path)

    def _with_cells(self, cells: list[Key], key: Key, depth: int) -> _Writing:
        if not cells:
            if key in self._levels:
                return Var(depth - 1 - self._levels[key])
            if key in self._vertices and not self._vertices[key].node.cell:
                return (yield self._body(key, depth))
            binder = self._graph.binders.get(key) if isinstance(key, int) else None
            name = self._given.get(key) or (binder and binder.name)
            return Definition(name) if name else HOLE
        cell = cells[0]
        content = yield self._term(self._vertices[cell].node.term, depth)
        self._levels[cell] = depth
        rest = yield self._scope(
            {cell}, depth + 1, lambda depth: self._with_cells(cells[1:], key, depth)
        )
        del self._levels[cell]
        first = App(Prim(NEW_REF), content)
        return core.apply(Prim(BIND), first, Lam(self._name(cell), None, rest))

    def _body(self, key: Key, depth: int) -> _Writing:
        node, lams = self._vertices[key].node, []
        for each in node.binds:
            domain = each.lam.annotation and (yield self._term(each.lam.annotation, depth))
            lams.append(replace(each.lam, annotation=domain))
            self._levels[each.key] = depth
            depth += 1
        bound = {each.key for each in node.binds}
        term = yield self._scope(bound, depth, lambda depth: self._applied(node, depth))
        for key in bound:
            del self._levels[key]
        for lam in reversed(lams):
            term = replace(lam, body=term)
        return term

    def _applied(self, node: Node, depth: int) -> _Writing:
        term = yield self._term(node.term, depth)
        if not node.arms:
            return term
        match, applications = core.spine(term)
        assert isinstance(match, Match)
        bodies = []
        for arm, names in zip(node.arms, [*(b.names for b in match.branches), ()], strict=False):
            body = yield self._follow(arm.key, depth)
            for _ in names:
                body = body.body if isinstance(body, Lam) else body
            bodies.append(body)
        branches = [replace(b, body=body) for b, body in zip(match.branches, bodies, strict=False)]
        term = replace(match, branches=tuple(branches), default=match.default and bodies[-1])
        for each in applications:
            term = replace(each, function=term)
        return term

    def _scope(self, bound: set[Key] | None, depth: int, body: Any) -> _Writing:
        """`body`, under the names of the work that can be written once `bound` is in scope."""
        keys = list(self._due(bound))
        recursive = any(self._vertices[key].recursive for key in keys)
        self._levels.update((key, level) for level, key in enumerate(keys, depth))
        bindings = []
        for level, key in enumerate(keys, depth):
            node = self._vertices[key].node
            value: Term = ELIDED
            if not (node.local and node.binder < self._known):
                value = yield self._body(key, depth + len(keys) if recursive else level)
            bindings.append(Binding(self._name(key), None, self._mark(value, [key])))
        term = yield body(depth + len(keys))
        for key in keys:
            del self._levels[key]
        return core.wrap([tuple(bindings)] if recursive else bindings, term)

    def _due(self, bound: set[Key] | None) -> Iterator[Key]:
        for key in self._named if bound is None or bound else ():
            under = self._vertices[key].under
            if under & bound and under <= self._levels.keys() if bound else not under:
                yield key

    def _term(self, term: Term, depth: int) -> _Writing:
        if isinstance(term, Ref):
            return (yield self._follow(term.key, depth))
        inner = []
        for part, binders, shown in parts(term):
            inner.append((yield self._term(part, depth + binders)) if shown else part)
        return with_children(term, inner)

    def _mark(self, term: Term, keys: list[Key]) -> Term:
        """The printer tells terms apart by identity, so a leaf is replaced by one of its own."""
        if term is ZERO:
            term = core.Numeral(0)
        elif isinstance(term, core.Lit | core.Numeral):
            term = replace(term)
        elif not parts(term) and not isinstance(term, Var):
            return term
        self._stands_for.setdefault(term, []).extend(keys)
        return term


def _age(key: Key) -> int:
    return key if isinstance(key, int) else 0


def _innermost(node: Node) -> Key | None:
    explicit = [each.key for each in node.binds if not each.lam.implicit]
    return explicit[-1] if explicit else node.home


def _outside(parent: Node, node: Node) -> Key | None:
    return _innermost(parent) if _innermost(parent) != node.home or node.home is None else HOLE


def _is_value(term: Term) -> bool:
    """Whether there is nothing to do at the head."""
    head, applications = core.spine(term)
    count = sum(not each.implicit for each in applications)
    while isinstance(head, Definition) and isinstance(head.value, Prim):
        head = head.value
    if isinstance(head, Prim):
        return head.primitive.action or count < len(head.primitive.places)
    if isinstance(head, Definition) and isinstance(value := head.value, Lam):
        while isinstance(value, Lam) and count >= 0:
            count, value = count - (not value.implicit), value.body
        return count < 0 or not any(not each.implicit for each in applications)
    return not isinstance(head, Match | core.Field) and not (
        isinstance(head, Ref | Definition) and count
    )


def _is_work(node: Node) -> bool:
    return not (node.binds or node.cell or _is_value(node.term))
