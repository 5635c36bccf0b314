"""Compile whatever a procedure needs that has no native code yet."""

from __future__ import annotations

from collections.abc import Sequence

from lampi.compiler.ir import Procedure
from lampi.compiler.ir.plans import plan_of
from lampi.compiler.native.generate import Generator
from lampi.compiler.native.module import Compiled, Module, compiled
from lampi.compiler.native.steps import TooLarge
from lampi.host.threads import RLock

_LOCK = RLock()  # code holds the addresses of other code, so none may be compiled twice


def link_program(main: Procedure) -> dict[Procedure, Compiled]:
    """The code of all that `main` needs, or none if some part is too large."""
    try:
        return link(main)
    except TooLarge:
        return {}


def link(*roots: Procedure) -> dict[Procedure, Compiled]:
    """The code of all that the roots need. What is new is compiled in one go."""
    with _LOCK:
        return _link(roots)


def _link(roots: Sequence[Procedure]) -> dict[Procedure, Compiled]:
    module, found, todo = Module(), dict[Procedure, Compiled](), list(roots)
    while todo:
        if (procedure := todo.pop()) in found:
            continue
        if (code := compiled(procedure)) is None:
            Generator(procedure, code := Compiled(module), None).define()
        found[procedure] = code
        todo += code.mentions
    if new := [procedure for procedure, code in found.items() if code.module is module]:
        addresses = module.load()
        for procedure in new:
            found[procedure].address = addresses[procedure.symbol]
        for procedure in new:
            plan_of(procedure).native = found[procedure]
    return found
