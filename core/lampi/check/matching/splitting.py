"""Nested patterns as a tree of flat matches.

The tree tests the leftmost part that the first remaining arm looks at. An arm is checked at each
leaf that leads to it, with all that the tests on the way have found out.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from lampi.check.expressions.overloading import choose, primitive
from lampi.check.expressions.rules import check
from lampi.check.expressions.sequences import from_prelude
from lampi.check.holes.constraints import decided, expect
from lampi.check.matching import coverage, subjects
from lampi.check.matching.refinement import learn
from lampi.check.patterns import WILDCARD, Anything, Pattern, Shaped
from lampi.check.reports import messages
from lampi.check.semantics.context import Context
from lampi.check.semantics.reduction import REDUCIBLE, blocker, whnf
from lampi.check.semantics.state import State
from lampi.check.semantics.values import ERASED, Applied, Moved, Value, Variable, closed, head_of
from lampi.syntax import tree
from lampi.terms import known
from lampi.terms.core import Branch, Constructor, Let, Lit, Match, Numeral, Term, apply

_LARGE_NAT = 200  # A greater one is compared, where a smaller is taken apart `Succ` by `Succ`.


@dataclass(frozen=True, slots=True)
class Row:
    """An arm, with a pattern for each column that is left and the names it has bound so far."""

    arm: tree.Arm
    patterns: list[Pattern]
    names: tuple[tuple[str, Variable], ...] = ()

    def check_body(self, context: Context, columns: list[Variable], goal: Value) -> Term:
        """For a row that has no test left."""
        for name, variable in self.names:
            context = context.alias(name, variable)
        for pattern, column in zip(self.patterns, columns, strict=True):
            assert isinstance(pattern, Anything)
            context = context.alias(pattern.name, column)
        state, span = context.state, self.arm.body.span
        if self.arm in state.reached:
            state.spend(span.end - span.start)
        state.reached.add(self.arm)
        return check(context, self.arm.body, goal)


@dataclass(frozen=True, slots=True)
class _Test:
    """The rows of a match, sorted by what they want in the column at `place`."""

    columns: list[Variable]
    place: int
    type: Applied
    chosen: dict[Any, list[Row]]  # by constructor, or by literal
    others: list[Row]  # those that take anything

    @property
    def subject(self) -> Variable:
        return self.columns[self.place]

    def columns_with(self, fields: list[Variable]) -> list[Variable]:
        return [*self.columns[: self.place], *fields, *self.columns[self.place + 1 :]]

    def rows(self, key: object, count: int = 0) -> list[Row]:
        """The rows for one outcome, with patterns for `count` fields in place of the one tested."""
        rows = []
        for row in self.chosen.get(key, self.others):
            pattern = row.patterns[self.place]
            fields = pattern.fields if isinstance(pattern, Shaped) else [WILDCARD] * count
            patterns = [*row.patterns[: self.place], *fields, *row.patterns[self.place + 1 :]]
            rows.append(Row(row.arm, patterns, row.names))
        return rows


def _next_test(context: Context, columns: list[Variable], row: Row) -> int | None:
    """The leftmost part that a row looks at. One whose type is stuck waits for the other tests."""
    places = [place for place, each in enumerate(row.patterns) if not isinstance(each, Anything)]
    for place in places:
        if type(head_of(whnf(context.state, columns[place].type))) not in REDUCIBLE:
            return place
    return places[0] if places else None


def _large_nat(context: Context, subject: Variable, pattern: Pattern) -> Numeral | None:
    number = pattern.value if isinstance(pattern, tree.Literal) else None
    is_nat = head_of(whnf(context.state, subject.type)) is known.NAT
    return Numeral(number) if is_nat and isinstance(number, int) and number > _LARGE_NAT else None


def _sort(context: Context, columns: list[Variable], rows: list[Row], place: int) -> _Test:
    subject = columns[place]
    type = subjects.subject_type(context, subject, [row.patterns[place] for row in rows])
    test = _Test(columns, place, type, {}, [])
    for row in rows:
        pattern = subjects.fit(context, row.patterns[place], type, subject.type)
        patterns = [*row.patterns[:place], pattern, *row.patterns[place + 1 :]]
        if isinstance(pattern, Anything):
            names = row.names if pattern == WILDCARD else (*row.names, (pattern.name, subject))
            for fitting in *test.chosen.values(), test.others:
                fitting.append(Row(row.arm, patterns, names))
        else:
            key = pattern.constructor if isinstance(pattern, Shaped) else pattern.value
            if key not in test.chosen:
                test.chosen[key] = test.others.copy()
            test.chosen[key].append(Row(row.arm, patterns, row.names))
    return test


class Splitter:
    """Builds the tree of a match. An arm checked `alone` need not cover, or be possible."""

    def __init__(
        self,
        state: State,
        node: tree.Match,
        scrutinees: list[Variable],
        goal: Value,
        alone: bool = False,
    ) -> None:
        self._node = node
        self._goal = goal
        self._alone = alone
        self._path = coverage.Path(scrutinees, state.facts)
        self.fallback: Fallback | None = None

    def cases(self, context: Context, columns: list[Variable], rows: list[Row]) -> Term:
        context.state.spend(len(rows))
        if not rows:
            return self._absurd(context, columns)
        if (place := _next_test(context, columns, rows[0])) is not None:
            if number := _large_nat(context, columns[place], rows[0].patterns[place]):
                return self._equals(context, columns, rows, place, number)
            test = _sort(context, columns, rows, place)
            return (self._compare if test.type.head.opaque else self._switch)(context, test)
        if self.fallback and self.fallback.row.arm is rows[0].arm:
            return self.fallback.use(context)
        return rows[0].check_body(context, columns, self._goal)

    def refute(self, context: Context, columns: list[Variable]) -> Term:
        """`nomatch e`"""
        subject, span = columns[0], self._node.scrutinees[0].span
        if blocker(decided(context.state, subject.type)):
            expect(context, span, subject.type, closed(from_prelude(context, span, "Empty")))
        if (type := subjects.data_type(context, subject)) is None:
            problem = "nomatch needs a value of a data type that has no possible constructor."
            raise messages.wrong(context, span, problem, subject.type)
        return self._switch(context, _Test(columns, 0, type, {}, []))

    def _absurd(self, context: Context, columns: list[Variable]) -> Term:
        """No arm is left, which is as it should be if one of the parts can have no value."""
        for column in columns:
            if subjects.is_empty(context, column):
                return self._flat(context, column, [])
        raise self._path.missing(context, self._node)

    def _flat(
        self,
        context: Context,
        subject: Variable,
        branches: list[Branch],
        default: Term | None = None,
    ) -> Term:
        branches.sort(key=lambda branch: branch.constructor.tag)
        scrutinee = context.quote(subject.reference)
        return Match(scrutinee, tuple(branches), default, context.quote(self._goal))

    def _compare(self, context: Context, test: _Test) -> Term:
        """A chain of comparisons with literals."""
        state, facts, subject = context.state, context.state.facts, test.subject
        columns, bodies = test.columns_with([]), []
        for value in test.chosen:
            literal = Lit(value)
            # `0.0 == -0.0` holds, so a Float that passes the test may not be the literal.
            possible = test.type.head is known.FLOAT or learn(
                state, subject.reference, Applied(literal)
            )
            if possible or self._alone:
                self._path.choose(subject, literal)
                bodies.append((literal, self.cases(context, columns, test.rows(value))))
            state.facts = facts
        is_known = state.is_refined(subject) and isinstance(
            head_of(whnf(state, subject.reference)), Lit
        )
        if self._alone or (is_known and len(bodies) == 1 and test.type.head is not known.FLOAT):
            return bodies[0][1]
        self._path.exclude(subject)
        result = self.cases(context, columns, test.rows(None))
        self._path.forget(subject)
        goal, operand = context.quote(self._goal), context.quote(subject.reference)
        for literal, body in reversed(bodies):
            result = choose(
                apply(primitive("==", test.type.head), operand, literal), body, result, goal
            )
        return result

    def _equals(
        self, context: Context, columns: list[Variable], rows: list[Row], place: int, to: Numeral
    ) -> Term:
        """One comparison with a Nat, for the first row alone."""
        state, subject, first = context.state, columns[place], rows[0]
        patterns = [*first.patterns[:place], WILDCARD, *first.patterns[place + 1 :]]
        with state.assuming(state.facts):
            learn(state, subject.reference, Applied(to))
            then = self.cases(context, columns, [Row(first.arm, patterns, first.names), *rows[1:]])
        otherwise = self.cases(context, columns, rows[1:])
        equal = from_prelude(context, first.arm.span, "equalNat")
        test = apply(equal, context.quote(subject.reference), to)
        return choose(test, then, otherwise, context.quote(self._goal))

    def _switch(self, context: Context, test: _Test) -> Term:
        """A flat match, whose branches are checked in the order in which they were written."""
        unnamed = [each for each in test.type.head.constructors if each not in test.chosen]
        types = [self._goal, *[column.type for column in test.columns]]
        by_default = (
            len(unnamed) > 1 and test.others and subjects.is_plain(context, test.subject, types)
        )
        branches = []
        for constructor in [*test.chosen, *([] if by_default or self._alone else unnamed)]:
            if branch := self._branch(context, test, constructor):
                branches.append(branch)
        default = None
        if by_default:
            self._path.choose(test.subject, unnamed[0])
            default = self.cases(context, test.columns_with([]), test.rows(None))
        self._path.forget(test.subject)
        return self._flat(context, test.subject, branches, default)

    def _branch(self, context: Context, test: _Test, constructor: Constructor) -> Branch | None:
        """None for a constructor that the indices rule out."""
        state, facts, count = context.state, context.state.facts, len(constructor.fields)
        rows = test.rows(constructor, count)
        patterns = [row.patterns[test.place : test.place + count] for row in rows]
        inner, possible = subjects.assume(context, test.subject, test.type, constructor, patterns)
        branch = None
        if possible or self._alone:
            fields = inner.latest(count)
            self._path.choose(test.subject, constructor, fields)
            body = self.cases(inner, test.columns_with(fields), rows)
            branch = Branch(constructor, tuple([each.name for each in fields]), body)
        state.facts = facts
        return branch


class Fallback:
    """A last arm that is checked once, outside the tree, and bound by a `let` for its leaves."""

    def __init__(self, context: Context, row: Row, columns: list[Variable], goal: Value) -> None:
        self.row = row
        self._context, self._columns, self._goal = context, columns, goal
        self._inner = context.bind("_", goal)
        self._uses = 0

    def use(self, context: Context) -> Term:
        self._uses += 1
        return context.term(self._inner.newest)

    def around(self, splitter: Splitter, rows: list[Row]) -> Term:
        splitter.fallback = self
        cases = splitter.cases(self._inner, self._columns, rows)
        body: Term = ERASED
        if self._uses:
            body = self.row.check_body(self._context, self._columns, self._goal)
        self._inner.newest.value = self._context.value(body)
        if self._uses > 1:
            return Let("otherwise", self._context.quote(self._goal), body, cases)
        return Moved(cases, 0, (body,))
