"""A cell as a closed term for an engine, with the values that are known so far put in."""

from __future__ import annotations

from collections.abc import Collection, Container, Iterable
from dataclasses import replace

from lampi.host.recursion import deep_recursion
from lampi.limits import Limits
from lampi.parallel.cells import Cell, Heap
from lampi.parallel.tasks import stand_in
from lampi.terms.core import Binding, Definition, LetRec, Term, Var
from lampi.terms.digest import digest
from lampi.terms.reach import mentions
from lampi.terms.traverse import rewrite


def shared_cells(heap: Heap, owners: Collection[Cell]) -> set[Cell]:
    """The owners, and the unevaluated cells that two of them reach, not through a third."""
    starts = {owner.definition for owner in owners}
    reached: dict[Definition, Cell | None] = {}  # by one owner, or None for several
    todo: list[tuple[Definition, Cell | None]] = [(each.definition, each) for each in owners]
    while todo:
        definition, owner = todo.pop()
        for used in heap.uses(definition):
            if not isinstance(used, Definition) or used in starts:
                continue
            if used not in reached or reached[used] not in (owner, None):
                reached[used] = None if used in reached else owner
                todo.append((used, reached[used]))
    cells = [heap.cell(definition) for definition, owner in reached.items() if owner is None]
    return {cell for cell in (*owners, *cells) if cell and cell.is_withheld}


def written_out(term: Term, declared: Container[Term], limits: Limits) -> Term:
    """A term with the values of all but the `declared` names put in, as letrec if recursive."""
    values: dict[Definition, Term] = {}

    def inside(group: tuple[Definition, ...], body: Term) -> Term:
        def visit(node: Term, depth: int) -> Term | None:
            if not isinstance(node, Definition) or node in declared or node.value is None:
                return None
            if node in group:
                return Var(depth + group[::-1].index(node))
            if node not in values:
                values[node] = letrec(node) if node.group else inside((), node.value)
            return values[node]

        return rewrite(body, visit)

    def letrec(member: Definition) -> Term:
        group = member.group
        bindings = [Binding(each.name, None, inside(group, each.value or each)) for each in group]
        return LetRec(tuple(bindings), inside(group, member))

    with deep_recursion(limits, "depth", limits.depth):
        return inside((), term)


class Exporter:
    """Copies the definitions that reach a changed cell, and keeps the others as they are.

    A `withheld` cell becomes a stand-in, which stops the task that needs it and names the cell.
    """

    def __init__(self, heap: Heap, withheld: Collection[Cell] = ()) -> None:
        self._heap = heap
        self._withheld = withheld
        self._copies: dict[Term, Term] = {}
        self._lacks: dict[Term, frozenset[Cell]] = {}

    def term(self, term: Term) -> Term:
        self._copy_all(each for each in mentions(term) if isinstance(each, Definition))
        return self._renamed(term)

    def task(self, cell: Cell) -> tuple[Term, frozenset[Cell]]:
        """A withheld cell's own term, and the other withheld cells that it reaches."""
        if cell.definition.group:
            inner = Exporter(self._heap, set(self._withheld) - {cell})
            return inner.term(cell.definition), inner._lacks[cell.definition]
        return self.term(cell.term), self._lacking(self._heap.uses(cell.definition))

    def _copy_all(self, definitions: Iterable[Definition]) -> None:
        """Copy each definition after those that it uses.

        Work on a recursive binding can tie others in a cycle. The reference that would close it
        goes to the definition as it was written, which means the same and has no such cycle.
        """
        begun: set[Definition] = set()
        todo = [(definition, False) for definition in definitions]
        while todo:
            definition, returning = todo.pop()
            if definition in self._copies or (definition in begun and not returning):
                continue
            group = definition.group or (definition,)
            kept = [member for member in group if self._heap.cell(member) not in self._withheld]
            used = [
                each
                for member in kept
                for each in self._heap.uses(member)
                if isinstance(each, Definition) and each not in group
            ]
            if returning:
                self._copy(group, used)
            else:
                begun.update(group)
                todo += [(definition, True), *((each, False) for each in used)]

    def _copy(self, group: tuple[Definition, ...], used: list[Definition]) -> None:
        cells = [self._heap.cell(member) for member in group]
        withheld = {cell.definition: cell for cell in cells if cell and cell in self._withheld}
        values = [None if each in withheld else self._heap.present(each) for each in group]
        self._lacks.update(dict.fromkeys(group, self._lacking(used).union(withheld.values())))
        parts = (*values, *(self._copies.get(each, each) for each in used))
        if parts == (*(each.value for each in group), *used):
            self._copies.update(zip(group, group, strict=True))
            return
        # A copy is kept, so that what has not changed is hashed and sent only once.
        known = self._heap.copies.get((group, parts))
        copies = known or tuple(replace(each, derived={}) for each in group)
        self._copies.update(zip(group, copies, strict=True))
        if known is None:
            self._heap.copies[group, parts] = copies
            for copy, member, value in zip(copies, group, values, strict=True):
                copy.value = stand_in(digest(member)) if value is None else self._renamed(value)
                copy.group = copies if member.group else ()

    def _lacking(self, used: Iterable[Term]) -> frozenset[Cell]:
        return frozenset[Cell]().union(*(self._lacks.get(each, ()) for each in used))

    def _renamed(self, term: Term) -> Term:
        return rewrite(term, lambda node, _: self._copies.get(node))
