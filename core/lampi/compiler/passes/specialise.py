"""Copies of `map`, `foldl` and their kin for one function argument, which can then be inlined.

`map f xs = … map f rest` becomes `map f xs = letrec go xs = … go rest in go xs`. That is no
longer recursive at the top, so the simplifier can inline it like any other definition.
"""

from __future__ import annotations

from collections.abc import Sequence

from lampi.compiler import ir
from lampi.compiler.ir import Apply, Expression, Lambda, Procedure, Variable


def specialisable(procedure: Procedure, code: Lambda, known: Sequence[bool]) -> Lambda | None:
    """`code` in that form, if a `known` argument is passed on unchanged and called."""
    if len(known) < len(code.parameters) or not any(known):
        return None
    nodes = list(ir.walk(code))
    applications = [node for node in nodes if isinstance(node, Apply)]
    calls = [each for each in applications if each.function is procedure]
    if not calls or len(calls) != nodes.count(procedure):
        return None
    changing = [
        place
        for place, parameter in enumerate(code.parameters)
        if any(list(call.arguments[place : place + 1]) != [parameter] for call in calls)
    ]
    called = {each.function for each in applications}
    gains = any(
        known[place] and parameter in called and place not in changing
        for place, parameter in enumerate(code.parameters)
    )
    if not gains or not changing or any(len(call.arguments) < len(known) for call in calls):
        return None
    return _as_loop(procedure, code, changing)


def _as_loop(procedure: Procedure, code: Lambda, changing: list[int]) -> Lambda:
    loop = Variable()

    def again(arguments: Sequence[Expression]) -> Expression:
        extra = arguments[len(code.parameters) :]
        return Apply(loop, [*(arguments[place] for place in changing), *extra])

    def redirect(node: Expression) -> Expression:
        if isinstance(node, Apply) and node.function is procedure:
            return again([redirect(argument) for argument in node.arguments])
        return ir.rebuild(node, redirect)

    outer = [Variable() if at in changing else each for at, each in enumerate(code.parameters)]
    inner = Lambda([code.parameters[place] for place in changing], redirect(code.body))
    return Lambda(outer, ir.LetRec([loop], [inner], again(outer)))
