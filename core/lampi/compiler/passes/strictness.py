"""Which arguments a caller may evaluate itself, so that they need no thunk.

Knowing that an argument is needed is not enough, for of two failing arguments the first one
needed must be reported. So this finds the arguments that a procedure forces before it does
anything else that can fail, and their order. A caller forces them in just that order.
"""

from __future__ import annotations

from dataclasses import replace

from lampi.compiler import ir
from lampi.compiler.ir import Expression, Procedure, Variable
from lampi.compiler.ir.operators import NUMBERS, is_total
from lampi.compiler.ir.plans import Callers, Demand, Ending, Plan, plan_of
from lampi.terms.graphs import fixpoint

_MOST_STRICT = 16


def find_demands(callers: Callers) -> None:
    plans = [plan_of(procedure) for procedure in callers]
    for plan in plans:
        plan.demand = Demand((), Ending.NEVER)
    fixpoint(callers, _update)
    for plan in plans:
        if plan.demand.ending is Ending.NEVER:
            plan.demand = replace(plan.demand, ending=Ending.UNKNOWN)


def _update(procedure: Procedure) -> bool:
    plan = plan_of(procedure)
    before = plan.demand
    found = _Tracer(plan).trace(plan.body, object, Demand()) if procedure.arity else _NOTHING
    plan.demand = _either(before, found)
    return plan.demand != before


_NOTHING = Demand((), Ending.UNKNOWN)


def _either(first: Demand, second: Demand) -> Demand:
    """What holds whichever of two paths is taken."""
    common = []
    for (place, kind), (other_place, other_kind) in zip(first.order, second.order, strict=False):
        if place != other_place:
            break
        common.append((place, kind if kind is other_kind else object))
    for endless, other in (first, second), (second, first):
        if endless.ending is Ending.NEVER and len(endless.order) == len(common):
            return Demand((*common, *other.order[len(common) :]), other.ending)
    alike = len(first.order) == len(second.order) == len(common) and first.ending is second.ending
    return Demand(tuple(common), first.ending if alike else Ending.UNKNOWN)


class _Tracer:
    def __init__(self, plan: Plan) -> None:
        self.places = {parameter: place for place, parameter in enumerate(plan.parameters)}
        self.lets: dict[Variable, Expression] = {}
        self.traced: dict[tuple[Variable, Demand], Demand] = {}

    def trace(self, node: Expression, kind: type, done: Demand) -> Demand:
        """`done`, followed by the evaluation of `node` to a value of that kind."""
        if done.ending is not Ending.QUIET:
            return done
        match node:
            case Variable():
                return self.variable(node, kind, done)
            case ir.Lambda() | ir.Construct():
                return done
            case ir.Const() if node.value is not ir.OPAQUE:
                return done
            case ir.Let():
                self.lets[node.variable] = node.value
                return self.trace(node.body, kind, done)
            case ir.LetRec():
                return self.trace(node.body, kind, done)
            case ir.Operate():
                for operand in node.operands:
                    done = self.trace(operand, node.kind, done)
                is_quiet = node.kind in NUMBERS and is_total(node, node.kind)
                return done if is_quiet else _then(done, Ending.UNKNOWN)
            case ir.Call():
                demand = plan_of(node.procedure).demand
                for place, wanted in demand.order:
                    done = self.trace(node.arguments[place], wanted, done)
                return _then(done, demand.ending)
            case ir.Apply():
                done = self.trace(node.function, object, done)
            case ir.Case():
                done = self.trace(node.scrutinee, node.kind, done)
                if node.bodies and (node.checked or node.default):
                    merged = Demand((), Ending.NEVER)
                    for body in node.bodies:
                        merged = _either(merged, self.trace(body, kind, done))
                    return merged
        return _then(done, Ending.UNKNOWN)

    def variable(self, variable: Variable, kind: type, done: Demand) -> Demand:
        if variable in self.lets:
            if (variable, done) not in self.traced:
                self.traced[variable, done] = self.trace(self.lets[variable], kind, done)
            return self.traced[variable, done]
        place = self.places.get(variable)
        if place in [forced for forced, _ in done.order]:
            return done
        if place is None or len(done.order) == _MOST_STRICT:
            return _then(done, Ending.UNKNOWN)
        return Demand((*done.order, (place, kind)))


def _then(done: Demand, ending: Ending) -> Demand:
    return Demand(done.order, ending) if done.ending is Ending.QUIET else done
