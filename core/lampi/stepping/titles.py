"""Stacks in a few characters, in the words of a line: the titles of a diagram's waiting calls."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from lampi.machine.mentions import Mention, Numbering
from lampi.machine.stacks import Stack
from lampi.printing import show
from lampi.stepping.graph import Graph, Key, Node, Ref, parts
from lampi.stepping.halves import Half, seen
from lampi.terms.core import ELIDED, Definition, Term, spine
from lampi.terms.known import CONS
from lampi.terms.traverse import with_children

# How many calls are shown within each other, and whether a whole list counts as one.
_OUTLINE = [(0, True)]
_DETAILS = [(4, True), (3, True), (2, True), (1, True), (1, False), *_OUTLINE]


@dataclass(frozen=True, slots=True)
class Titles:
    """It reads the state of the `graph`, whose line gives some nodes `names`."""

    graph: Graph
    names: Mapping[Key, str]
    numbering: Numbering

    def is_call(self, stack: Stack) -> bool:
        """Whether its head is a match that chooses among a function's equations."""
        return self.graph.record.waiting_call(stack, self.graph.position) is not None

    def of(self, stack: Stack, length: int, *, outline: bool = False) -> str:
        """If it is too long, the innermost calls go first: `insert 3 (insert 1 …)`. An `outline`
        has none of them. Even that may be longer than `length`."""
        term = self.graph.read(stack).term
        for depth, lists in _OUTLINE if outline else _DETAILS:
            text = show(self._filled(term, depth, lists, length), width=2 * length)
            if len(text) <= length:
                break
        return text

    def _filled(self, term: Term, depth: int, lists: bool, room: int) -> Term:
        """With at most `room` nodes."""

        def fill(term: Term, depth: int, around: Term) -> Term:
            nonlocal room
            if not isinstance(term, Ref):
                inner = [fill(p, depth, around) if shown else p for p, _, shown in parts(term)]
                return with_children(term, inner)
            if isinstance(term, Half):
                return Definition(self.numbering.spell(Mention(term.name, term.binder, new=True)))
            node, room = seen(self.graph, term.key), room - 1
            if node is None:
                return Definition(self.graph.name(term.key) or "_")
            if name := self._name(term.key, node):
                return Definition(name)
            head, applications = spine(node.term)
            is_level = lists and head is around is CONS
            depth -= not (is_level or all(each.implicit for each in applications))
            if node.binds or min(depth, room) < 0:
                return ELIDED
            return fill(node.term, depth, around if isinstance(node.term, Ref) else head)

        return fill(term, depth, spine(term)[0])

    def _name(self, key: Key, node: Node) -> str | None:
        """A function or a reference goes by the name that it has in the diagram."""
        if node.binder and (node.binds or node.cell):
            return self.numbering.name(node.name, node.binder)
        return self.names.get(key)
