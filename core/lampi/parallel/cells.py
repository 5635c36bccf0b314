"""The lazy bindings of a parallel evaluation, and how far each has got.

A binding is a `Definition`, like a top-level constant. So every term here is closed, and names
its context by hash. The definition never changes; what has been worked out is in its `Cell`.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from lampi.terms import core, reach
from lampi.terms.core import App, Constructor, Definition, Lam, Lit, Term, spine
from lampi.terms.traverse import children, free_indices, rewrite

SHARED = "shared"  # the name of every binding, since a hash counts the names of definitions

_DATA = (Lit, core.Numeral, Constructor, core.Record, core.DataType, core.Universe, core.Hole)


@dataclass(slots=True, eq=False)
class Cell:
    definition: Definition
    term: Term
    done: bool = False  # `term` is a weak head form, whose arguments are shared
    normal: bool = False  # `term` is data with nothing left to evaluate
    local: bool = False  # it is no task of its own, and each task that needs it has a copy
    unvisited: list[Need] | None = None  # while all of its arguments are needed: those still to do

    @property
    def settled(self) -> bool:
        """Whether a task can be given its value. A cycle can only be given as it was written."""
        return self.normal or (self.done and not self.definition.group)

    @property
    def is_withheld(self) -> bool:
        """Whether tasks that share it must go without it."""
        return not self.settled and not self.local

    def restart(self, term: Term) -> None:
        self.term, self.done, self.normal, self.unvisited = term, False, False, None


class Need(NamedTuple):
    """A call for a cell's weak head form or, if there is `room` for more list items, all of it."""

    cell: Cell
    room: int = 0


class Heap:
    def __init__(self) -> None:
        self.copies: dict[object, tuple[Definition, ...]] = {}  # those that `export` has made
        self._cells: dict[Definition, Cell] = {}
        self._data: set[Term] = set()
        self._mentions: dict[Term, list[reach.Mention]] = {}

    def cell(self, term: Term) -> Cell | None:
        """The cell that a term names. Functions and assumed names have none."""
        if not isinstance(term, Definition) or term.value is None or isinstance(term.value, Lam):
            return None
        return self._cells.get(term) or self._add(term, term.value)

    def new(self, term: Term) -> Cell:
        """A cell for a closed term that is no λ."""
        return self._add(Definition(SHARED, None, term), term)

    def _add(self, definition: Definition, value: Term) -> Cell:
        is_data = self.is_data(value)
        cell = Cell(definition, value, done=is_data, normal=is_data, local=_lacks_arguments(value))
        self._cells[definition] = cell
        return cell

    def share(self, term: Term) -> Term:
        """A leaf that stands for a closed term, so that copying it copies no work."""
        if isinstance(term, Lam):
            return Definition(SHARED, None, term)
        if isinstance(term, App | core.Let | core.LetRec | core.Match | core.Field):
            return self.new(term).definition
        value = self.value(term)
        return value if isinstance(value, Lit | core.Numeral) else term

    def value(self, leaf: Term) -> Term | None:
        """The weak head form of a shared term, if it is known."""
        cell = self.cell(leaf)
        return leaf if cell is None else cell.term if cell.done else None

    def finish(self, cell: Cell, term: Term) -> None:
        """Give a cell its weak head form."""
        cell.term, cell.done, cell.normal, cell.unvisited = term, True, self.is_data(term), None

    def is_data(self, term: Term) -> bool:
        """Whether a term is made of literals and constructors alone."""
        seen, todo = set(), [term]
        while todo:
            node = todo.pop()
            if node not in seen and node not in self._data:
                head, applications = spine(node)
                if not isinstance(head, _DATA):
                    return False
                seen.add(node)
                todo += [each.argument for each in reversed(applications)]
        self._data |= seen
        return True

    def uses(self, definition: Definition) -> list[reach.Mention]:
        """What a definition mentions, in its present state."""
        term = self.present(definition)
        if term is None or term is definition.value:
            return reach.uses(definition)
        if term not in self._mentions:
            self._mentions[term] = reach.mentions(term)
        return self._mentions[term]

    def present(self, definition: Definition) -> Term | None:
        """A definition's value with the work done so far. A recursive one stays as written."""
        cell = self.cell(definition)
        if cell is None or (definition.group and not cell.normal):
            return definition.value
        return cell.term


def _lacks_arguments(term: Term) -> bool:
    """Whether a term is a function given too few arguments, so that a copy repeats no work."""
    head, applications = spine(term)
    if not all(each.implicit or not children(each.argument) for each in applications):
        return False
    if isinstance(head, core.Prim):
        return len(applications) < head.primitive.arity
    function = head.value if isinstance(head, Definition) else None
    for _ in applications:
        function = function.body if isinstance(function, Lam) else None
    return isinstance(function, Lam)


def instantiate(body: Term, values: Sequence[Term], types: Sequence[Term | None] = ()) -> Term:
    """`body` with closed terms for its free variables, and their types. The last is index 0."""

    def visit(node: Term, depth: int) -> Term | None:
        if max(free_indices(node), default=-1) < depth:
            return node
        if isinstance(node, core.Var):
            return values[depth - node.index - 1]
        if isinstance(node, core.VarT):
            return (types[depth - node.index - 1] if types else None) or core.HOLE
        return None

    return rewrite(body, visit)
