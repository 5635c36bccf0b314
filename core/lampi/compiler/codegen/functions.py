"""The three kinds of Python function in generated code: procedures, closures and thunks.

All are defined at the top of their module, however deeply they are nested in the source.
"""

from __future__ import annotations

import ast
import sys
from abc import abstractmethod
from collections.abc import Sequence
from typing import Self

from lampi.compiler.codegen import liveness, python
from lampi.compiler.codegen.frames import Module, Operand, reads_of
from lampi.compiler.codegen.liveness import Do
from lampi.compiler.codegen.scopes import Scope
from lampi.compiler.native.gate import Gate
from lampi.compiler.passes.ir import Expression, Lambda, Procedure, fresh
from lampi.compiler.passes.plans import plan_of, signature_of
from lampi.compiler.runtime.closures import entries, resumer
from lampi.compiler.runtime.thunks import unsupported

TAILS_LEFT = "tails"
_THIS = "this"


class Builder(Scope):
    def __init__(self, module: Module, parent: Self | None = None) -> None:
        super().__init__(module, parent)
        self.numeric: bool = parent.numeric if parent else False
        self.procedure: Procedure | None = None  # whose tail calls are turns of a loop here
        self.parameters: list[str] = []
        self.bounces = self.loops = False
        self.recurses = False  # it waits for a call that can lead back here

    @abstractmethod
    def tail(self, node: Expression) -> None: ...

    def closure(self, node: Lambda) -> Operand:
        inner = type(self)(self.module, self)
        inner.parameters = [inner.bind(parameter) for parameter in node.parameters]
        inner.tail(node.body)
        inner._unpack(1)
        symbol = fresh("closure")
        inner._finish(symbol, [_THIS, *inner.parameters])
        arity = python.literal(len(node.parameters))
        made = python.call(self.module.refer(entries), python.name(symbol), arity)
        table = self.module.define("entries", made)
        if not (parts := inner.leave()):
            return Operand(self.module.define("function", python.tuple_of([table])), kind=object)
        return self.combine(python.tuple_of([table, *[p.node for p in parts]]), parts, object)

    def thunk(self, node: Expression) -> Operand:
        inner = type(self)(self.module, self)
        symbol = fresh("thunk")
        inner._define_thunk(symbol, node)
        parts = inner.leave()
        items = [python.literal(None), python.name(symbol), *[part.node for part in parts]]
        return self.combine(python.list_of(items), parts, None)

    def define(self, procedure: Procedure) -> None:
        plan = plan_of(procedure)
        if not procedure.arity:
            self._define_thunk(procedure.symbol, plan.body)
            plan.captures = [each for each in self.captured if isinstance(each, Procedure)]
            return
        self.procedure, self.numeric = procedure, plan.signature is not None
        kinds = dict(plan.demand.order)
        self.parameters = [
            self.bind(each, kinds.get(at)) for at, each in enumerate(plan.parameters)
        ]
        if self.numeric and plan.recursive:
            self._try_native(procedure)
        self.tail(plan.body)
        self._finish(procedure.symbol, self.parameters)

    def loop(self, arguments: Sequence[Operand]) -> None:
        """A tail call of this very procedure."""
        self.loops = True
        changed = {p: a for p, a in zip(self.parameters, arguments, strict=True) if a.local != p}
        if changed:
            values = list(changed.values())
            statement = python.unpack([*changed], python.tuple_of([each.node for each in values]))
            self.do(statement, reads_of(values), [*changed])
        self.steps.append(Do(python.repeat(), self.parameters, calls=True))

    def _try_native(self, procedure: Procedure) -> None:
        made = python.call(self.module.refer(Gate), self.module.refer(procedure))
        gate = self.module.define("gate", made)
        arguments = [python.name(parameter) for parameter in self.parameters]
        arguments += [self.look_up(each).node for each in signature_of(procedure).constants]
        answer = python.named("answer", python.call(python.attribute(gate, "enter"), *arguments))
        hot = python.operate(ast.Lt(), python.attribute(gate, "wait"), python.literal(0))
        test = python.all_of([hot, python.operate(ast.IsNot(), answer, python.literal(None))])
        self.do(python.decrement(gate, "wait"), [])
        self.do(python.when(test, [python.give(python.name("answer"))]), self.parameters)

    def _define_thunk(self, symbol: str, node: Expression) -> None:
        self.is_thunk = True
        self.tail(node)
        emptying = [Do(python.set_items(_THIS, [1], self.module.refer(unsupported)))]
        if self.captured:
            places = range(2, 2 + len(self.captured))
            emptying.append(Do(python.set_items(_THIS, places, python.literal(None))))
        self.steps[:0] = emptying
        self._unpack(2)
        self._finish(symbol, [_THIS])

    def _unpack(self, skipped: int) -> None:
        if names := list(self.captured.values()):
            statement = python.unpack(["_"] * skipped + names, python.name(_THIS))
            holds = [] if self.is_thunk else [_THIS]
            self.steps.insert(0, Do(statement, [_THIS], names, holds))

    def _finish(self, symbol: str, given: list[str]) -> None:
        body = liveness.statements(self.steps, given, self.heavy)
        if self.loops:
            body = [python.forever(body)]
        if self.recurses and not self.is_thunk:
            # See `force`, which does this for a thunk.
            error = python.call(self.module.refer(sys.exception))
            body = [python.without_traceback(body, error)]
        if self.bounces:
            resume = self.module.refer(resumer(len(given)))
            call = [python.literal(None), resume, *[python.name(each) for each in (symbol, *given)]]
            spent = python.negation(python.name(TAILS_LEFT))
            body.insert(0, python.when(spent, [python.give(python.list_of(call))]))
        parameters = given if self.is_thunk else [*given, TAILS_LEFT]
        self.module.body.append(python.function(symbol, parameters, body))
