"""The primitives that a back end may compute in line, and what the passes may assume of them.

Their meaning stays with `primitives.arithmetic`: an operator is used only on operands for which it
agrees with the primitive's own function, and every other case calls that function.
"""

from __future__ import annotations

from dataclasses import dataclass

from lampi.compiler.ir import (
    SCALARS,
    AnyScalar,
    AnyText,
    Case,
    Const,
    Expression,
    Operate,
    Variable,
    children,
)
from lampi.primitives.table import TABLE
from lampi.terms.core import Lam, Prim
from lampi.terms.known import SCALAR_TYPES
from lampi.terms.primitive import Primitive

NUMBERS = (int, float)
WORD = range(-(2**63), 2**63)  # a machine word holds these, and their products take no time
_CHEAP_DEPTH = 4


@dataclass(frozen=True, slots=True)
class Operator:
    kinds: tuple[type, ...]
    divides: bool = False  # and so fails on a zero
    compares: bool = False

    def result(self, kind: type) -> type:
        return bool if self.compares else kind


OPERATORS: dict[Primitive, Operator] = {
    **{TABLE[name]: Operator(NUMBERS) for name in ("+", "-", "*", "negate")},
    TABLE["/"]: Operator((float,), divides=True),
    **{TABLE[name]: Operator((int,), divides=True) for name in ("div", "mod")},
    **{
        TABLE[name]: Operator(SCALARS, compares=True) for name in ("==", "/=", "<", "<=", ">", ">=")
    },
}
CONVERSIONS = {
    TABLE["toFloat"]: (int, float),
    TABLE["sqrt"]: (float, float),
    **{TABLE[name]: (float, int) for name in ("floor", "ceiling", "round", "truncate")},
}
ERROR = TABLE["error"]


def operand_kind(prim: Prim) -> type:
    """The kind of a primitive's operands. For an operator the checker may have recorded it."""
    if prim.primitive in OPERATORS and isinstance(prim.type, Lam):
        for kind in OPERATORS[prim.primitive].kinds:
            if prim.type.annotation is SCALAR_TYPES[kind]:
                return kind
    return AnyText if prim.primitive.on_ropes else AnyScalar


def is_total(node: Operate, kind: type) -> bool:
    """Whether the operation cannot fail on operands of this kind."""
    operator = OPERATORS.get(node.primitive)
    if operator is None or kind not in operator.kinds:
        return False
    divisor = node.operands[-1]
    return not operator.divides or (isinstance(divisor, Const) and bool(divisor.value))


def cheap_inputs(node: Expression, kind: type, depth: int = 0) -> list[Variable] | None:
    """The variables of a little arithmetic that cannot fail if they all hold that kind."""
    if isinstance(node, Variable):
        return [node]
    if isinstance(node, Const):
        return [] if type(node.value) is kind else None
    if depth == _CHEAP_DEPTH:
        return None
    if isinstance(node, Operate) and node.kind in (kind, AnyScalar) and is_total(node, kind):
        wanted = [kind] * len(node.operands)
    elif isinstance(node, Case) and node.kind is bool and len(node.arms) == len(node.bodies) == 2:
        wanted = [bool, kind, kind]
    else:
        return None
    inputs = []
    for part, result in zip(children(node), wanted, strict=True):
        found = cheap_inputs(part, kind, depth + 1)
        if found is None or cheap_result(part, kind) is not result:
            return None
        inputs += found
    return inputs


def cheap_result(node: Expression, kind: type) -> type:
    return OPERATORS[node.primitive].result(kind) if isinstance(node, Operate) else kind


def fold_constants(node: Expression) -> Expression:
    """The value of an operator on small literal numbers, or else `node` itself."""
    if not isinstance(node, Operate) or node.primitive.function is None:
        return node
    values = [each.value for each in node.operands if isinstance(each, Const)]
    kind = type(values[0]) if len(values) == len(node.operands) > 0 else object
    if kind not in NUMBERS or not is_total(node, kind):
        return node
    if all(type(value) is kind and abs(value) < WORD.stop for value in values):
        return Const(node.primitive.function(*values))
    return node
