"""Code for primitives on scalars: Python's own operators wherever they mean the same."""

from __future__ import annotations

import ast
from collections.abc import Mapping, Sequence

from lampi.compiler.codegen import python
from lampi.compiler.codegen.frames import Frame, Operand, reads_of
from lampi.compiler.passes.ir import Case, Const, Expression, Operate, Variable, walk
from lampi.compiler.passes.operators import (
    NUMBERS,
    OPERATORS,
    WORD,
    cheap_inputs,
    cheap_result,
    is_total,
)
from lampi.compiler.runtime.thunks import AnyScalar
from lampi.primitives.table import TABLE


def operate(frame: Frame, node: Operate, operands: Sequence[Operand]) -> Operand:
    """The operation, on operands that are evaluated scalars."""
    operator = OPERATORS.get(node.primitive)
    kinds = {frame.kind_of(operand) for operand in operands}
    kind = (kinds.pop() if len(kinds) == 1 else None) or AnyScalar
    may_be_huge = kind is not float and _squares(node)
    if operator and is_total(node, kind) and not may_be_huge:
        inline = python.operate(operator.python, *[operand.node for operand in operands])
        return frame.combine(inline, operands, operator.result(kind))
    operands = [frame.atom(operand) for operand in operands]
    nodes = [operand.node for operand in operands]
    value = python.call(frame.module.refer(node.primitive.function), *nodes)
    if operator is None:
        return frame.store(Operand(value, reads_of(operands), object, 1))
    likely = kind if kind in operator.kinds else operator.kinds[0]
    tests = [python.has_type(o.node, likely) for o in operands if frame.kind_of(o) is not likely]
    if operator.divides:
        tests.append(nodes[-1])
    if may_be_huge:
        tests.append(_is_small(nodes[0]))
    value = python.choice(python.all_of(tests), python.operate(operator.python, *nodes), value)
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
            return python.operate(OPERATORS[part.primitive].python, *operands)
        if isinstance(part, Case):
            arms = {arm.tag: code(arm.body) for arm in part.arms}
            return python.choice(code(part.scrutinee), arms[True], arms[False])
        if isinstance(part, Variable):
            return inputs[part].node
        assert isinstance(part, Const)
        return frame.module.constant(part.value).node

    operands = list(inputs.values())
    tests = [python.has_type(o.node, kind) for o in operands if frame.kind_of(o) is not kind]
    if kind is int and any(_squares(part) for part in walk(node)):
        tests += [_is_small(operand.node) for operand in operands]
    return Operand(code(node), reads_of(operands), cheap_result(node, kind), 1), tests


def _is_small(number: ast.expr) -> ast.expr:
    return python.operate(ast.Lt(), python.literal(WORD.start), number, python.literal(WORD.stop))


def _squares(node: Expression) -> bool:
    """Whether this is a product that can double the length of a number."""
    if not isinstance(node, Operate) or node.primitive is not TABLE["*"]:
        return False
    return not any(
        isinstance(each, Const) and type(each.value) is int and each.value in WORD
        for each in node.operands
    )
