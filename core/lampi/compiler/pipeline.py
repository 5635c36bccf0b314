"""Run the passes over whatever a term needs that is not compiled yet, and link the result."""

from __future__ import annotations

import ast
from typing import Any

from lampi.compiler.codegen.frames import Module
from lampi.compiler.codegen.generate import Generator
from lampi.compiler.codegen.scopes import value_symbol
from lampi.compiler.passes import ir
from lampi.compiler.passes.arity import erase_and_saturate
from lampi.compiler.passes.ir import Expression, Procedure
from lampi.compiler.passes.lift import lift
from lampi.compiler.passes.numeric import find_signatures
from lampi.compiler.passes.plans import Callers, Plan, Unit, plan_of
from lampi.compiler.passes.simplify import simplify
from lampi.compiler.passes.strictness import find_demands
from lampi.compiler.runtime.thunks import Value
from lampi.host.threads import RLock
from lampi.terms.graphs import components

_LOCK = RLock()


def compile_procedure(main: Procedure) -> None:
    """Compile `main` as a constant, whatever it turns out to be."""
    with _LOCK:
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
            procedure.simplified = _eta_expand(simplify(procedure.lower(), self.prepare))
        return procedure.simplified

    def unfinished_callees(self, procedure: Procedure) -> list[Procedure]:
        code = self.prepare(procedure)
        assert code is not None
        self.code[procedure] = code = lift(code)
        mentioned = dict.fromkeys(node for node in ir.walk(code) if isinstance(node, Procedure))
        self.callees[procedure] = [
            each for each in mentioned if each.plan is None or each.plan.unit.code is None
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
        module = Module(unit)
        for procedure in unit.procedures:
            Generator(module).define(procedure)
        unit.code = compile(ast.Module(module.body, []), "<lampi>", "exec")


def _eta_expand(code: Expression) -> Expression:
    """`def sum = foldl (+) 0` does no work until it has a list, so it is a function of one."""
    if not isinstance(code, ir.Apply) or not isinstance(code.function, Procedure):
        return code
    missing = [ir.Variable() for _ in range(code.function.arity - len(code.arguments))]
    if missing and all(isinstance(a, ir.Const | ir.Lambda | Procedure) for a in code.arguments):
        return ir.Lambda(missing, ir.Apply(code.function, [*code.arguments, *missing]))
    return code


def link(main: Procedure, namespace: dict[str, Any]) -> Value:
    """Define in `namespace` all that a constant needs, with new thunks, and give its own."""
    units = {plan_of(main).unit}
    todo = list(units)
    thunks: dict[Procedure, Value] = {}
    while todo:
        unit = todo.pop()
        assert unit.code is not None
        namespace.update(unit.constants)
        exec(unit.code, namespace)
        thunks |= {p: [None, namespace[p.symbol]] for p in unit.procedures if not p.arity}
        needed = {plan_of(procedure).unit for procedure in unit.mentions} - units
        units |= needed
        todo += needed
    for constant, thunk in thunks.items():
        thunk += [thunks[other] for other in plan_of(constant).captures]
    for unit in units:
        namespace |= {value_symbol(constant): thunks[constant] for constant in unit.shared}
    return thunks[main]
