"""Groups a flat chain of operands and operators by their fixities, in expressions and patterns."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TypeVar

from lampi.errors import LampiError, Span
from lampi.syntax import tree
from lampi.syntax.sugar.parts import call, explicit, fresh, function
from lampi.syntax.tokens import Token, operator_name
from lampi.terms.notation import OPERATORS, SUM, Fixity, Operand

Node = TypeVar("Node", tree.Expression, tree.Pattern)

_ATOMS = tree.Name | tree.Literal | tree.Character | tree.Operator


def join(first: Token | tree.Node, last: Token | tree.Node) -> Span:
    """The span from one part to another."""
    start = first.span
    return Span(start.source, start.start, last.span.end)


def unnamed(type: tree.Expression, constraint: bool = False) -> tree.Binder:
    return tree.Binder(type.span, (tree.Name(type.span, "_"),), type, constraint, constraint)


def group(
    parts: Iterable[Token | Node], combine: Callable[[Node | None, Token, Node], Node]
) -> Node:
    """A token that follows no operand is a minus sign, and is combined with no left operand."""
    waiting: list[tuple[Node | None, Token]] = []
    operand: Node | None = None  # the last one read, until an operator takes it
    for part in parts:
        if not isinstance(part, Token):
            operand = part
            continue
        while operand and waiting and _goes_first(waiting[-1], part):
            operand = combine(*waiting.pop(), operand)
        waiting.append((operand, part))
        operand = None
    assert operand is not None
    while waiting:
        operand = combine(*waiting.pop(), operand)
    return operand


def _fixity(token: Token) -> Fixity:
    name = "->" if token.type == "CONSTRAINT" else operator_name(token)
    return token.vocabulary.fixity(name)


def _goes_first(earlier: tuple[object, Token], later: Token) -> bool:
    left = earlier[1]
    if earlier[0] is None:  # `-a * b` is `(-a) * b`, but `-a ^ b` is `-(a ^ b)`.
        return later.text in ("*", "/") or _fixity(later).level <= SUM
    first, second = _fixity(left), _fixity(later)
    if first.level != second.level:
        return first.level > second.level
    if first.grouping == second.grouping != "none":
        return first.grouping == "left"
    one, other = operator_name(left), operator_name(later)
    if first == second == OPERATORS["=="] and one in OPERATORS:
        hint = f"Join them with &&, as in a {one} b && b {other} c."
        raise LampiError("syntax", "Comparisons do not chain.", later.span, hints=[hint])
    problem = f"{one} and {other} are of one level, and nothing says which goes first."
    raise LampiError("syntax", problem, later.span, hints=["Use parentheses."])


def named(span: Span, name: str) -> tree.Operator | tree.Name:
    return tree.Operator(span, name) if name in OPERATORS else tree.Name(span, name)


def expressions(
    left: tree.Expression | None, sign: Token, right: tree.Expression
) -> tree.Expression:
    span = join(left or sign, right)
    if left is None:
        if isinstance(right, tree.Literal) and isinstance(right.value, int | float):
            return tree.Literal(span, -right.value)
        return tree.Negate(span, right)
    if sign.type == "ARROW":
        return tree.Lambda(span, (unnamed(left),), right, True)
    if sign.type == "CONSTRAINT":
        constraints = left.items if isinstance(left, tree.Tuple) and left.items else (left,)
        return tree.Lambda(span, tuple([unnamed(each, True) for each in constraints]), right, True)
    return _infix(span, left, sign, right)


def _infix(
    span: Span, left: tree.Expression, sign: Token, right: tree.Expression
) -> tree.Expression:
    operator = named(sign.span, operator_name(sign))
    if isinstance(operator, tree.Operator):
        return tree.Binary(span, operator, left, right)
    return call(span, operator, left, right)


def patterns(left: tree.Pattern | None, sign: Token, right: tree.Pattern) -> tree.Pattern:
    assert left is not None
    span, name = join(left, right), operator_name(sign)
    if name == "::":
        return tree.ListPattern(span, (left,), right)
    return tree.NamePattern(span, name, (explicit(left), explicit(right)))


def section(span: Span, sign: Token, given: tree.Expression, on_left: bool) -> tree.Expression:
    """`(+ e)` is `let y = e in λx. x + y`, so that all its calls share the work of `e`.

    It is given a hole for a type. So it is inferred, and an error is about the whole section.
    """
    if given.span.text == "*":  # `(<*)` is to be read again, as one operator.
        raise LampiError("syntax", "In a section, write Type in place of *.", given.span)
    missing = tree.Name(span, Operand(fresh("x", span)))
    operand = given if isinstance(given, _ATOMS) else tree.Name(given.span, fresh("y", span))
    left, right = (operand, missing) if on_left else (missing, operand)
    result: tree.Expression = function(span, missing, _infix(span, left, sign, right))
    if operand is not given and isinstance(operand, tree.Name):
        result = tree.Let(span, (tree.Binding(span, operand, (), None, given),), result, False)
    return tree.Annotated(span, result, tree.Hole(span, ""))
