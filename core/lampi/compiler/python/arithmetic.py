"""Code for primitives on scalars: Python's own operators wherever they mean the same."""

from __future__ import annotations

import ast
from collections.abc import Mapping, Sequence

from lampi.compiler.ir import AnyScalar, Case, Const, Expression, Operate, Variable, walk
from lampi.compiler.ir.operators import (
    NUMBERS,
    OPERATORS,
    WORD,
    cheap_inputs,
    cheap_result,
    is_total,
)
from lampi.compiler.python import syntax
from lampi.compiler.python.frames import Frame, Operand, reads_of
from lampi.compiler.python.runtime.effects import scalar_function
from lampi.primitives.table import TABLE

_OPERATORS: dict[str, ast.operator | ast.cmpop | ast.unaryop] = {
    "+": ast.Add(),
    "-": ast.Sub(),
    "*": ast.Mult(),
    "negate": ast.USub(),
    "/": ast.Div(),
    "div": ast.FloorDiv(),
    "mod": ast.Mod(),
    "==": ast.Eq(),
    "/=": ast.NotEq(),
    "<": ast.Lt(),
    "<=": ast.LtE(),
    ">": ast.Gt(),
    ">=": ast.GtE(),
}


def operate(frame: Frame, node: Operate, operands: Sequence[Operand]) -> Operand:
    """The operation, on operands that are evaluated scalars."""
    operator = OPERATORS.get(node.primitive)
    kinds = {frame.kind_of(operand) for operand in operands}
    kind = (kinds.pop() if len(kinds) == 1 else None) or AnyScalar
    may_be_huge = kind is not float and _squares(node)
    if operator and is_total(node, kind) and not may_be_huge:
        inline = syntax.operate(
            _OPERATORS[node.primitive.name], *[operand.node for operand in operands]
        )
        return frame.combine(inline, operands, operator.result(kind))
    operands = [frame.atom(operand) for operand in operands]
    nodes = [operand.node for operand in operands]
    value = syntax.call(frame.module.refer(scalar_function(node.primitive, node.blamed)), *nodes)
    if operator is None:
        return frame.store(Operand(value, reads_of(operands), object, 1))
    likely = kind if kind in operator.kinds else operator.kinds[0]
    tests = [syntax.has_type(o.node, likely) for o in operands if frame.kind_of(o) is not likely]
    if operator.divides:
        tests.append(nodes[-1])
    if may_be_huge:
        tests.append(_is_small(nodes[0]))
    value = syntax.choice(
        syntax.all_of(tests), syntax.operate(_OPERATORS[node.primitive.name], *nodes), value
    )
    return frame.store(Operand(value, reads_of(operands), operator.result(kind), 1))


def speculation(node: Expression) -> tuple[type, list[Variable]] | None:
    """If `node` costs less than a thunk would: the kind that its variables must be, and those."""
    for kind in NUMBERS:
        if (inputs := cheap_inputs(node, kind)) is not None:
            return kind, inputs
    return None


def speculate(
    frame: Frame, node: Expression, kind: type, inputs: Mapping[Variable, Operand]
) -> tuple[Operand, list[ast.expr]]:
    """Cheap arithmetic, and the tests under which it may be done before it is needed.

    Products are left lazy once their factors are large: nobody may ever want them.
    """

    def code(part: Expression) -> ast.expr:
        if isinstance(part, Operate):
            operands = [code(operand) for operand in part.operands]
            return syntax.operate(_OPERATORS[part.primitive.name], *operands)
        if isinstance(part, Case):
            arms = {arm.tag: code(arm.body) for arm in part.arms}
            return syntax.choice(code(part.scrutinee), arms[True], arms[False])
        if isinstance(part, Variable):
            return inputs[part].node
        assert isinstance(part, Const)
        return frame.module.constant(part.value).node

    operands = list(inputs.values())
    tests = [syntax.has_type(o.node, kind) for o in operands if frame.kind_of(o) is not kind]
    if kind is int and any(_squares(part) for part in walk(node)):
        tests += [_is_small(operand.node) for operand in operands]
    return Operand(code(node), reads_of(operands), cheap_result(node, kind), 1), tests


def _is_small(number: ast.expr) -> ast.expr:
    return syntax.operate(ast.Lt(), syntax.literal(WORD.start), number, syntax.literal(WORD.stop))


def _squares(node: Expression) -> bool:
    """Whether this is a product that can double the length of a number."""
    if not isinstance(node, Operate) or node.primitive is not TABLE["*"]:
        return False
    return not any(
        isinstance(each, Const) and type(each.value) is int and each.value in WORD
        for each in node.operands
    )
