"""The rules for tuples, lists and `do` blocks, which stand for nested calls."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from lampi.check.expressions import bindings
from lampi.check.expressions.rules import check, check_type, checks
from lampi.check.holes.constraints import expect, try_to_expect
from lampi.check.semantics.context import Context
from lampi.check.semantics.reduction import whnf
from lampi.check.semantics.values import Applied, Value, former
from lampi.errors import LampiError, Span
from lampi.syntax import tree
from lampi.terms import known
from lampi.terms.core import App, DataType, Lam, Term, apply


def _at(
    context: Context,
    span: Span,
    data: DataType,
    expected: Value,
    build: Callable[[Sequence[Value]], Term],
) -> Term:
    """Build a term of a data type, given that type's parameters."""
    goal = whnf(context.state, expected)
    if type(goal) is Applied and goal.head is data:
        return build(goal.arguments)
    found = former(data, *[context.unknown_type(span) for _ in range(data.parameters)])
    if try_to_expect(context, span, found, expected):
        return build(found.arguments)
    term = build(found.arguments)
    expect(context, span, found, expected)
    return term


@checks(tree.Tuple)
def _tuple(context: Context, node: tree.Tuple, expected: Value, start: int = 0) -> Term:
    if not node.items:
        expect(context, node.span, former(known.UNIT), expected)
        return known.UNIT_VALUE
    if start == len(node.items) - 1:
        return check(context, node.items[start], expected)

    def build(types: Sequence[Value]) -> Term:
        pair = apply(known.PAIR_VALUE, *[context.quote(each) for each in types], implicit=True)
        first = check(context, node.items[start], types[0])
        return App(App(pair, first), _tuple(context, node, types[1], start + 1))

    span = node.span
    if start:
        span = Span(span.source, node.items[start].span.start, node.items[-1].span.end)
    return _at(context, span, known.PAIR, expected, build)


@checks(tree.List)
def _list(context: Context, node: tree.List, expected: Value) -> Term:
    def build(types: Sequence[Value]) -> Term:
        element = context.quote(types[0])
        cons, result = App(known.CONS, element, True), App(known.NIL, element, True)
        for item in reversed([check(context, item, types[0]) for item in node.items]):
            result = App(App(cons, item), result)
        return result

    return _at(context, node.span, known.LIST, expected, build)


def prepend(context: Context, node: tree.Binary, expected: Value) -> Term:
    def build(types: Sequence[Value]) -> Term:
        cons = App(known.CONS, context.quote(types[0]), True)
        first = check(context, node.left, types[0])
        return App(App(cons, first), check(context, node.right, former(known.LIST, *types)))

    return _at(context, node.span, known.LIST, expected, build)


@checks(tree.Do)
def _do(context: Context, node: tree.Do, expected: Value) -> Term:
    return _at(context, node.span, known.ST, expected, lambda types: _from(context, node, 0, types))


def _from(context: Context, node: tree.Do, start: int, types: Sequence[Value]) -> Term:
    """The statements from `start` on, as an action with the given thread and result."""
    if start == len(node.statements):
        return check(context, node.last, former(known.ST, *types))
    statement = node.statements[start]
    if isinstance(statement, tree.Binding):
        inner, layer = bindings.let(context, statement)
        return bindings.wrap([layer], _from(inner, node, start + 1, types))
    thread, last = types
    if statement.type:
        result = context.value(check_type(context, statement.type))
    else:
        result = context.unknown_type(statement.span)
    action = check(context, statement.action, former(known.ST, thread, result))
    implicits = [context.quote(each) for each in (thread, result, last)]
    rest = _from(context.bind(statement.name.name, result), node, start + 1, types)
    bind = apply(from_prelude(context, node.span, "bind"), *implicits, implicit=True)
    return App(App(bind, action), Lam(statement.name.name, implicits[1], rest))


def from_prelude(context: Context, span: Span, name: str) -> Term:
    """What a piece of syntax stands for, whatever the user has since given that name to."""
    entry = context.state.scope.from_prelude(name)
    if entry is None:
        raise LampiError("scope", f"This needs {name} from the prelude.", span)
    return entry.term
