"""Run-time data → core term, evaluating each part as it is reached."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from lampi.compiler.ir import SCALARS, Labels, Request
from lampi.compiler.python.runtime.closures import is_function
from lampi.compiler.python.runtime.data import compact_number, tag_of
from lampi.compiler.python.runtime.run import RUN
from lampi.compiler.python.runtime.thunks import (
    GIVING_UP,
    Reference,
    Unsupported,
    Value,
    evaluated,
)
from lampi.errors import LampiError
from lampi.limits import Limits
from lampi.terms.core import ELIDED, HOLE, App, Constructor, Lit, Numeral, Prim, Record, Term, apply
from lampi.terms.cutoff import links
from lampi.terms.implicits import undecided
from lampi.terms.known import SUCC, ZERO
from lampi.terms.primitive import Primitive
from lampi.terms.rope import Rope


class _Node(NamedTuple):
    """A part of a result, without the fields that follow it."""

    head: Term
    implicit: Sequence[bool] = ()  # for each field
    links: Sequence[bool] = ()  # in the sense of `cutoff`
    hidden: Sequence[bool] = ()  # those of the implicit ones that a result does not show


_LITERALS = (*SCALARS, Rope)
_SUCC = _Node(SUCC, [False], [False], [False])


def read_whole(value: Value) -> Term:
    """The argument of a primitive, which is read whole or is too large."""
    if type(value := evaluated(value)) in _LITERALS:
        return Lit(value)
    reader = Reader(RUN.get().limits, whole=True)
    reader.read([value])
    return reader.term(ELIDED)


class Reader:
    """Lists the parts of one value, parents first, so that what it has is a term at any time."""

    def __init__(self, limits: Limits, whole: bool = False, exact: bool = False) -> None:
        self.gave_up = False  # on some part
        self._limits, self._whole, self._exact = limits, whole, exact
        self._room = limits.stacks // 2 if whole else limits.size  # a part is about two stacks
        self._nodes: list[_Node | None] = []  # None where it gave up
        self.todo: list[tuple[Value, int]] = []  # each with the links that lead to it
        self._heads: dict[object, _Node] = {}

    def read(self, value: list[Value], past_gaps: bool = False) -> None:
        """The value is taken out of its list, so that what has been read can be freed."""
        self.todo.append((value.pop(), 0))
        while self.todo and (past_gaps or not self.gave_up):
            try:
                self._next()
            except GIVING_UP:
                if self._whole:
                    raise
                self.gave_up = True
                self._nodes.append(None)
            except LampiError as error:
                if not self.gave_up or error.kind == "limit":
                    raise
                return  # an earlier part may fail first

    def term(self, missing: Term) -> Term:
        """What has been read, with `missing` for each part that has not."""
        terms: list[Term] = []
        for node in self._nodes[::-1]:
            term, fields, _, hidden = node or _Node(missing)
            for implicit, is_hidden in zip(fields, hidden, strict=True):
                if is_hidden and not self._exact:
                    term = App(term, HOLE, implicit)
                else:
                    term = App(term, terms.pop() if terms else missing, implicit)
            terms.append(term)
        return terms.pop() if terms else missing

    def _next(self) -> None:
        value, depth = self.todo.pop()
        if self._room <= 0:
            if self._whole:
                raise self._limits.exceeded("stacks")
            self._nodes.append(_Node(ELIDED))
            return
        self._room -= 1
        if type(value := evaluated(value)) in _LITERALS:
            self._nodes.append(_Node(Lit(value)))
        elif is_function(value) or isinstance(value, Reference):
            raise Unsupported
        elif tag_of(value) is SUCC:
            self._natural(value)
        else:
            self._data(value, depth)

    def _data(self, value: Value, depth: int) -> None:
        tag = tag_of(value)
        node = self._heads.get(tag) or self._heads.setdefault(tag, _head(tag))
        if depth >= self._limits.items and not self._whole and not all(node.hidden):
            node = _Node(ELIDED)
        self._nodes.append(node)
        for place in reversed(range(len(node.implicit))):
            if self._exact or not node.hidden[place]:
                self.todo.append((value[place + 1], depth + 1 if node.links[place] else 0))

    def _natural(self, value: Value) -> None:
        """A Nat prints as one number, so its length counts only if it does not end in Zero."""
        count, most = 0, max(self._limits.stacks // 2, self._limits.size)
        while tag_of(value) is SUCC and count <= most:
            count += 1
            if (number := compact_number(value[1])) is not None:
                self._nodes.append(_Node(Numeral(count + number)))
                return
            value = evaluated(value[1])
        if tag_of(value) is ZERO:
            self._nodes.append(_Node(Numeral(count)))
            return
        shown = min(count, self._room + 1)
        self._room = 0 if tag_of(value) is SUCC else self._room + 1 - shown
        self._nodes += [_SUCC] * shown
        self.todo.append((value, 0))


def _head(tag: object) -> _Node:
    """A tag's term, with holes for the arguments that were erased."""
    if isinstance(tag, Constructor):
        head = apply(tag, *[HOLE] * tag.data.parameters, implicit=True)
        fields = enumerate(tag.fields, tag.data.parameters)
        hidden = [implicit and place not in undecided(tag) for place, implicit in fields]
        return _Node(Numeral(0) if tag is ZERO else head, tag.fields, links(tag), hidden)
    if isinstance(tag, Labels):
        head, count = App(Record(tuple(tag.places)), HOLE, implicit=True), len(tag.places)
    else:
        tag = tag.primitive if isinstance(tag, Request) else tag
        assert isinstance(tag, Primitive)
        head, count = apply(Prim(tag), *[HOLE] * tag.implicit, implicit=True), tag.explicit
    return _Node(head, [False] * count, [False] * count, [False] * count)
