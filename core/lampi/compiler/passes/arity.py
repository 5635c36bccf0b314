"""Erase the parameters that nothing uses, and make every call of a procedure exact.

Type arguments mostly go this way, but only because they are unused: one that is used stays.
"""

from __future__ import annotations

from collections.abc import Sequence

from lampi.compiler import ir
from lampi.compiler.ir import MOST_ARGUMENTS, Apply, Call, Expression, Lambda, Procedure, Variable
from lampi.compiler.ir.plans import Callers, plan_of
from lampi.terms.graphs import fixpoint


def erase_and_saturate(callers: Callers) -> None:
    fixpoint(callers, _keep_used)
    for procedure in callers:
        plan = plan_of(procedure)
        plan.parameters = [plan.parameters[place] for place in plan.kept]
        plan.body = _saturate(plan.body)


def _keep_used(procedure: Procedure) -> bool:
    """A parameter is not used just by being passed to one that is not."""
    plan = plan_of(procedure)
    used, todo = set(), [plan.body] if plan.parameters else []
    while todo:
        node = todo.pop()
        if isinstance(node, Variable):
            used.add(node)
        elif isinstance(node, Apply) and isinstance(node.function, Procedure):
            todo += _kept(node.function, node.arguments)
            todo += node.arguments[node.function.arity :]
        else:
            todo += ir.children(node)
    before = plan.kept
    plan.kept = tuple(place for place, each in enumerate(plan.parameters) if each in used)
    return plan.kept != before


def _kept(procedure: Procedure, arguments: Sequence[Expression]) -> list[Expression]:
    return [arguments[place] for place in plan_of(procedure).kept if place < len(arguments)]


def _saturate(node: Expression) -> Expression:
    match node:
        case Procedure() if node.arity:
            return _call(node, [])
        case Apply(function=Procedure() as procedure) if procedure.arity:
            return _call(procedure, node.arguments)
        case Apply() if len(node.arguments) > MOST_ARGUMENTS:
            return _apply(_saturate(node.function), node.arguments)
        case Lambda() if len(node.parameters) > MOST_ARGUMENTS:
            return _function(node.parameters, _saturate(node.body))
    return ir.rebuild(node, _saturate)


def _call(procedure: Procedure, arguments: Sequence[Expression]) -> Expression:
    given = [_saturate(argument) for argument in _kept(procedure, arguments)]
    if len(arguments) >= procedure.arity:
        return _apply(Call(procedure, given), arguments[procedure.arity :])
    shared = [(Variable(), argument) for argument in given]
    missing = {place: Variable() for place in range(len(arguments), procedure.arity)}
    rest = [missing[place] for place in plan_of(procedure).kept if place in missing]
    call = Call(procedure, [*(variable for variable, _ in shared), *rest])
    return ir.under(shared, _function(list(missing.values()), call))


def _apply(function: Expression, arguments: Sequence[Expression]) -> Expression:
    for start in range(0, len(arguments), MOST_ARGUMENTS):
        some = arguments[start : start + MOST_ARGUMENTS]
        function = Apply(function, [_saturate(argument) for argument in some])
    return function


def _function(parameters: Sequence[Variable], body: Expression) -> Expression:
    for start in reversed(range(0, len(parameters), MOST_ARGUMENTS)):
        body = Lambda(parameters[start : start + MOST_ARGUMENTS], body)
    return body
