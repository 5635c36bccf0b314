"""The primitives that compile to Python operators, and what the passes may assume of them.

Their meaning stays with `terms.arithmetic`: an operator is used only on operands for which it
agrees with the primitive's own function, and every other case calls that function.
"""

from __future__ import annotations

import ast
from dataclasses import dataclass

from lampi.compiler.passes.ir import Case, Const, Expression, Operate, Variable, children
from lampi.compiler.runtime.thunks import SCALARS, AnyScalar
from lampi.primitives.table import TABLE
from lampi.terms.core import Lam, Prim
from lampi.terms.known import SCALAR_TYPES
from lampi.terms.primitive import Primitive

NUMBERS = (int, float)
WORD = range(-(2**63), 2**63)  # native code holds these, and their products take no time
_CHEAP_DEPTH = 4


@dataclass(frozen=True, slots=True)
class Operator:
    python: ast.operator | ast.cmpop | ast.unaryop
    kinds: tuple[type, ...]
    divides: bool = False  # and so fails on a zero

    def result(self, kind: type) -> type:
        return bool if isinstance(self.python, ast.cmpop) else kind


OPERATORS: dict[Primitive, Operator] = {
    TABLE["+"]: Operator(ast.Add(), NUMBERS),
    TABLE["-"]: Operator(ast.Sub(), NUMBERS),
    TABLE["*"]: Operator(ast.Mult(), NUMBERS),
    TABLE["negate"]: Operator(ast.USub(), NUMBERS),
    TABLE["/"]: Operator(ast.Div(), (float,), divides=True),
    TABLE["div"]: Operator(ast.FloorDiv(), (int,), divides=True),
    TABLE["mod"]: Operator(ast.Mod(), (int,), divides=True),
    TABLE["=="]: Operator(ast.Eq(), SCALARS),
    TABLE["/="]: Operator(ast.NotEq(), SCALARS),
    TABLE["<"]: Operator(ast.Lt(), SCALARS),
    TABLE["<="]: Operator(ast.LtE(), SCALARS),
    TABLE[">"]: Operator(ast.Gt(), SCALARS),
    TABLE[">="]: Operator(ast.GtE(), SCALARS),
}


def operand_kind(prim: Prim) -> type:
    """The Python type of an operator's operands, if the checker has recorded it."""
    if prim.primitive in OPERATORS and isinstance(prim.type, Lam):
        for kind in OPERATORS[prim.primitive].kinds:
            if prim.type.annotation is SCALAR_TYPES[kind]:
                return kind
    return AnyScalar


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
