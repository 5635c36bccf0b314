"""Run-time value → core term, evaluating each part as it is reached."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from math import inf
from typing import Any

from lampi.compiler.runtime.closures import SOURCE, is_function, later
from lampi.compiler.runtime.data import compact_number, tag_of
from lampi.compiler.runtime.neutral import NEUTRAL, OTHER, Member, is_neutral, need, neutral, unlink
from lampi.compiler.runtime.thunks import (
    RUN,
    SCALARS,
    Labels,
    Reference,
    Unsupported,
    Value,
    evaluated,
)
from lampi.errors import LampiError
from lampi.terms.core import (
    ELIDED,
    HOLE,
    App,
    Binding,
    Branch,
    Constructor,
    Field,
    Lam,
    LetRec,
    Lit,
    Match,
    Numeral,
    Prim,
    Record,
    Term,
    Var,
    apply,
)
from lampi.terms.cutoff import links
from lampi.terms.known import SUCC, ZERO
from lampi.terms.primitive import REF_CELL, Primitive

_UNROLLINGS = 6  # of a match within its own branches, before it is taken for recursion

Part = tuple[Value, bool, bool]
"""An argument, whether it is implicit, and whether it is a link in the sense of `cutoff`."""


class Reader:
    """Reads one value. It loops along last arguments, where long data has its length."""

    def __init__(self, limited: bool = True, exact: bool = False) -> None:
        self.run = RUN.get()
        self.exact = exact
        self.items = self.run.limits.items if limited else inf
        self.limited = limited
        # An argument of a primitive is read whole, or is too large. A part is about two stacks.
        self.room = self.run.limits.size if limited else self.run.limits.stacks // 2
        self.binder_room = self.run.limits.size
        self.level = 0
        self.stuck = False  # something neutral lies outside every binder
        self.cut_short = False  # the branches of some match had no normal form
        self._failed = False  # thunks were left half done, so the rest of a function is elided
        self._matches: Counter[Match] = Counter()
        self._in_scope: dict[int, int] = {}  # a recursive group's or a cell's id → its level
        self._heads: dict[object, tuple[Term, Sequence[bool], Sequence[bool]]] = {}

    def read(self, value: Value, depth: int = 0) -> Term:
        """`depth` counts the links that lead to this value."""
        outside = self.level, self.run.under_binder
        around: list[tuple[Term, bool]] = []  # a λ, or a function that waits for its argument
        counted = True
        while True:
            self._failed &= self.run.under_binder
            if (counted and self.room <= 0) or self.binder_room <= 0 or self._failed:
                if not self.limited and not self._failed:
                    raise self.run.limits.exceeded("stacks")
                term: Term = ELIDED
                break
            self.room -= counted
            value = need(value)
            if type(value) in SCALARS:
                term = Lit(value)
                break
            if tag_of(value) is SUCC:
                term = self._natural(value)
                break
            if opened := self._open(value):
                binder, value = opened
                around.append((binder, True))
                depth, counted = 0, False
                continue
            term, parts = self._spine(value)
            if depth >= self.items and not all(implicit for _, implicit, _ in parts):
                term = ELIDED
                break
            last = parts.pop() if parts and not parts[-1][1] else None
            for part, implicit, link in parts:
                kept = not implicit or (self.exact and not is_function(value))
                argument = self.read(part, depth + 1 if link else 0) if kept else HOLE
                term = App(term, argument, implicit)
            if last is None:
                break
            around.append((term, False))
            value, depth, counted = last[0], depth + 1 if last[2] else 0, True
        self.level, self.run.under_binder = outside
        return _close(around, term)

    def _natural(self, value: Value) -> Term:
        """A Nat prints as one number, so its length counts only if it does not end in Zero."""
        count, most = 0, max(self.run.limits.stacks // 2, self.run.limits.size)
        while tag_of(value) is SUCC and count <= most:
            count += 1
            if (number := compact_number(value[1])) is not None:
                return Numeral(count + number)
            value = need(value[1])
        if tag_of(value) is ZERO:
            return Numeral(count)
        shown = int(min(count, self.room + 1))
        self.room -= shown - 1
        if tag_of(value) is SUCC:
            self.room = 0
        term = self.read(value)
        for _ in range(shown):
            term = App(SUCC, term)
        return term

    def _open(self, value: Value) -> tuple[Lam, Value] | None:
        """Go under the binder of a λ or Π: that binder, and a thunk for its body."""
        if not is_function(value):
            return None
        if not self.run.general:
            raise Unsupported
        if source := value[0][SOURCE]:
            binder = Lam(source.name, None, HOLE, source.implicit)
        elif isinstance(source := value[1], Lam):
            binder = Lam(source.name, self.read(value[3]), HOLE, source.implicit, pi=True)
        else:
            return None
        self.binder_room -= 1
        return binder, later(value, self._bind(1)[0])

    def _bind(self, count: int) -> list[Value]:
        self.level += count
        self.run.under_binder = True
        return [neutral(level) for level in range(self.level - count, self.level)]

    def _spine(self, value: Value) -> tuple[Term, list[Part]]:
        if isinstance(value, Reference):
            return self._reference(value), []
        if is_function(value):
            self.stuck |= value[0] is NEUTRAL and not self.run.under_binder
            arguments = [(argument, implicit, False) for argument, implicit in unlink(value[2])]
            return self._head(value[1]), arguments
        tag = tag_of(value)
        if tag not in self._heads:
            self._heads[tag] = _data_head(tag)
        head, implicit, linking = self._heads[tag]
        return head, list(zip(value[1:], implicit, linking, strict=True)) if implicit else []

    def _head(self, head: Any) -> Term:
        match head:
            case int(level):
                return Var(self.level - 1 - level)
            case (Match() as term, scrutinee, branches):
                return self._match(term, scrutinee, branches)
            case (Field(label=label), record):
                return Field(self.read(record), label)
            case (applied,):
                return self.read(applied)
            case (Member(names, place), group):
                group = evaluated(group)
                return self._letrec(group, names, place, lambda at: self._under(0, group[1 + at]))
        assert isinstance(head, Term)
        return head

    def _match(self, term: Match, scrutinee: Value, branches: Value) -> Term:
        subject = self.read(scrutinee)
        if self._matches[term] == _UNROLLINGS:
            self.cut_short = True
            return ELIDED
        self._matches[term] += 1
        read = self._under if is_neutral(scrutinee) and scrutinee[3] is None else self._doubtful
        arms = []
        for branch in term.branches:
            count = len(branch.names)
            fields = [neutral(self.level + place) for place in range(count)]
            body = read(count, later(branches, (branch.constructor, *fields)))
            arms.append(Branch(branch.constructor, branch.names, body))
        default = term.default and read(0, later(branches, OTHER))
        self._matches[term] -= 1
        return replace(term, scrutinee=subject, branches=tuple(arms), default=default, type=None)

    def _doubtful(self, binders: int, value: Value) -> Term:
        """A branch that a folded scrutinee may rule out, so it may fail or have no normal form."""
        if self.run.fuel is not None:
            return self._under(binders, value)
        before = self.level, self._matches.copy(), self._in_scope.copy()
        self.run.fuel = self.run.limits.fuel
        try:
            return self._under(binders, value)
        except (LampiError, RecursionError):
            self.level, self._matches, self._in_scope = before
            self.cut_short = self._failed = True
            return ELIDED
        finally:
            self.run.fuel = None

    def _under(self, binders: int, value: Value) -> Term:
        outside = self.level, self.run.under_binder
        self._bind(binders)
        term = self.read(value)
        self.level, self.run.under_binder = outside
        return term

    def _reference(self, cell: Reference) -> Term:
        head = apply(Prim(REF_CELL), HOLE, HOLE, implicit=True)
        return self._letrec(cell, ("ref",), 0, lambda _: App(head, self.read(cell.content)))

    def _letrec(
        self, group: object, names: Sequence[str], place: int, side: Callable[[int], Term]
    ) -> Term:
        """A member of a group: a variable inside that group, and else the group around one."""
        if id(group) in self._in_scope:
            return Var(self.level - 1 - self._in_scope[id(group)] - place)
        self._in_scope[id(group)] = self.level
        self.level += len(names)
        bindings = [Binding(name, None, side(at)) for at, name in enumerate(names)]
        self.level = self._in_scope.pop(id(group))
        return LetRec(tuple(bindings), Var(len(names) - 1 - place))


def _data_head(tag: object) -> tuple[Term, Sequence[bool], Sequence[bool]]:
    """A tag's term with its erased arguments, which fields are implicit, and which are links."""
    if isinstance(tag, Constructor):
        head = apply(tag, *[HOLE] * tag.data.parameters, implicit=True)
        return Numeral(0) if tag is ZERO else head, tag.fields, links(tag)
    if isinstance(tag, Labels):
        head, count = App(Record(tuple(tag.places)), HOLE, implicit=True), len(tag.places)
    else:
        assert isinstance(tag, Primitive)
        head, count = apply(Prim(tag), *[HOLE] * tag.implicit, implicit=True), tag.explicit
    return head, [False] * count, [False] * count


def _close(around: list[tuple[Term, bool]], term: Term) -> Term:
    for outer, binds in reversed(around):
        if binds and isinstance(outer, Lam):
            term = Lam(outer.name, outer.annotation, term, outer.implicit, outer.pi)
        else:
            term = App(outer, term)
    return term
