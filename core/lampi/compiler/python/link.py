"""Generate each unit's Python code once, and link it with new thunks for each evaluation."""

from __future__ import annotations

import ast
from types import CodeType
from typing import Any

from lampi.compiler.ir import Procedure
from lampi.compiler.ir.plans import Unit, plan_of
from lampi.compiler.python.frames import Module
from lampi.compiler.python.generate import Generator
from lampi.compiler.python.runtime.run import BLAMED
from lampi.compiler.python.runtime.thunks import Thunk
from lampi.compiler.python.scopes import value_symbol


def link(main: Procedure, namespace: dict[str, Any]) -> Thunk:
    """Define in `namespace` all that a constant needs, and give its thunk."""
    units = {plan_of(main).unit}
    todo = list(units)
    captures: dict[Procedure, list[Procedure]] = {}
    shared: dict[Procedure, None] = {}
    namespace[BLAMED] = {}
    while todo:
        module, code = _compiled(todo.pop())
        namespace |= module.constants
        namespace[BLAMED] |= module.blamed
        exec(code, namespace)
        captures |= module.captures
        shared |= module.shared
        needed = {plan_of(procedure).unit for procedure in module.mentions} - units
        units |= needed
        todo += needed
    thunks = {constant: [None, namespace[constant.symbol]] for constant in captures}
    for constant, thunk in thunks.items():
        thunk += [thunks[other] for other in captures[constant]]
    namespace |= {value_symbol(constant): thunks[constant] for constant in shared}
    return thunks[main]


def _compiled(unit: Unit) -> tuple[Module, CodeType]:
    derived = plan_of(unit.procedures[0]).derived
    if Module not in derived:
        module = Module(unit)
        for procedure in unit.procedures:
            Generator(module).define(procedure)
        body, module.body = module.body, []
        derived[Module] = module, compile(ast.Module(body, []), "<lampi>", "exec")
    compiled: tuple[Module, CodeType] = derived[Module]
    return compiled
