"""Steps of evaluation by need on closed terms: just enough to lay bare the work for a cluster.

It reports no error and does no long computation. Whatever is unusual is left to an engine.
"""

from __future__ import annotations

import sys
from collections.abc import Sequence
from contextlib import suppress

from lampi.errors import LampiError
from lampi.parallel.cells import Cell, Heap, Need, instantiate
from lampi.terms import core, known
from lampi.terms.core import App, Constructor, Definition, Lam, Lit, Match, Prim, Term, spine
from lampi.terms.cutoff import links
from lampi.terms.primitive import SEQ, Passing, Primitive
from lampi.terms.traverse import subterms
from lampi.terms.world import World

UNLIMITED = sys.maxsize
_SMALL_LITERAL = 4096  # bytes: arithmetic on more than this can take any time
_MOST_PENDING = 16


class Opaque(Exception):
    """Only an engine can take the next step."""


class Reducer:
    def __init__(self, heap: Heap, par_map: Definition | None) -> None:
        self._heap = heap
        self._par_map = par_map
        # For each item that `parMap` has laid bare: its cell, and that of the rest of the list.
        self.sparks: list[tuple[Cell, Cell]] = []

    def step(self, cell: Cell) -> list[Need]:
        """Rewrite a cell once, or else list what it waits for. It needs the first of them now."""
        head, applications = spine(cell.term)
        arguments = [self._share(each.argument) for each in applications]
        cell.term = _applied(head, arguments, applications)
        outcome, used = self._rule(cell, head, arguments)
        if isinstance(outcome, list):
            return outcome
        if outcome is None:
            self._heap.finish(cell, cell.term)
        else:
            cell.term = _applied(outcome, arguments[used:], applications[used:])
        return []

    def _rule(
        self, cell: Cell, head: Term, arguments: list[Term]
    ) -> tuple[Term | list[Need] | None, int]:
        """What the head becomes, or waits for, or None for a value; and the arguments it took."""
        match head:
            case Definition() if head is self._par_map and len(arguments) >= 4:
                return self._spark(head, *arguments[2:4]), 4
            case Definition(value=Lam()):
                return head.value if arguments else None, 0
            case Definition(value=Term()):
                return self._waits([head]) or self._heap.value(head), 0
            case Lam() if arguments:
                return _beta(head, arguments)
            case core.Let():
                return instantiate(head.body, [self._share(head.value)], [head.annotation]), 0
            case core.LetRec():
                return _tie(head), 0
            case Match():
                return self._match(head), 0
            case core.Field():
                return self._field(head), 0
            case Prim(primitive) if len(arguments) >= primitive.arity and not primitive.action:
                explicit = arguments[primitive.implicit : primitive.arity]
                return self._call(cell, primitive, explicit), primitive.arity
        if len(arguments) > _arity(head):
            raise Opaque
        return None, 0

    def _share(self, term: Term) -> Term:
        """Share a term. `36 - 1` becomes `35`, so a task has one hash however it was reached."""
        match term:
            case App(App(Prim(primitive), left), right) if primitive.name in ("+", "-", "*"):
                with suppress(Opaque):
                    return _compute(primitive, [self._heap.value(left), self._heap.value(right)])
        return self._heap.share(term)

    def _waits(self, leaves: Sequence[Term]) -> list[Need]:
        cells = map(self._heap.cell, leaves)
        return [Need(cell) for cell in cells if cell is not None and not cell.done]

    def _parts(self, leaf: Term) -> tuple[Term, list[Term]]:
        """The head and the fields of an evaluated constructor or record."""
        value = self._heap.value(leaf) or leaf
        head, applications = spine(known.expand(value) if type(value) is core.Numeral else value)
        if not isinstance(head, Constructor | core.Record) or len(applications) != _arity(head):
            raise Opaque
        skipped = head.data.parameters if isinstance(head, Constructor) else 1
        return head, [self._heap.share(each.argument) for each in applications[skipped:]]

    def _match(self, match: Match) -> Term | list[Need]:
        leaf = self._heap.share(match.scrutinee)
        if leaf is not match.scrutinee:
            return Match(leaf, match.branches, match.default, match.type, match.style)
        if waits := self._waits([leaf]):
            return waits
        head, fields = self._parts(leaf)
        for branch in match.branches:
            if branch.constructor is head:
                return instantiate(branch.body, fields)
        if match.default is None:
            raise Opaque
        return match.default

    def _field(self, field: core.Field) -> Term | list[Need]:
        leaf = self._heap.share(field.record)
        if leaf is not field.record:
            return core.Field(leaf, field.label, field.type)
        if waits := self._waits([leaf]):
            return waits
        head, fields = self._parts(leaf)
        if not isinstance(head, core.Record) or field.label not in head.labels:
            raise Opaque
        return fields[head.labels.index(field.label)]

    def _spark(self, par_map: Term, function: Term, items: Term) -> Term | list[Need]:
        if waits := self._waits([items]):
            return waits
        head, fields = self._parts(items)
        if head is known.NIL:
            return known.construct(known.NIL)
        if head is not known.CONS:
            raise Opaque
        typed = core.apply(par_map, core.HOLE, core.HOLE, implicit=True)
        item = self._heap.new(App(function, fields[0]))
        rest = self._heap.new(core.apply(typed, function, fields[1]))
        self.sparks.append((item, rest))
        return known.construct(known.CONS, item.definition, rest.definition)

    def _call(self, cell: Cell, primitive: Primitive, arguments: list[Term]) -> Term | list[Need]:
        if primitive is SEQ:
            if waits := self._waits(arguments[:1]):
                return waits
            return arguments[1]
        if primitive.passing is Passing.SCALARS:
            values = [self._heap.value(each) for each in arguments]
            if waits := self._waits(arguments):
                if not all(isinstance(value, Lit) for value in values[: values.index(None)]):
                    raise Opaque
                return waits
            return _compute(primitive, values)
        if primitive.passing is Passing.TERMS:
            if cell.unvisited is None:
                cell.unvisited = self.wholly(arguments, UNLIMITED)[::-1]
            if waits := self.visit(cell.unvisited, UNLIMITED):
                return waits
            cell.unvisited = None
            terms = [self._heap.value(each) or each for each in arguments]
            if primitive.foreign is None and all(map(self._heap.is_data, terms)):
                with suppress(LampiError):
                    return World().call(primitive, terms)
        raise Opaque

    def wholly(self, leaves: Sequence[Term], room: int) -> list[Need]:
        cells = map(self._heap.cell, leaves)
        return [Need(cell, room) for cell in cells if cell is not None and not cell.normal]

    def visit(self, unvisited: list[Need], items: int) -> list[Need]:
        """Take one step of a walk through data, and list the parts that come next.

        One step only, as data may be cyclic. `unvisited` has the leftmost part last.
        """
        if unvisited and unvisited[-1].cell.done:
            unvisited += self.inside(unvisited.pop(), items)[::-1]
        return unvisited[: -_MOST_PENDING - 1 : -1]

    def inside(self, need: Need, items: int) -> list[Need]:
        """The fields of an evaluated cell that a need extends to: those that printing evaluates."""
        head, applications = spine(need.cell.term)
        is_whole = isinstance(head, Constructor | core.Record) and len(applications) == _arity(head)
        if need.cell.normal or not need.room or not is_whole:
            return []
        if not isinstance(head, Constructor):
            return self.wholly([each.argument for each in applications[1:]], items)
        fields = zip(applications[head.data.parameters :], links(head), head.fields, strict=True)
        return [
            found
            for field, is_link, implicit in fields
            if not implicit
            for found in self.wholly([field.argument], need.room - 1 if is_link else items)
        ]


def _applied(head: Term, arguments: Sequence[Term], applications: Sequence[App]) -> Term:
    for argument, application in zip(arguments, applications, strict=True):
        head = App(head, argument, application.implicit)
    return head


def _arity(head: Term) -> int:
    """How many arguments a head can have and be a value; -1 for one that is stuck."""
    match head:
        case Constructor():
            return head.arity
        case core.Record():
            return len(head.labels) + 1
        case Prim():
            return head.primitive.arity
        case core.DataType() | core.RecordType():
            return UNLIMITED
        case Lam() | Lit() | core.Numeral() | core.Universe():
            return 0
    return -1


def _beta(function: Term, arguments: Sequence[Term]) -> tuple[Term, int]:
    types: list[Term | None] = []
    while isinstance(function, Lam) and len(types) < len(arguments):
        given = arguments[: len(types)]
        types.append(function.annotation and instantiate(function.annotation, given, types))
        function = function.body
    return instantiate(function, arguments[: len(types)], types), len(types)


def _tie(letrec: core.LetRec) -> Term:
    """The body of a letrec, whose bindings have become a group of definitions."""
    if any(isinstance(node, core.VarT) for node in subterms(letrec)):
        raise Opaque
    group = tuple(Definition(binding.name) for binding in letrec.bindings)
    for definition, binding in zip(group, letrec.bindings, strict=True):
        definition.value, definition.group = instantiate(binding.value, group), group
    return instantiate(letrec.body, group)


def _compute(primitive: Primitive, operands: Sequence[Term | None]) -> Term:
    values = [each.value for each in operands if isinstance(each, Lit)]
    too_large = sum(map(sys.getsizeof, values)) > _SMALL_LITERAL
    if len(values) != primitive.explicit or too_large or primitive.function is None:
        raise Opaque
    try:
        result = primitive.function(*values)
    except LampiError:
        raise Opaque from None
    return (known.TRUE if result else known.FALSE) if type(result) is bool else Lit(result)
