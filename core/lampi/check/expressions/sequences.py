"""The rules for tuples, lists and `do` blocks, which stand for nested calls.

The expected type chooses the constructors, and where it is `Type`, the notation is that of a type.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from lampi.check.expressions import bindings
from lampi.check.expressions.application import check_call
from lampi.check.expressions.methods import DEFAULTS, binder, unknown_monad
from lampi.check.expressions.rules import Typed, check, check_type, checks, infer_value, infers
from lampi.check.holes.choices import narrow, overloaded
from lampi.check.holes.constraints import decided, expect, try_to_expect
from lampi.check.patterns import counterpart
from lampi.check.reports.display import Display
from lampi.check.semantics.context import Context
from lampi.check.semantics.evaluation import apply as apply_value
from lampi.check.semantics.reduction import whnf
from lampi.check.semantics.values import Applied, Value, closed, former, head_of, weaken
from lampi.errors import LampiError, Span
from lampi.syntax import tree
from lampi.syntax.sugar.parts import call
from lampi.terms import known
from lampi.terms.core import TYPE, App, Constructor, DataType, Lam, Term, apply, wrap
from lampi.wording import counted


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
    goal = head_of(whnf(context.state, expected))
    if not node.items and goal is TYPE:
        return known.UNIT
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
    if goal is TYPE:
        first = check_type(context, node.items[start])
        return apply(known.PAIR, first, _tuple(context, node, expected, start + 1))
    if other := _other(context, known.PAIR_VALUE, expected):
        rest = node.items[start + 1 :]
        second = tree.Tuple(span, rest) if len(rest) > 1 else rest[0]
        return _construct(context, span, other, [node.items[start], second], expected)
    return _at(context, span, known.PAIR, expected, build)


@infers(tree.Part)
def _part(context: Context, node: tree.Part) -> Typed:
    """`pair` is a name, or a part of one, so it costs little to look at it twice."""
    type = decided(context.state, infer_value(context, node.pair)[1])
    name = ("fst" if node.first else "snd") + (
        "Sigma" if _other(context, known.PAIR_VALUE, type) else ""
    )
    return infer_value(context, call(node.span, name, node.pair))


def _other(context: Context, notation: Constructor, expected: Value) -> Constructor | None:
    """What a notation stands for in the expected type, unless that is the usual one."""
    data = head_of(whnf(context.state, expected))
    return None if data is notation.data else counterpart(notation, data)


def _construct(
    context: Context,
    span: Span,
    constructor: Constructor,
    fields: Sequence[tree.Expression],
    expected: Value,
    misfit: str = "",
) -> Term:
    """A `misfit` is the error for a wrong index, which only shows deep inside."""
    function = constructor, closed(constructor.type)
    try:
        return check_call(context, call(span, constructor.name, *fields), function, expected)
    except LampiError as error:
        if misfit and error.kind == "type" and error.span == span:
            raise LampiError("type", misfit, span, Display(context).show(expected)) from None
        raise


def finite(context: Context, node: tree.Literal, expected: Value) -> Term | None:
    """A numeral as a `Fin`."""
    if not isinstance(node.value, int) or node.value < 0:
        return None
    if constructor := _other(context, known.SUCC if node.value else known.ZERO, expected):
        fields = [tree.Literal(node.span, node.value - 1)] if node.value else []
        misfit = f"{node.value} is too large for the type that is expected here."
        return _construct(context, node.span, constructor, fields, expected, misfit)
    return None


@checks(tree.List)
def _list(context: Context, node: tree.List, expected: Value) -> Term:
    def build(types: Sequence[Value]) -> Term:
        element = context.quote(types[0])
        cons, result = App(known.CONS, element, True), App(known.NIL, element, True)
        for item in reversed([check(context, item, types[0]) for item in node.items]):
            result = App(App(cons, item), result)
        return result

    span, items = node.span, node.items
    if head_of(whnf(context.state, expected)) is TYPE and len(items) == 1:
        return App(known.LIST, check_type(context, items[0]))
    if other := _other(context, known.CONS if items else known.NIL, expected):
        fields = [items[0], tree.List(span, items[1:])] if items else []
        misfit = f"This list has {counted(len(items), 'item')}, which does not fit its type."
        return _construct(context, span, other, fields, expected, misfit)
    return _at(context, span, known.LIST, expected, build)


def prepend(context: Context, node: tree.Binary, expected: Value) -> Term:
    def build(types: Sequence[Value]) -> Term:
        cons = App(known.CONS, context.quote(types[0]), True)
        first = check(context, node.left, types[0])
        return App(App(cons, first), check(context, node.right, former(known.LIST, *types)))

    if other := _other(context, known.CONS, expected):
        return _construct(context, node.span, other, [node.left, node.right], expected)
    return _at(context, node.span, known.LIST, expected, build)


@checks(tree.Do)
def _do(context: Context, node: tree.Do, expected: Value) -> Term:
    state, span = context.state, node.span
    monad, last = unknown_monad(context, span), context.unknown_type(span)

    def action(result: Value) -> Value:
        return apply_value(state, monad, (result,), (False,))

    def statements(inner: Context, start: int) -> Term:
        if start == len(node.statements):
            return check(inner, node.last, action(last))
        statement = node.statements[start]
        if isinstance(statement, tree.Binding):
            inner, layer = bindings.let(inner, statement)
            return wrap([layer], statements(inner, start + 1))
        if statement.type:
            result = inner.value(check_type(inner, statement.type))
        else:
            result = inner.unknown_type(statement.span)
        first = check(inner, statement.action, action(result))
        types = [inner.quote(each) for each in (result, last)]
        rest = statements(inner.bind(statement.name.name, result), start + 1)
        function = apply(weaken(bind, inner.size - context.size), *types, implicit=True)
        return App(App(function, first), Lam(statement.name.name, types[0], rest))

    goal = whnf(state, expected)
    if type(goal) is Applied and goal.head is known.ST:
        monad, last = former(known.ST, goal.arguments[0]), goal.arguments[1]
    narrow(context, monad, DEFAULTS["Monad"])
    fits = try_to_expect(context, span, action(last), expected)
    keyword = Span(span.source, span.start, span.start + len("do"))
    bind = overloaded(context, keyword, monad, DEFAULTS["Monad"], partial(binder, context, keyword))
    term = statements(context, 0)
    if not fits:
        expect(context, span, action(last), expected)
    return term


def from_prelude(context: Context, span: Span, name: str) -> Term:
    """What a piece of syntax stands for, whatever the user has since given that name to."""
    return context.state.scope.required(name, span).term
