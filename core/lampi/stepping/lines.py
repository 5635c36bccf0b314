"""A state written as a line of a calculation, with the place of each node in its text."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Container, Generator, Mapping
from dataclasses import replace
from functools import partial
from itertools import chain, count, pairwise
from typing import Any, NamedTuple

from lampi.machine.get_ast import branch_of
from lampi.machine.machine import Machine
from lampi.machine.mentions import Numbering, subscripted
from lampi.machine.stacks import Dtor, Stack
from lampi.machine.state import Running
from lampi.printing import render
from lampi.stepping.graph import Graph, Key, Node, Ref, is_from_integer, parts
from lampi.stepping.halves import Half
from lampi.stepping.sharing import Sharing, is_value
from lampi.terms import core
from lampi.terms.core import HOLE, App, Binding, Definition, Lam, Lit, Prim, Term, Var
from lampi.terms.known import ZERO
from lampi.terms.notation import Tupled
from lampi.terms.primitive import BIND, NEW_REF
from lampi.terms.traverse import with_children

Range = tuple[int, int]

TESTING = "   -- testing "

_NEAREST = 50  # waiting stacks that are searched for the guard

_Writing = Generator["_Writing", Term, Term]
"""Yields the writing of each part, and is sent its term. So depth takes no Python stack."""


class Written(NamedTuple):
    text: str
    places: Mapping[Key, list[Range]]  # where each node stands
    work: list[Key]  # the nodes that a step might rewrite
    names: Mapping[Key, str]  # of the nodes that it names
    passed: Container[Key] | None  # all those that it stands for; None if it is cut short

    def lacks(self, key: Key) -> bool:
        return self.passed is not None and key not in self.passed


def write(machine: Machine, graph: Graph, width: int | None = None, known: int = 0) -> Written:
    """A local function goes by its name alone if its binder's id is less than `known`."""
    return _Writer(machine, graph, width, known, machine.root.id, {}).written()


def with_guard(line: Written, machine: Machine, graph: Graph, about: Key, width: int) -> Written:
    """If the node that a line is `about`, and lacks, lies in a guard, that follows as a comment."""
    for stack in reversed([*machine.waiting[-_NEAREST:], machine.focus]):
        call = graph.record.waiting_call(stack)
        if isinstance(stack.head, Dtor) and call and not call.halves:
            test = _Writer(machine, graph, width, 0, stack.head.scrutinee.id, line.names)
            if about in test.sharing.passed:
                return _joined(line, test.written())
    return line


def _joined(line: Written, test: Written) -> Written:
    start, places = len(line.text + TESTING), defaultdict(list, line.places)
    for key, ranges in test.places.items():
        places[key] = places[key] + [(left + start, right + start) for left, right in ranges]
    work = list(dict.fromkeys(line.work + test.work))
    return line._replace(text=line.text + TESTING + test.text, places=places, work=work)


def _runs(machine: Machine) -> list[int]:
    """The ids of the stacks that run actions, the outermost first."""
    frames = [each for each in machine.state.waiting if isinstance(each, Stack | Running)]
    return [
        stack.id
        for frame, stack in pairwise([*frames, machine.focus])
        if isinstance(frame, Running) and isinstance(stack, Stack)
    ]


class _Writer:
    """Makes one term of the nodes that `root` leads to. Those `given` a name are left out."""

    def __init__(
        self,
        machine: Machine,
        graph: Graph,
        width: int | None,
        known: int,
        root: Key,
        given: Mapping[Key, str],
    ) -> None:
        self._graph, self._width, self._known = graph, width, known
        self._root, self._given = root, given
        self._numbering = machine.state.heap.numbering or Numbering(machine.root)
        room = (width or math.inf) / 2
        self.sharing = Sharing(graph, root, given, _runs(machine), room)
        self._vertices = self.sharing.vertices
        self._defined = [key for key in self.sharing.named if not self._is_known(key)]
        self._levels: dict[Key, int] = {}  # of the names in scope
        self._spelt_here: list[int] = []  # the ids of the binders that have been named
        self._stands_for: dict[object, list[Key]] = {}  # for a part of the term, its nodes

    def _is_known(self, key: Key) -> bool:
        node = self._vertices[key].node
        return node.local and node.binder < self._known

    def name(self, key: Key) -> str:
        node, half = self._vertices[key].node, self.sharing.patterns.get(key)
        name = self._spelt(node.name, node.binder)
        return self._pattern(name, half.pattern, half.binder) if half else name

    def _pattern(self, name: str, written: str, binder: int) -> str:
        """The halves of a pair are named as their own binders are, which follow the pair's."""
        if not isinstance(written, Tupled):
            return name
        halves = [
            self._pattern(self._spelt(each, self._numbering.first(each, binder)), each, binder)
            for each in written.halves
        ]
        return Tupled.of(name, halves)

    def _spelt(self, written: str, binder: int) -> str:
        shown = self._graph.record.shown
        if shown is None or not binder:
            return str(self._numbering.name(written, binder))
        if binder not in shown:
            alive = [each.id for each in self._graph.binders.values()]
            kept = [self._vertices[each].node.binder for each in self.sharing.named]
            taken = set(map(shown.get, alive + kept + self._spelt_here))
            names = (subscripted(str(written), number) for number in chain([0], count(2)))
            shown[binder] = next(each for each in names if each not in taken)
        self._spelt_here.append(binder)
        return shown[binder]

    def written(self) -> Written:
        front = [key for key in self._defined if not self._vertices[key].under]
        waiting = [self._under(front, 0, partial(self._follow, self._root))]
        term: Any = None
        while waiting:
            try:
                waiting.append(waiting[-1].send(term))
                term = None
            except StopIteration as finished:
                waiting.pop()
                term = finished.value
        printed = render(term, width=self._width, marks=self._stands_for, equations=True)
        places: dict[Key, list[Range]] = defaultdict(list)
        for part, where in printed.ranges.items():
            for key in self._stands_for[part]:
                places[key].append(where)
        nodes = {key: each.node for key, each in self._vertices.items()}
        work = [key for key, node in nodes.items() if not (node.binds or is_value(node.term))]
        names = {key: self.name(key) for key in self.sharing.named}
        passed = None if self.sharing.is_cut else self.sharing.passed
        return Written(printed.text, places, work, names, passed)

    def _follow(self, key: Key, depth: int) -> _Writing:
        path = self.sharing.path(key)
        cells = [cell for each in path for cell in self.sharing.cells.get(each, ())]
        return (yield self._after_cells(cells, path, depth))

    def _after_cells(self, cells: list[Key], path: list[Key], depth: int) -> _Writing:
        """A reference is written as the `newRef` that would make it as it is now."""
        if not (cells := [each for each in cells if each not in self._levels]):
            term = yield self._use(path[-1], depth)
            return self._mark(term, path[:-1] if path[-1] in self._levels else path)
        cell = cells[0]
        content = yield self._term(self._vertices[cell].node.term, depth)
        self._levels[cell] = depth
        rest = yield self._under(
            self._due({cell}), depth + 1, partial(self._after_cells, cells, path)
        )
        del self._levels[cell]
        made = self._mark(App(Prim(NEW_REF), content), [cell])
        return core.apply(Prim(BIND), made, Lam(self.name(cell), None, rest))

    def _use(self, key: Key, depth: int) -> _Writing:
        if key in self._levels:
            return Var(depth - 1 - self._levels[key])
        vertex = self._vertices.get(key)
        if vertex is None:
            name = self._given.get(key) or self._graph.name(key)
            return Definition(name) if name else HOLE
        # One that holds itself could not be written out here, though it is not in scope.
        if (
            vertex.node.cell
            or self._is_known(key)
            or (vertex.circular and key in self.sharing.named)
        ):
            return Definition(self.name(key))
        return (yield self._node(vertex.node, depth))

    def _node(self, node: Node, depth: int) -> _Writing:
        lams = []
        for each in node.binds:
            domain = each.lam.annotation and (yield self._term(each.lam.annotation, depth))
            lams.append(replace(each.lam, annotation=domain))
            self._levels[each.key] = depth
            depth += 1
        bound = {each.key for each in node.binds}
        term = yield self._under(self._due(bound), depth, partial(self._body, node))
        for key in bound:
            del self._levels[key]
        for lam in reversed(lams):
            term = replace(lam, body=term)
        return term

    def _body(self, node: Node, depth: int) -> _Writing:
        term = yield self._term(node.term, depth)
        match, applications = core.spine(term)
        if not (node.arms and isinstance(match, core.Match)):
            return term
        arms = []
        for arm in node.arms:
            arms.append((yield self._follow(arm.key, depth)))
        branches = tuple(map(branch_of, match.branches, arms))
        term = replace(match, branches=branches, default=match.default and arms[-1])
        for each in applications:
            term = replace(each, function=term)
        return term

    def _due(self, bound: set[Key]) -> list[Key]:
        """The named work that could not be written until `bound` came into scope."""
        needs = {key: self._vertices[key].under for key in self._defined} if bound else {}
        return [key for key in needs if needs[key] & bound and needs[key] <= self._levels.keys()]

    def _under(self, keys: list[Key], depth: int, body: Callable[[int], _Writing]) -> _Writing:
        """`body`, under a `let` or a `letrec` for `keys`."""
        recursive = any(self._vertices[key].circular for key in keys)
        if recursive:  # in order of age, so that they keep their places from line to line
            keys = sorted(keys, key=lambda key: self._vertices[key].node.binder)
        self._levels.update((key, level) for level, key in enumerate(keys, depth))
        bindings = []
        for level, key in enumerate(keys, depth):
            node = self._vertices[key].node
            value = yield self._node(node, depth + len(keys) if recursive else level)
            bindings.append(Binding(self.name(key), None, self._mark(value, [key])))
        term = yield body(depth + len(keys))
        for key in keys:
            del self._levels[key]
        return core.wrap([tuple(bindings)] if recursive else bindings, term)

    def _term(self, term: Term, depth: int) -> _Writing:
        if isinstance(term, Half):
            if isinstance(given := self._given.get(term.key), Tupled):
                return Definition(given.halves[term.place])
            return App(term.selector, (yield self._follow(term.key, depth)))
        if isinstance(term, Ref):
            return (yield self._follow(term.key, depth))
        if isinstance(term, App) and type(term.argument) is Lit and is_from_integer(term.function):
            return term.argument
        inner = []
        for part, binders, shown in parts(term):
            inner.append((yield self._term(part, depth + binders)) if shown else part)
        return with_children(term, inner)

    def _mark(self, term: Term, keys: list[Key]) -> Term:
        """The printer tells terms apart by identity, so a constant is given one of its own."""
        if term is ZERO:
            term = core.Numeral(0)
        elif isinstance(term, Lit | core.Numeral):
            term = replace(term)
        elif isinstance(term, Definition | core.Constructor | Prim):
            term = App(term, HOLE, implicit=True)
        self._stands_for.setdefault(term, []).extend(keys)
        return term
