"""Nested patterns as a tree of flat matches.

The tree tests the leftmost part that the first remaining arm looks at. An arm is checked at each
leaf that leads to it, with all that the tests on the way have found out.
"""

from __future__ import annotations

from typing import NamedTuple

from lampi.check.expressions import bindings
from lampi.check.expressions.methods import method
from lampi.check.expressions.overloading import BOOLEAN, primitive
from lampi.check.expressions.rules import check
from lampi.check.expressions.sequences import from_prelude
from lampi.check.holes.constraints import decided, expect
from lampi.check.holes.solving import may_have_instance
from lampi.check.matching import coverage, subjects
from lampi.check.matching.refinement import contradict, exclude, learn
from lampi.check.matching.rows import Row, Test, sort
from lampi.check.patterns import WILDCARD, Equal
from lampi.check.reports import messages
from lampi.check.semantics.context import Context
from lampi.check.semantics.evaluation import force
from lampi.check.semantics.reduction import REDUCIBLE, blocker, whnf
from lampi.check.semantics.state import State
from lampi.check.semantics.values import (
    ERASED,
    Applied,
    Moved,
    Others,
    Value,
    Variable,
    closed,
    head_of,
    weaken,
)
from lampi.syntax import tree
from lampi.terms import known
from lampi.terms.core import (
    FALLBACK,
    Branch,
    Clause,
    Constructor,
    Let,
    Lit,
    Match,
    Numeral,
    Term,
    apply,
    wrap,
)

_LARGE_NAT = 200  # A greater one is compared, where a smaller is taken apart `Succ` by `Succ`.


class Tree(NamedTuple):
    """Some tests, or else a right side, and then the clause that it is from."""

    term: Term
    clause: Clause | None = None


class Splitter:
    """Builds the tree of a match. An arm checked `alone` need not cover, or be possible."""

    def __init__(
        self,
        state: State,
        node: tree.Match | tree.Cases,
        scrutinees: list[Variable],
        goal: Value,
        alone: bool = False,
    ) -> None:
        self._node = node
        self._goal = goal
        self._alone = alone
        self.path = coverage.Path(scrutinees, state.facts)
        self.fallback: Fallback | None = None

    def cases(self, context: Context, columns: list[Variable], rows: list[Row]) -> Tree:
        context.state.spend(len(rows))
        if not rows:
            return Tree(self._absurd(context, columns))
        if (place := rows[0].next_test(context, columns)) is None:
            if self.fallback and self.fallback.row.arm is rows[0].arm:
                return self.fallback.use(context)
            return self.right_side(context, columns, rows)
        pattern, type = rows[0].patterns[place], head_of(whnf(context.state, columns[place].type))
        number = pattern.value if isinstance(pattern, Equal) and type is known.NAT else 0
        if isinstance(number, int) and number > _LARGE_NAT:
            return self._equals(context, columns, rows, place, Numeral(number))
        if isinstance(pattern, Equal) and _is_by_class(context, pattern, type):
            return self._equals_by_class(context, columns, rows, place, pattern)
        test = sort(context, columns, rows, place)
        return (
            self._compare(context, test) if test.type.head.opaque else self._switch(context, test)
        )

    def right_side(self, context: Context, columns: list[Variable], rows: list[Row]) -> Tree:
        """That of the first row, which has no test left. If its guards fail, the rest are tried."""
        state, arm = context.state, rows[0].arm
        if arm in state.reached:
            state.spend(arm.span.end - arm.outcomes[0].span.start)
        state.reached.add(arm)
        inner, layers = rows[0].enter(context, columns), []
        for group in arm.where:
            inner, more = bindings.enter(inner, group)
            layers += more
        facts, guarded = state.facts, []
        for outcome in arm.outcomes:
            guard = outcome.guard and check(inner, outcome.guard, BOOLEAN)
            with state.assuming(state.facts):
                if guard:
                    learn(state, inner.value(guard), Applied(known.TRUE))
                result = Tree(check(inner, outcome.body, self._goal_in(inner, arm)), outcome.clause)
            if guard:
                guarded.append((guard, result))
                learn(state, inner.value(guard), Applied(known.FALSE))
        if guard and not self._alone:
            if len(rows) == 1:
                raise coverage.guards_may_fail(arm)
            rest = self.cases(context, columns, rows[1:])
            result = Tree(weaken(rest.term, inner.size - context.size), rest.clause)
        state.facts = facts
        for guard, then in reversed(guarded):
            result = self._choose(inner, guard, then, result)
        return Tree(wrap(layers, result.term), result.clause)

    def _goal_in(self, context: Context, arm: tree.Arm) -> Value:
        """In a case that cannot be, a goal that has to be computed could come to anything."""
        state = context.state
        if state.facts.absurd and type(head_of(force(state, self._goal))) in REDUCIBLE:
            return context.unknown_type(arm.span)
        return self._goal

    def refute(self, context: Context, columns: list[Variable]) -> Tree:
        """`nomatch e`"""
        assert isinstance(self._node, tree.Match)
        subject, span = columns[0], self._node.scrutinees[0].span
        if blocker(decided(context.state, subject.type)):
            expect(context, span, subject.type, closed(from_prelude(context, span, "Empty")))
        if (type := subjects.data_type(context, subject)) is None:
            problem = "nomatch needs a value of a data type that has no possible constructor."
            raise messages.wrong(context, span, problem, subject.type)
        return self._switch(context, Test(columns, 0, type, {}, []))

    def _absurd(self, context: Context, columns: list[Variable]) -> Term:
        """No arm is left, which is as it should be if a part or a variable can have no value."""
        others = [each for each in reversed(context.variables()) if not each.value]
        for column in dict.fromkeys([*columns, *others]):
            if subjects.is_empty(context, column):
                return self._flat(context, column, [])
        raise self.path.missing(context, self._node)

    def _flat(
        self,
        context: Context,
        subject: Variable,
        branches: list[Branch],
        default: Tree | None = None,
    ) -> Term:
        branches.sort(key=lambda branch: branch.constructor.tag)
        scrutinee, type = context.quote(subject.reference), context.quote(self._goal)
        other, clause = default or (None, None)
        return Match(scrutinee, tuple(branches), other, type, clause=clause)

    def _choose(self, context: Context, condition: Term, then: Tree, otherwise: Tree) -> Tree:
        branches = Branch(known.TRUE, (), *then), Branch(known.FALSE, (), *otherwise)
        return Tree(Match(condition, branches, None, context.quote(self._goal), "if"))

    def _compare(self, context: Context, test: Test) -> Tree:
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
                if not possible:
                    contradict(state)
                self.path.choose(subject, literal)
                bodies.append((literal, self.cases(context, columns, test.rows(value))))
            state.facts = facts
        is_known = state.is_refined(subject) and isinstance(
            head_of(whnf(state, subject.reference)), Lit
        )
        if self._alone or (is_known and len(bodies) == 1 and test.type.head is not known.FLOAT):
            return bodies[0][1]
        self.path.exclude(subject)
        result = self.cases(context, columns, test.rows(None))
        self.path.forget(subject)
        equal, operand = primitive("==", test.type.head), context.quote(subject.reference)
        for literal, body in reversed(bodies):
            result = self._choose(context, apply(equal, operand, literal), body, result)
        return result

    def _equals(
        self, context: Context, columns: list[Variable], rows: list[Row], place: int, to: Numeral
    ) -> Tree:
        """One comparison with a Nat, for the first row alone."""
        state, subject, first = context.state, columns[place], rows[0]
        with state.assuming(state.facts):
            learn(state, subject.reference, Applied(to))
            then = self.cases(context, columns, [first.having(place, subject, WILDCARD), *rows[1:]])
        otherwise = then if self._alone else self.cases(context, columns, rows[1:])
        equal = from_prelude(context, first.arm.span, "equalNat")
        test = apply(equal, context.quote(subject.reference), to)
        return self._choose(context, test, then, otherwise)

    def _equals_by_class(
        self, context: Context, columns: list[Variable], rows: list[Row], place: int, to: Equal
    ) -> Tree:
        """One comparison with a number of any Num, for the first row alone."""
        subject, first = columns[place], rows[0]
        equal = method(context, to.span, "==", subject.type)
        number = check(context, tree.Literal(to.span, to.value), subject.type)
        then = self.cases(context, columns, [first.having(place, subject, WILDCARD), *rows[1:]])
        otherwise = then if self._alone else self.cases(context, columns, rows[1:])
        test = apply(equal, context.quote(subject.reference), number)
        return self._choose(context, test, then, otherwise)

    def _switch(self, context: Context, test: Test) -> Tree:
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
            self.path.choose(test.subject, unnamed[0])
            with context.state.assuming(context.state.facts):
                exclude(context.state, test.subject.reference, test.chosen)
                default = self.cases(context, test.columns_with([]), test.rows(None))
        self.path.forget(test.subject)
        return Tree(self._flat(context, test.subject, branches, default))

    def _branch(self, context: Context, test: Test, constructor: Constructor) -> Branch | None:
        """None for a constructor that the indices rule out."""
        state, facts, count = context.state, context.state.facts, len(constructor.fields)
        rows = test.rows(constructor, count)
        patterns = [row.patterns[test.place : test.place + count] for row in rows]
        inner, possible = subjects.assume(context, test.subject, test.type, constructor, patterns)
        branch = None
        if possible or self._alone:
            if not possible:
                contradict(state)
            fields = inner.latest(count)
            self.path.choose(test.subject, constructor, fields)
            body = self.cases(inner, test.columns_with(fields), rows)
            branch = Branch(constructor, tuple([each.name for each in fields]), *body)
        state.facts = facts
        return branch


def _is_by_class(context: Context, pattern: Equal, type: object) -> bool:
    if not isinstance(pattern.value, int) or type in (known.INT, known.FLOAT, known.NAT):
        return False
    return may_have_instance(context.state, type, Others.NUMBERS)


class Fallback:
    """A last arm that is checked once, outside the tree, and bound by a `let` for its leaves."""

    def __init__(self, context: Context, row: Row, columns: list[Variable], goal: Value) -> None:
        self.row = row
        self._context, self._columns, self._goal = context, columns, goal
        self._inner = context.bind("_", goal)
        self._uses = 0

    def use(self, context: Context) -> Tree:
        self._uses += 1
        return Tree(context.term(self._inner.newest), self.row.arm.outcomes[0].clause)

    def around(self, splitter: Splitter, rows: list[Row]) -> Tree:
        splitter.fallback = self
        cases = splitter.cases(self._inner, self._columns, rows)
        body: Term = ERASED
        if self._uses:
            body = splitter.right_side(self._context, self._columns, [self.row]).term
        self._inner.newest.value = self._context.value(body)
        if self._uses > 1:
            return Tree(Let(FALLBACK, self._context.quote(self._goal), body, cases.term))
        return Tree(Moved(cases.term, 0, (body,)), cases.clause)
