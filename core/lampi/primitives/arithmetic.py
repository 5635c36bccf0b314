"""Operators and functions on numbers, and the comparisons.

They also run unchecked, so each tests its operands. Unchecked code cannot say that the `2` of
`1.5 * 2` is a Float, so an Int is accepted wherever a Float is.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

from lampi.errors import LampiError
from lampi.terms.core import Lit, Scalar
from lampi.terms.failures import bad_argument, describe
from lampi.terms.primitive import Passing, Primitive
from lampi.terms.rope import Rope

_MOST_BITS = 16_000_000  # squaring doubles a number's size, so a short loop could fill all memory
_WORD_BITS = 64  # a factor this small is never refused, so compiled code need not ask

_NUMBERS = (int, float)


def wrong_operands(name: str, *operands: Scalar | Rope) -> LampiError:
    return bad_argument(name, " and ".join(describe(Lit(each)) for each in operands))


def as_float(number: float) -> float:
    try:
        return float(number)
    except OverflowError:
        raise LampiError("runtime", "This Int is too large to be a Float.") from None


def _float(name: str, operand: Scalar) -> float:
    if isinstance(operand, (str, bytes)):
        raise wrong_operands(name, operand)
    return as_float(operand)


def _operator(name: str, operation: Callable[[Any, Any], Any], *kinds: type) -> Primitive:
    """An operation on two operands of one of the `kinds`."""

    def function(left: Any, right: Any) -> Any:
        if type(left) is type(right) in kinds:
            return operation(left, right)
        if type(left) not in _NUMBERS or type(right) not in _NUMBERS:
            raise wrong_operands(name, left, right)
        return operation(as_float(left), as_float(right))

    total = operation not in (_multiply, _divide)
    return Primitive(name, 0, 2, Passing.SCALARS, function, total=total)


def _division(name: str, operation: Callable[[int, int], int]) -> Primitive:
    def function(left: Scalar, right: Scalar) -> int:
        if type(left) is not int or type(right) is not int:
            raise wrong_operands(name, left, right)
        if not right:
            raise LampiError("runtime", f"Division by zero, in {name}.")
        return operation(left, right)

    return Primitive(name, 0, 2, Passing.SCALARS, function)


def _on_float(name: str, operation: Callable[[float], Scalar]) -> Primitive:
    def function(operand: Scalar) -> Scalar:
        number = operand if type(operand) is float else _float(name, operand)
        try:
            return operation(number)
        except (OverflowError, ValueError):
            raise LampiError("runtime", f"{name} has no value at {number}.") from None

    return Primitive(name, 0, 1, Passing.SCALARS, function)


def _multiply(left: float, right: float) -> float:
    if type(left) is int and type(right) is int:
        bits = left.bit_length(), right.bit_length()
        if sum(bits) > _MOST_BITS and min(bits) > _WORD_BITS:
            raise LampiError("limit", f"This Int would have over {_MOST_BITS:,} binary digits.")
    return left * right


def _divide(left: float, right: float) -> float:
    if not right:
        raise LampiError("runtime", "Division by zero, in /.")
    return left / right


def _power(left: Scalar, right: Scalar) -> float:
    base, exponent = _float("**", left), _float("**", right)
    try:
        return math.pow(base, exponent)
    except (OverflowError, ValueError):
        raise LampiError("runtime", f"** has no value at {base} and {exponent}.") from None


def _negate(operand: Scalar) -> Scalar:
    if isinstance(operand, str | bytes):
        raise wrong_operands("-", operand)
    return -operand


_ORDERED = (int, float, str, bytes)
_TRANSCENDENTAL = (
    "exp",
    "log",
    "sin",
    "cos",
    "tan",
    "asin",
    "acos",
    "atan",
    "sinh",
    "cosh",
    "tanh",
)

PRIMITIVES = (
    _operator("+", operator.add, int, float),
    _operator("-", operator.sub, int, float),
    _operator("*", _multiply, int, float),
    _operator("/", _divide, float),
    _operator("==", operator.eq, *_ORDERED),
    _operator("/=", operator.ne, *_ORDERED),
    _operator("<", operator.lt, *_ORDERED),
    _operator("<=", operator.le, *_ORDERED),
    _operator(">", operator.gt, *_ORDERED),
    _operator(">=", operator.ge, *_ORDERED),
    Primitive("negate", 0, 1, Passing.SCALARS, _negate, total=True),
    _division("div", operator.floordiv),
    _division("mod", operator.mod),
    _on_float("toFloat", float),
    _on_float("sqrt", math.sqrt),
    *[_on_float(name, getattr(math, name)) for name in _TRANSCENDENTAL],
    Primitive("**", 0, 2, Passing.SCALARS, _power),
    _on_float("floor", math.floor),
    _on_float("ceiling", math.ceil),
    _on_float("round", round),
    _on_float("truncate", math.trunc),
)
