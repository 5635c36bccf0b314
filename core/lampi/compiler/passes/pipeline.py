"""Run the passes over whatever a term needs that has no plan yet."""

from __future__ import annotations

from lampi.compiler import ir
from lampi.compiler.ir import Expression, Procedure
from lampi.compiler.ir.plans import Callers, Plan, Unit
from lampi.compiler.passes.arity import erase_and_saturate
from lampi.compiler.passes.dictionaries import split
from lampi.compiler.passes.lift import lift
from lampi.compiler.passes.numeric import find_signatures
from lampi.compiler.passes.simplify import simplify
from lampi.compiler.passes.strictness import find_demands
from lampi.terms.graphs import components


def optimise(main: Procedure) -> None:
    """Plan `main`, as a constant whatever it turns out to be, and all that it needs."""
    _Pipeline().run(main)


class _Pipeline:
    def __init__(self) -> None:
        self.started: set[Procedure] = set()
        self.code: dict[Procedure, Expression] = {}
        self.callees: dict[Procedure, list[Procedure]] = {}

    def run(self, main: Procedure) -> None:
        code = self.prepare(main)
        if main.arity and code is not None:
            main.simplified = ir.Case(ir.Const(0), [], code)
        for procedures in components([main], self.unfinished_callees):
            self.finish(Unit(procedures))

    def prepare(self, procedure: Procedure) -> Expression | None:
        if procedure.simplified is None and procedure not in self.started and procedure.lower:
            self.started.add(procedure)
            code = _eta_expand(simplify(procedure.lower(), self.prepare))
            procedure.simplified = split(procedure, code)
        return procedure.simplified

    def unfinished_callees(self, procedure: Procedure) -> list[Procedure]:
        code = self.prepare(procedure)
        assert code is not None
        self.code[procedure] = code = lift(code, procedure.blamed)
        mentioned = dict.fromkeys(node for node in ir.walk(code) if isinstance(node, Procedure))
        self.callees[procedure] = [
            each for each in mentioned if each.plan is None or not each.plan.unit.finished
        ]
        return self.callees[procedure]

    def finish(self, unit: Unit) -> None:
        callers: Callers = {procedure: [] for procedure in unit.procedures}
        for procedure in unit.procedures:
            for callee in self.callees[procedure]:
                if callee in callers:
                    callers[callee].append(procedure)
        for procedure in unit.procedures:
            code, parameters = self.code.pop(procedure), list[ir.Variable]()
            if procedure.arity and isinstance(code, ir.Lambda):
                parameters, code = list(code.parameters), code.body
            procedure.plan = Plan(unit, parameters, code, recursive=bool(callers[procedure]))
        erase_and_saturate(callers)
        find_demands(callers)
        find_signatures(callers)
        unit.finished = True


def _eta_expand(code: Expression) -> Expression:
    """`def sum = foldl (+) 0` does no work until it has a list, so it is a function of one."""
    if not isinstance(code, ir.Apply) or not isinstance(code.function, Procedure):
        return code
    missing = [ir.Variable() for _ in range(code.function.arity - len(code.arguments))]
    if missing and all(isinstance(a, ir.Const | ir.Lambda | Procedure) for a in code.arguments):
        return ir.Lambda(missing, ir.Apply(code.function, [*code.arguments, *missing]))
    return code
