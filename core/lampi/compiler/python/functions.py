"""The three kinds of Python function in generated code: procedures, closures and thunks.

All are defined at the top of their module, however deeply they are nested in the source.
"""

from __future__ import annotations

import sys
from abc import abstractmethod
from collections.abc import Sequence
from typing import Self

from lampi.compiler.ir import Expression, Lambda, Procedure, fresh
from lampi.compiler.ir.plans import plan_of
from lampi.compiler.python import liveness, syntax
from lampi.compiler.python.frames import Module, Operand, reads_of
from lampi.compiler.python.liveness import Do
from lampi.compiler.python.runtime.closures import entries, resumer
from lampi.compiler.python.runtime.run import COUNT, unwinding
from lampi.compiler.python.runtime.thunks import unsupported
from lampi.compiler.python.scopes import Scope
from lampi.terms.core import Definition

TAILS_LEFT = "tails"
_THIS = "this"


class Builder(Scope):
    def __init__(self, module: Module, parent: Self | None = None) -> None:
        super().__init__(module, parent)
        self.blamed: Definition | None = parent.blamed if parent else None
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
        arity = syntax.literal(len(node.parameters))
        made = syntax.call(self.module.refer(entries), syntax.name(symbol), arity)
        table = self.module.define("entries", made)
        if not (parts := inner.leave()):
            return Operand(self.module.define("function", syntax.tuple_of([table])), kind=object)
        return self.combine(syntax.tuple_of([table, *[p.node for p in parts]]), parts, object)

    def thunk(self, node: Expression) -> Operand:
        inner = type(self)(self.module, self)
        symbol = fresh("thunk")
        inner._define_thunk(symbol, node)
        parts = inner.leave()
        items = [syntax.literal(None), syntax.name(symbol), *[part.node for part in parts]]
        return self.combine(syntax.list_of(items), parts, None)

    def define(self, procedure: Procedure) -> None:
        plan, self.blamed = plan_of(procedure), procedure.blamed
        if not procedure.arity:
            self._define_thunk(procedure.symbol, plan.body)
            constants = [each for each in self.captured if isinstance(each, Procedure)]
            self.module.captures[procedure] = constants
            return
        self.procedure, self.numeric = procedure, plan.signature is not None
        kinds = dict(plan.demand.order)
        self.parameters = [
            self.bind(each, kinds.get(at)) for at, each in enumerate(plan.parameters)
        ]
        self.tail(plan.body)
        self._finish(procedure.symbol, self.parameters)

    def loop(self, arguments: Sequence[Operand]) -> None:
        """A tail call of this very procedure."""
        self.loops = True
        changed = {p: a for p, a in zip(self.parameters, arguments, strict=True) if a.local != p}
        if changed:
            values = list(changed.values())
            statement = syntax.unpack([*changed], syntax.tuple_of([each.node for each in values]))
            self.do(statement, reads_of(values), [*changed])
        self.steps.append(Do(syntax.repeat(), self.parameters, calls=True))

    def _define_thunk(self, symbol: str, node: Expression) -> None:
        self.is_thunk = True
        self.tail(node)
        emptying = [Do(syntax.set_items(_THIS, [1], self.module.refer(unsupported)))]
        if self.captured:
            places = range(2, 2 + len(self.captured))
            emptying.append(Do(syntax.set_items(_THIS, places, syntax.literal(None))))
        self.steps[:0] = emptying
        self._unpack(2)
        self._finish(symbol, [_THIS])

    def _unpack(self, skipped: int) -> None:
        if names := list(self.captured.values()):
            statement = syntax.unpack(["_"] * skipped + names, syntax.name(_THIS))
            holds = [] if self.is_thunk else [_THIS]
            self.steps.insert(0, Do(statement, [_THIS], names, holds))

    def _finish(self, symbol: str, given: list[str]) -> None:
        body = liveness.statements(self.steps, given, self.heavy)
        is_recursive = self.procedure is not None and plan_of(self.procedure).recursive
        if is_recursive or self.bounces or (self.recurses and not self.is_thunk):
            body.insert(0, syntax.run(syntax.call(syntax.name(COUNT))))
        if self.loops:
            body = [syntax.forever(body)]
        if self.recurses and not self.is_thunk:
            # See `force`, which does this for a thunk.
            error = syntax.call(self.module.refer(sys.exception))
            body = [syntax.on_error(body, syntax.call(self.module.refer(unwinding), error))]
        if self.bounces:
            resume = self.module.refer(resumer(len(given)))
            call = [syntax.literal(None), resume, *[syntax.name(each) for each in (symbol, *given)]]
            spent = syntax.negation(syntax.name(TAILS_LEFT))
            body.insert(0, syntax.when(spent, [syntax.give(syntax.list_of(call))]))
        parameters = given if self.is_thunk else [*given, TAILS_LEFT]
        if self.blamed:
            self.module.blamed[symbol] = self.blamed
        self.module.body.append(syntax.function(symbol, parameters, body))
