"""Find the procedures that are nothing but first-order arithmetic on Int, Float and Bool.

Their types are inferred here, so unchecked code qualifies too. A type that nothing decides is
taken to be Int; the guess is safe, as long as code that relies on it tests each type first.
"""

from __future__ import annotations

from lampi.compiler import ir
from lampi.compiler.ir import AnyScalar, Expression, Procedure, Variable
from lampi.compiler.ir.operators import CONVERSIONS, ERROR, NUMBERS, OPERATORS
from lampi.compiler.ir.plans import Callers, Signature, plan_of
from lampi.terms.graphs import fixpoint

_MOST_CONSTANTS = 32


class _NotNumeric(Exception):
    pass


def find_signatures(callers: Callers) -> None:
    """Give every procedure of a unit its signature, or none of them one."""
    plans = {procedure: plan_of(procedure) for procedure in callers}
    inference = _Inference()
    try:
        for procedure, plan in plans.items():
            if not procedure.arity:
                return
            inference.unify(inference.infer(plan.body), procedure)
        if any(inference.solved(operands) not in NUMBERS for operands in inference.numbers):
            return
        if len(inference.constants) > _MOST_CONSTANTS:
            return
    except _NotNumeric:
        return
    constants = {each: inference.solved(each) for each in inference.constants}
    for procedure, plan in plans.items():
        parameters = tuple(inference.solved(parameter) for parameter in plan.parameters)
        plan.signature = Signature(parameters, inference.solved(procedure), constants)
        plan.needed = frozenset(range(len(parameters)))
    fixpoint(callers, _update_needed)


class _Inference:
    """Unification. A variable or a procedure stands for its own type, or that of its result."""

    def __init__(self) -> None:
        self.links: dict[object, object] = {}
        self.numbers: list[object] = []
        self.constants: dict[Procedure, None] = {}

    def find(self, unknown: object) -> object:
        root = unknown
        while root in self.links:
            root = self.links[root]
        if root is not unknown:
            self.links[unknown] = root
        return root

    def solved(self, unknown: object) -> type:
        root = self.find(unknown)
        return root if isinstance(root, type) else int

    def unify(self, first: object, second: object) -> object:
        first, second = self.find(first), self.find(second)
        if isinstance(first, type):
            first, second = second, first
        if first is not second:
            if isinstance(first, type):
                raise _NotNumeric
            self.links[first] = second
        return second

    def infer(self, node: Expression) -> object:
        match node:
            case Variable():
                return node
            case Procedure():
                self.constants[node] = None
                return node
            case ir.Const(value=int() | float()):
                return type(node.value)
            case ir.Let():
                self.unify(node.variable, self.infer(node.value))
                return self.infer(node.body)
            case ir.Case() if node.kind is bool or (node.default and not node.arms):
                self.unify(self.infer(node.scrutinee), bool if node.arms else node.scrutinee)
                for body in node.bodies:
                    self.unify(self.infer(body), node)
                return node
            case ir.Operate():
                return self.operate(node)
            case ir.Call():
                return self.call(node)
        raise _NotNumeric

    def operate(self, node: ir.Operate) -> object:
        if node.primitive is ERROR:
            return node
        if node.primitive in CONVERSIONS:
            given, result = CONVERSIONS[node.primitive]
            self.unify(self.infer(node.operands[0]), given)
            return result
        if node.primitive not in OPERATORS:
            raise _NotNumeric
        operator = OPERATORS[node.primitive]
        operands: object = operator.kinds[0] if len(operator.kinds) == 1 else node
        if node.kind is not AnyScalar:
            self.unify(operands, node.kind)
        for operand in node.operands:
            self.unify(self.infer(operand), operands)
        self.numbers.append(operands)
        return bool if operator.compares else operands

    def call(self, node: ir.Call) -> object:
        plan = plan_of(node.procedure)
        if plan.signature is None and plan.unit.finished:
            raise _NotNumeric
        wanted = plan.signature.parameters if plan.signature else plan.parameters
        for argument, parameter in zip(node.arguments, wanted, strict=True):
            self.unify(self.infer(argument), parameter)
        if plan.signature is None:
            return node.procedure
        for constant, kind in plan.signature.constants.items():
            self.unify(self.infer(constant), kind)
        return plan.signature.result


def _update_needed(procedure: Procedure) -> bool:
    plan = plan_of(procedure)
    before = plan.needed
    forced = surely_forced(plan.body)
    plan.needed &= {place for place, each in enumerate(plan.parameters) if each in forced}
    return plan.needed != before


def surely_forced(node: Expression) -> dict[Variable, None]:
    """The variables that every path through some arithmetic forces, sooner or later."""
    parts: list[Expression] = []
    forced: dict[Variable, None] = {}
    match node:
        case Variable():
            forced[node] = None
        case ir.Let():
            forced = surely_forced(node.body)
            parts = [node.value] if node.variable in forced else []
        case ir.Case() if node.bodies:
            first, *others = [surely_forced(body) for body in node.bodies]
            forced = {each: None for each in first if all(each in other for other in others)}
            parts = [node.scrutinee]
        case ir.Operate() if node.primitive is not ERROR:
            parts = list(node.operands)
        case ir.Call():
            parts = [node.arguments[place] for place in plan_of(node.procedure).needed]
    for part in parts:
        forced |= surely_forced(part)
    return forced
