"""Groups a flat chain of operands and operators by precedence."""

from __future__ import annotations

from collections.abc import Iterable

from lampi.errors import LampiError, Span
from lampi.syntax import tree
from lampi.syntax.tokens import Token
from lampi.terms.notation import OPERATORS

_SYMBOLS = {"→": "->", "!=": "/=", "≠": "/=", "≤": "<=", "≥": ">=", "∷": "::"}


def join(first: Token | tree.Node, last: Token | tree.Node) -> Span:
    """The span from one part to another."""
    start = first.span
    return Span(start.source, start.start, last.span.end)


def operator(token: Token) -> tree.Operator:
    return tree.Operator(token.span, _SYMBOLS.get(token.text, token.text))


def negate(sign: Token, operand: tree.Expression) -> tree.Literal | tree.Negate:
    if isinstance(operand, tree.Literal) and isinstance(operand.value, int | float):
        return tree.Literal(join(sign, operand), -operand.value)
    return tree.Negate(join(sign, operand), operand)


def unnamed(type: tree.Expression) -> tree.Binder:
    return tree.Binder(type.span, (tree.Name(type.span, "_"),), type, False)


def group(parts: Iterable[Token | tree.Expression]) -> tree.Expression:
    """A token that follows no operand is a minus sign, which takes just the next operand."""
    waiting: list[tuple[tree.Expression, tree.Operator]] = []
    signs: list[Token] = []
    operands: list[tree.Expression] = []  # the last one read, until an operator takes it
    for part in parts:
        if not isinstance(part, Token):
            while signs:
                part = negate(signs.pop(), part)
            operands.append(part)
        elif not operands:
            signs.append(part)
        else:
            operand, following = operands.pop(), operator(part)
            while waiting and _goes_first(waiting[-1][1], following):
                operand = _combine(*waiting.pop(), operand)
            waiting.append((operand, following))
    result = operands.pop()
    while waiting:
        result = _combine(*waiting.pop(), result)
    return result


def _goes_first(left: tree.Operator, right: tree.Operator) -> bool:
    (level, grouping), (next_level, _) = OPERATORS[left.symbol], OPERATORS[right.symbol]
    if level == next_level and grouping == "none":
        hint = f"Join them with &&, as in a {left.symbol} b && b {right.symbol} c."
        raise LampiError("syntax", "Comparisons do not chain.", right.span, hints=[hint])
    return level > next_level or (level == next_level and grouping == "left")


def _combine(left: tree.Expression, sign: tree.Operator, right: tree.Expression) -> tree.Expression:
    if sign.symbol == "->":
        return tree.Lambda(join(left, right), (unnamed(left),), right, True)
    return tree.Binary(join(left, right), sign, left, right)
