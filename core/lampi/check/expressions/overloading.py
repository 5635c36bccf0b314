"""The rules for literals and operators. Their type chooses their meaning, however late it comes."""

from __future__ import annotations

from dataclasses import replace
from functools import cache
from typing import Literal

from lampi.check.expressions.functions import bind, lambdas
from lampi.check.expressions.methods import DEFAULTS, is_built_in, method
from lampi.check.expressions.rules import Typed, check, check_type, checks, infer, infers
from lampi.check.expressions.sequences import finite, from_prelude, prepend
from lampi.check.holes.choices import narrow, overloaded
from lampi.check.holes.constraints import expect
from lampi.check.reports import messages
from lampi.check.semantics.context import Context
from lampi.check.semantics.failures import Mismatch, Unsupported
from lampi.check.semantics.reduction import is_kind
from lampi.check.semantics.values import (
    UNIVERSE,
    Applied,
    Forced,
    Function,
    Others,
    Overload,
    Value,
    closed,
    former,
    head_of,
    weaken,
)
from lampi.errors import LampiError, Span
from lampi.primitives.table import TABLE
from lampi.syntax import tree
from lampi.syntax.free_names import dependent_pair
from lampi.syntax.sugar.parts import applied, call
from lampi.terms import known
from lampi.terms.core import (
    App,
    Branch,
    DataType,
    Lam,
    Lit,
    Match,
    Numeral,
    Prim,
    Term,
    Var,
    apply,
    arrow,
)
from lampi.terms.known import BOOL, BYTES, FLOAT, INT, LIST, NAT, STRING

_CLASSES = {
    **dict.fromkeys(["==", "/="], "Equal"),
    **dict.fromkeys(["<", "<=", ">", ">="], "Ord"),
    **dict.fromkeys(["+", "-", "*", "negate"], "Num"),
}
_COMPARISONS = [symbol for symbol, name in _CLASSES.items() if name != "Num"]

# At the types that are listed, an operator is a primitive, or a function on Nat or on lists.
_NATURAL = Overload((INT, FLOAT, NAT), None, Others.NUMBERS)
_NEGATIVE = Overload((INT, FLOAT), None, Others.NUMBERS)
_OVERLOADS = {
    **{symbol: replace(DEFAULTS["Ord"], symbol=symbol) for symbol in _COMPARISONS},
    **{symbol: replace(_NATURAL, symbol=symbol) for symbol in "+*"},
    **dict.fromkeys(["-", "negate"], replace(_NEGATIVE, symbol="-")),
    "/": Overload((FLOAT,), "/"),
    "++": Overload((LIST, STRING, BYTES), "++"),
}

# For Nat: the prelude's function, whether its operands are swapped, and whether it is negated.
_ON_NAT = {
    "+": ("addNat", False, False),
    "*": ("mulNat", False, False),
    "==": ("equalNat", False, False),
    "/=": ("equalNat", False, True),
    "<": ("lessNat", False, False),
    ">": ("lessNat", True, False),
    "<=": ("lessNat", True, True),
    ">=": ("lessNat", False, True),
}

BOOLEAN = former(BOOL)


@checks(tree.Literal)
def _literal(context: Context, node: tree.Literal, expected: Value) -> Term:
    value = node.value
    if type(value) is not int:
        expect(context, node.span, former(known.SCALAR_TYPES[type(value)]), expected)
        return Lit(value)
    overload = _NEGATIVE if value < 0 else _NATURAL
    try:
        return overloaded(
            context, node.span, expected, overload, lambda type: _number(context, node, type)
        )
    except Unsupported:
        if term := finite(context, node, expected):
            return term
        failure = Mismatch(former(INT), expected)
        raise messages.mismatch(context, node.span, former(INT), expected, failure) from None


def _number(context: Context, node: tree.Literal, type: Forced) -> Term:
    assert isinstance(node.value, int)
    data = head_of(type)
    if data is NAT:
        return Numeral(node.value)
    if data in (INT, FLOAT):
        return Lit(as_float(node) if data is FLOAT else node.value)
    return App(method(context, node.span, "fromInteger", type), Lit(node.value))


def as_float(node: tree.Literal) -> float:
    try:
        return float(node.value)
    except OverflowError:
        raise LampiError("type", "This number is too large for a Float.", node.span) from None


@cache
def primitive(symbol: str, data: DataType) -> Prim:
    """An operator on scalars, at one type."""
    if symbol == "negate":
        return Prim(TABLE[symbol], arrow(data, data))
    result = BOOL if symbol in _COMPARISONS else data
    return Prim(TABLE["appendText" if symbol == "++" else symbol], arrow(data, arrow(data, result)))


def _meaning(context: Context, node: tree.Operator, type: Forced) -> Term:
    data, class_name = head_of(type), _CLASSES.get(node.symbol)
    is_listed = data in _OVERLOADS[node.symbol].types
    if class_name and not (is_listed and is_built_in(context, class_name, data)):
        return method(context, node.span, node.symbol, type)
    if isinstance(type, Applied) and data is LIST:
        append = from_prelude(context, node.span, "appendList")
        return App(append, context.quote(type.arguments[0]), True)
    if data is not NAT:
        return primitive(node.symbol, data)
    name, swapped, negated = _ON_NAT[node.symbol]
    function = from_prelude(context, node.span, name)
    if not (swapped or negated):
        return function
    body = apply(function, Var(int(not swapped)), Var(int(swapped)))
    body = App(from_prelude(context, node.span, "not"), body) if negated else body
    return Lam("m", NAT, Lam("n", NAT, body))


def _operator(context: Context, node: tree.Operator, operand: Value) -> Term:
    overload = _OVERLOADS[node.symbol]
    return overloaded(
        context, node.span, operand, overload, lambda type: _meaning(context, node, type)
    )


def _operand_type(context: Context, span: Span, expected: Value, overload: Overload) -> Value:
    """The expected type, if the operator has it. If not, the operands will show what is wrong."""
    try:
        narrow(context, expected, overload)
    except Unsupported:
        return context.unknown_type(span)
    return expected


@checks(tree.Binary)
def _binary(context: Context, node: tree.Binary, expected: Value) -> Term:
    symbol = node.operator.symbol
    if symbol == "::":
        return prepend(context, node, expected)
    if context.is_own(symbol):
        own = tree.Name(node.operator.span, symbol)
        return check(context, call(node.span, own, node.left, node.right), expected)
    if symbol == "$":
        return check(context, applied(node), expected)
    result: Value = UNIVERSE if symbol == "×" else BOOLEAN
    if symbol == "×":
        term = _pair_type(context, node)
    elif symbol in ("&&", "||"):
        left, right = check(context, node.left, BOOLEAN), check(context, node.right, BOOLEAN)
        term = _connective(symbol, left, right)
    else:
        if symbol in _COMPARISONS:
            operand = context.unknown_type(node.span)
        else:
            result = operand = _operand_type(context, node.span, expected, _OVERLOADS[symbol])
        function = _operator(context, node.operator, operand)
        left = _operand(context, node.operator, node.left, operand)
        term = App(App(function, left), _operand(context, node.operator, node.right, operand))
    expect(context, node.span, result, expected)
    return term


def _pair_type(context: Context, node: tree.Binary) -> Term:
    """In `(x : A) × B`, `x` is bound, unless it is a type already."""
    binder = dependent_pair(node)
    name = binder.names[0] if binder else None
    if not (binder and name) or (
        context.knows(name.name) and is_kind(context.state, infer(context, name)[1])
    ):
        return apply(known.PAIR, check_type(context, node.left), check_type(context, node.right))
    inner, parameters = bind(context, [binder])
    family = lambdas(parameters, check_type(inner, node.right))
    return apply(from_prelude(context, node.span, "Sigma"), parameters[0].annotation, family)


def _operand(context: Context, operator: tree.Operator, node: tree.Expression, type: Value) -> Term:
    try:
        return check(context, node, type)
    except LampiError as error:
        if operator.symbol == "/" and error.span == node.span and error.found == "Int":
            error.hints = ("/ divides Floats. For whole numbers there is div.", *error.hints)
        raise


def _connective(symbol: str, left: Term, right: Term) -> Term:
    if symbol == "&&":
        return choose(left, right, known.FALSE, BOOL, "&&")
    return choose(left, known.TRUE, right, BOOL, "||")


def choose(
    condition: Term,
    then: Term,
    otherwise: Term,
    type: Term,
    style: Literal["if", "&&", "||"] = "if",
) -> Term:
    branches = Branch(known.TRUE, (), then), Branch(known.FALSE, (), otherwise)
    return Match(condition, branches, None, type, style)


@checks(tree.Negate)
def _negate(context: Context, node: tree.Negate, expected: Value) -> Term:
    overload = _OVERLOADS["-"]
    type = _operand_type(context, node.span, expected, overload)
    function = _operator(context, tree.Operator(node.span, "negate"), type)
    term = App(function, check(context, node.operand, type))
    expect(context, node.span, type, expected)
    return term


@infers(tree.Operator)
def _section(context: Context, node: tree.Operator) -> Typed:
    symbol = node.symbol
    if symbol == "$" or context.is_own(symbol):
        return infer(context, tree.Name(node.span, symbol))
    if symbol in ("×", "::"):
        name = known.PAIR if symbol == "×" else known.CONS
        return name, closed(name.type)
    if symbol in ("&&", "||"):
        function = Lam("a", BOOL, Lam("b", BOOL, _connective(symbol, Var(1), Var(0))))
        return function, closed(arrow(BOOL, arrow(BOOL, BOOL)))
    operand = context.hole(node.span, UNIVERSE)
    result = BOOL if symbol in _COMPARISONS else weaken(operand, 2)
    type = Lam("_", operand, arrow(weaken(operand, 1), result), pi=True)
    return _operator(context, node, operand.reference), Function(type, context.env)
