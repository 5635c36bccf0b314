"""The rules for `match` and `if`: nested patterns become a tree of flat matches.

The tree tests the leftmost part that the first remaining arm looks at. An arm is checked at each
leaf that leads to it, with all that the tests on the way have found out.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from lampi.check import bindings, coverage, messages
from lampi.check.constraints import decided, expect
from lampi.check.context import Context
from lampi.check.evaluation import domain, instantiate
from lampi.check.failures import Mismatch
from lampi.check.names import suggestions
from lampi.check.occurrences import variables
from lampi.check.overloading import BOOLEAN, choose, number, primitive
from lampi.check.patterns import WILDCARD, Anything, Pattern, Resolver, Shaped, field_names
from lampi.check.reduction import blocker, meaning, whnf
from lampi.check.refinement import equate, learn
from lampi.check.rules import check, checks, infer_value
from lampi.check.scope import Note
from lampi.check.sequences import from_prelude
from lampi.check.values import (
    Applied,
    Function,
    Value,
    Variable,
    closed,
    head_of,
)
from lampi.errors import Span
from lampi.syntax import tree
from lampi.terms import known
from lampi.terms.core import Branch, Constructor, DataType, Lit, Match, Term, Var, apply


@checks(tree.If)
def _if(context: Context, node: tree.If, expected: Value) -> Term:
    state, outer = context.state, context.state.facts
    condition = check(context, node.condition, BOOLEAN)
    branches = []
    for constructor, branch in (known.TRUE, node.then), (known.FALSE, node.otherwise):
        learn(state, context.value(condition), Applied(constructor))
        branches.append(check(context, branch, expected))
        state.facts = outer
    return choose(condition, branches[0], branches[1], context.quote(expected))


@dataclass(frozen=True, slots=True)
class _Row:
    """An arm, with a pattern for each column that is left and the names it has bound so far."""

    arm: tree.Arm
    patterns: list[Pattern]
    names: tuple[tuple[str, Variable], ...] = ()


@checks(tree.Match)
def _match(context: Context, node: tree.Match, expected: Value) -> Term:
    state = context.state
    rows = [_Row(arm, _resolve(context, arm)) for arm in node.arms]
    layers: list[bindings.Layer] = []
    columns = []
    for place, scrutinee in enumerate(node.scrutinees):
        term, found = infer_value(context, scrutinee)
        patterns = [row.patterns[place] for row in rows]
        if type(term) is Var:
            columns.append(context.value(term).head)  # type: ignore[union-attr]
        elif len(node.scrutinees) == 1 and _is_tested_once(patterns):
            columns.append(Variable("_", found, value=context.value(term)))
        else:
            context, layer = bindings.define(context, _name(patterns, "value"), term, found, False)
            layers.append(layer)
            columns.append(context.newest)
    facts = state.facts
    splitter = _Splitter(node, columns, expected)
    body = splitter.cases(context, columns, rows) if rows else splitter.refute(context, columns)

    def check_unreached() -> None:
        for row in rows:
            if row.arm not in state.reached:
                state.reached.add(row.arm)
                state.notes.append(_unreached(context, rows, row))
                with state.assuming(facts):
                    _Splitter(node, columns, expected, alone=True).cases(context, columns, [row])

    state.afterwards.append(check_unreached)
    return bindings.wrap(layers, body)


def _resolve(context: Context, arm: tree.Arm) -> list[Pattern]:
    state = context.state

    def constructor(name: str) -> Constructor | None:
        if own := state.declaring.get(name):
            return own[0] if isinstance(own[0], Constructor) else None
        return state.scope.constructor(name)

    def hints(name: str) -> list[str]:
        return suggestions(name, filter(constructor, state.scope.names()))

    resolver = Resolver(constructor, hints)
    return [resolver.resolve(pattern) for pattern in arm.patterns]


def _is_tested_once(patterns: Sequence[Pattern]) -> bool:
    """Whether a scrutinee needs no name, since one match on it is all that its patterns ask."""
    if patterns and not isinstance(patterns[0], Shaped):
        return False
    return not any(isinstance(each, Anything) and each != WILDCARD for each in patterns)


def _name(patterns: Sequence[Pattern], otherwise: str) -> str:
    """The first name that any of the patterns gives to their subject."""
    names = [each.name for each in patterns if isinstance(each, Anything) and each != WILDCARD]
    return names[0] if names else otherwise


def _unreached(context: Context, rows: list[_Row], row: _Row) -> Note:
    message = "This arm is never reached: the arms above it, or the types, leave it no case."
    for earlier in rows[: rows.index(row)]:
        for pattern in earlier.patterns:
            if isinstance(pattern, Anything) and len(pattern.name) > 2:
                scope = context.state.scope
                for hint in suggestions(pattern.name, filter(scope.constructor, scope.names())):
                    message += f"\nhint: {pattern.name} is a variable, which fits anything. {hint}"
    first, last = row.arm.patterns[0].span, row.arm.patterns[-1].span
    return Note("warning", message, Span(first.source, first.start, last.end))


class _Splitter:
    """Builds the tree for one match. An arm that is checked `alone` need not cover or be possible."""

    def __init__(
        self, node: tree.Match, scrutinees: list[Variable], goal: Value, alone: bool = False
    ) -> None:
        self._node = node
        self._goal = goal
        self._alone = alone
        self._path = coverage.Path(scrutinees)

    def cases(self, context: Context, columns: list[Variable], rows: list[_Row]) -> Term:
        context.state.spend()
        if not rows:
            return self._absurd(context, columns)
        for place, pattern in enumerate(rows[0].patterns):
            if not isinstance(pattern, Anything):
                return self._test(context, columns, rows, place)
        row = rows[0]
        names = [(each.name, column) for each, column in zip(row.patterns, columns, strict=True)]  # type: ignore[union-attr]
        for name, variable in *row.names, *names:
            context = context.alias(name, variable)
        context.state.reached.add(row.arm)
        return check(context, row.arm.body, self._goal)

    def refute(self, context: Context, columns: list[Variable]) -> Term:
        """`nomatch e`"""
        subject, span = columns[0], self._node.scrutinees[0].span
        type = decided(context.state, subject.type)
        if blocker(type):
            expect(context, span, type, closed(from_prelude(context, span, "Empty")))
            type = whnf(context.state, type)
        if not _is_data(type):
            problem = "nomatch needs a value of a data type that has no possible constructor."
            raise messages.wrong(context, span, problem, subject.type)
        assert isinstance(type, Applied)
        return self._switch(context, columns, 0, type, {}, [])

    def _absurd(self, context: Context, columns: list[Variable]) -> Term:
        """No arm is left, which is as it should be if one of the parts can have no value."""
        state, facts = context.state, context.state.facts
        for column in columns:
            type = decided(state, column.type)
            if isinstance(type, Applied) and _is_data(type):
                for constructor in type.head.constructors:
                    _, possible = _assume(context, column, type, constructor, ())
                    state.facts = facts
                    if possible:
                        break
                else:
                    return self._flat(context, column, [])
        raise self._path.missing(self._node)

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

    def _test(
        self, context: Context, columns: list[Variable], rows: list[_Row], place: int
    ) -> Term:
        subject = columns[place]
        type = _subject_type(context, subject, [row.patterns[place] for row in rows])
        chosen: dict[object, list[_Row]] = {}
        others: list[_Row] = []
        for row in rows:
            pattern = _fit(context, row.patterns[place], type, subject.type)
            patterns = [*row.patterns[:place], pattern, *row.patterns[place + 1 :]]
            if isinstance(pattern, Anything):
                row = _Row(row.arm, patterns, (*row.names, (pattern.name, subject)))
                for fitting in *chosen.values(), others:
                    fitting.append(row)
            else:
                key = pattern.constructor if isinstance(pattern, Shaped) else pattern.value
                chosen.setdefault(key, others.copy()).append(_Row(row.arm, patterns, row.names))
        split = self._compare if type.head.opaque else self._switch
        return split(context, columns, place, type, chosen, others)

    def _compare(
        self,
        context: Context,
        columns: list[Variable],
        place: int,
        type: Applied,
        chosen: dict[object, list[_Row]],
        others: list[_Row],
    ) -> Term:
        """A chain of comparisons with literals."""
        state, facts, subject = context.state, context.state.facts, columns[place]
        rest, bodies = _splice(columns, place, []), []
        for value, rows in chosen.items():
            literal = Lit(value)  # type: ignore[arg-type]
            # `0.0 == -0.0` holds, so a Float that passes the test may not be the literal.
            possible = type.head is known.FLOAT or learn(state, subject.reference, Applied(literal))
            if possible or self._alone:
                self._path.choose(subject, literal)
                bodies.append((literal, self.cases(context, rest, _narrowed(rows, place, 0))))
            state.facts = facts
        if self._alone:
            return bodies[0][1]
        self._path.forget(subject)
        if _is_literal(context, subject, [literal for literal, _ in bodies]):
            return bodies[0][1]
        result = self.cases(context, rest, _narrowed(others, place, 0))
        goal = context.quote(self._goal)
        for literal, body in reversed(bodies):
            test = apply(primitive("==", type.head), context.quote(subject.reference), literal)
            result = choose(test, body, result, goal)
        return result

    def _switch(
        self,
        context: Context,
        columns: list[Variable],
        place: int,
        type: Applied,
        chosen: dict[object, list[_Row]],
        others: list[_Row],
    ) -> Term:
        """A flat match, whose branches are checked in the order in which they were written."""
        state, facts, subject = context.state, context.state.facts, columns[place]
        unnamed = [
            each for each in type.head.constructors if each not in chosen and not self._alone
        ]
        by_default = bool(others) and len(unnamed) > 1 and self._is_plain(context, columns, place)
        branches = []
        for constructor in [*chosen] if by_default else [*chosen, *unnamed]:
            assert isinstance(constructor, Constructor)
            count = len(constructor.fields)
            rows = _narrowed(chosen.get(constructor, others), place, count)
            patterns = [row.patterns[place : place + count] for row in rows]
            inner, possible = _assume(context, subject, type, constructor, patterns)
            if possible or self._alone:
                fields = bindings.group_variables(inner, count)
                self._path.choose(subject, constructor, fields)
                body = self.cases(inner, _splice(columns, place, fields), rows)
                branches.append(Branch(constructor, tuple([each.name for each in fields]), body))
            state.facts = facts
        default = None
        if by_default:
            self._path.choose(subject, unnamed[0])
            default = self.cases(context, _splice(columns, place, []), _narrowed(others, place, 0))
        self._path.forget(subject)
        return self._flat(context, subject, branches, default)

    def _is_plain(self, context: Context, columns: list[Variable], place: int) -> bool:
        """Whether nothing is to be learned from which constructor a part has."""
        state, subject = context.state, columns[place]
        type = whnf(state, subject.type)
        assert isinstance(type, Applied)
        if (
            len(type.arguments) > type.head.parameters
            or meaning(state, subject) is not subject.value
        ):
            return False
        types = [self._goal, *[column.type for column in columns]]
        return not any([subject in variables(state, each) for each in types])


def _is_data(type: Value) -> bool:
    head = head_of(type)  # type: ignore[arg-type]
    return isinstance(head, DataType) and not head.opaque


def _is_literal(context: Context, subject: Variable, literals: list[Lit]) -> bool:
    """Whether an enclosing match has found a part to be the one literal that it can still be."""
    if len(literals) != 1 or meaning(context.state, subject) is subject.value:
        return False
    return isinstance(head_of(whnf(context.state, subject.reference)), Lit)


def _splice(columns: list[Variable], place: int, fields: list[Variable]) -> list[Variable]:
    return [*columns[:place], *fields, *columns[place + 1 :]]


def _narrowed(rows: list[_Row], place: int, count: int) -> list[_Row]:
    """Rows in which the pattern at `place` has made way for those of `count` fields."""
    narrowed = []
    for row in rows:
        pattern = row.patterns[place]
        fields = pattern.fields if isinstance(pattern, Shaped) else [WILDCARD] * count
        patterns = [*row.patterns[:place], *fields, *row.patterns[place + 1 :]]
        narrowed.append(_Row(row.arm, patterns, row.names))
    return narrowed


def _subject_type(context: Context, subject: Variable, patterns: list[Pattern]) -> Applied:
    """The data type of a part. If that is not known yet, its patterns decide."""
    state = context.state
    type = decided(state, subject.type)
    tests = [each for each in patterns if not isinstance(each, Anything)]
    if meta := blocker(type):
        telling = [each for each in tests if isinstance(each, Shaped) or type_of(each) != known.INT]
        pattern = (telling or tests)[0]
        data = type_of(pattern)
        data = meta.overload.types[0] if meta.overload and not telling else data
        expect(context, pattern.span, _some(context, pattern.span, data), subject.type, _MISFIT)
        type = decided(state, subject.type)
    if not isinstance(type, Applied) or not isinstance(type.head, DataType):
        raise _misfit(context, tests[0], subject.type)
    return type


def type_of(pattern: Shaped | tree.Literal) -> DataType:
    if isinstance(pattern, Shaped):
        return pattern.constructor.data
    return known.SCALAR_TYPES[type(pattern.value)]


def _some(context: Context, span: Span, data: DataType) -> Applied:
    """A data type with a hole for each parameter and index."""
    arguments, implicits, kind = [], [], closed(data.type)
    while isinstance(kind := whnf(context.state, kind), Function):
        arguments.append(context.hole(span, domain(kind), kind.lam.name).reference)
        implicits.append(kind.lam.implicit)
        kind = instantiate(context.state, kind, arguments[-1])
    return Applied(data, tuple(arguments), tuple(implicits))


_MISFIT = "This pattern does not have the type of the value that is matched."


def _misfit(context: Context, pattern: Shaped | tree.Literal, expected: Value) -> Exception:
    found = _some(context, pattern.span, type_of(pattern))
    failure = Mismatch(found, expected)
    return messages.mismatch(context, pattern.span, found, expected, failure, _MISFIT)


def _fit(context: Context, pattern: Pattern, type: Applied, written: Value) -> Pattern:
    """A pattern at the type of its subject. A whole number may be a Nat or a Float."""
    if isinstance(pattern, Anything) or type_of(pattern) is type.head:
        return pattern
    if isinstance(pattern, tree.Literal) and isinstance(pattern.value, int):
        if type.head is known.FLOAT:
            return tree.Literal(pattern.span, number(pattern, known.FLOAT).value)  # type: ignore[attr-defined]
        if type.head is known.NAT and pattern.value > 0:
            return Shaped(pattern.span, known.SUCC, [tree.Literal(pattern.span, pattern.value - 1)])
        if type.head is known.NAT and pattern.value == 0:
            return Shaped(pattern.span, known.ZERO, [])
    raise _misfit(context, pattern, written)


def _assume(
    context: Context,
    subject: Variable,
    type: Applied,
    constructor: Constructor,
    patterns: Sequence[Sequence[Pattern]],
) -> tuple[Context, bool]:
    """Bind the fields of a constructor and assume that a part is made by it. Can that be?

    `patterns` are those that the arms have for the fields, which get their names from them.
    """
    state, count = context.state, constructor.data.parameters
    arguments, result = list(type.arguments[:count]), closed(constructor.type)
    for argument in type.arguments[:count]:
        result = instantiate(state, _pi(context, result), argument)
    for place, declared in enumerate(field_names(constructor)):
        own = [each[place] for each in patterns]
        tested = any(not isinstance(each, Anything) for each in own)
        function = _pi(context, result)
        name = _name(own, "part" if tested and declared == "_" else declared)
        context = context.bind(name, domain(function), visible=False)
        arguments.append(context.newest.reference)
        result = instantiate(state, function, arguments[-1])
    made = whnf(state, result)
    assert isinstance(made, Applied)
    possible = True
    for index, own_index in zip(type.arguments[count:], made.arguments[count:], strict=True):
        possible = equate(state, index, own_index) and possible
    value = Applied(constructor, tuple(arguments), (True,) * count + constructor.fields)
    return context, possible and learn(state, subject.reference, value)


def _pi(context: Context, type: Value) -> Function:
    function = whnf(context.state, type)
    assert isinstance(function, Function)
    return function
