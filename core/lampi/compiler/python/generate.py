"""Intermediate form → steps of Python code. This is where laziness becomes explicit.

An expression is generated in one of three ways: `lazy` gives something that may be a thunk,
`strict` gives its value, and `tail` returns it. A let costs nothing until it is first mentioned:
if that mention is strict, its value is computed on the spot, with no thunk.
"""

from __future__ import annotations

import ast
from collections.abc import Sequence
from itertools import islice

from lampi.compiler import ir
from lampi.compiler.ir import Case, Expression, Procedure, Variable
from lampi.compiler.ir.plans import plan_of
from lampi.compiler.python import arithmetic, syntax
from lampi.compiler.python.frames import Operand, reads_of, variable
from lampi.compiler.python.functions import TAILS_LEFT, Builder
from lampi.compiler.python.liveness import Branch, Do, Invoke, Step
from lampi.compiler.python.runtime.closures import TAILS
from lampi.compiler.python.runtime.data import numeral, select
from lampi.compiler.python.runtime.effects import perform
from lampi.compiler.python.runtime.thunks import ahead

_MOST_NESTED = 16  # of `if` statements that give a value; CPython cannot compile many more
_FEW_LETS = 4  # so many small lets may wait for each branch to decide on them
_SMALL_LET = 30
_MANY_LETS = 32

_SERVICES = {ir.Service.SELECT: select, ir.Service.NUMERAL: numeral, ir.Service.PERFORM: perform}


class Generator(Builder):
    """Generates the body of one Python function."""

    nesting = 0

    def lazy(self, node: Expression) -> Operand:
        match node:
            case Variable() | Procedure():
                return self.look_up(node)
            case ir.Const():
                return self.module.constant(node.value)
            case ir.Lambda():
                return self.closure(node)
            case ir.Construct():
                parts = [self.module.constant(node.tag), *[self.lazy(f) for f in node.fields]]
                return self.combine(syntax.tuple_of([p.node for p in parts]), parts, object)
            case ir.Let() if _is_value(node):
                self.postpone(node.variable, node.value)
                return self.lazy(node.body)
            case ir.Operate() | Case() if found := arithmetic.speculation(node):
                inputs = {each: self.look_up(each) for each in found[1]}
                value, tests = arithmetic.speculate(self, node, found[0], inputs)
                if not tests:
                    return value
                thunk = self.thunk(node)
                either = syntax.choice(syntax.all_of(tests), value.node, thunk.node)
                return self.combine(either, [value, thunk], None)
        return self.thunk(node)

    def strict(self, node: Expression, kind: type) -> Operand:
        node = self.enter(node)
        match node:
            case Variable() if (later := self.take_later(node)) is not None:
                operand = self.atom(self.strict(self.waiting.pop(node), kind))
                self.learn(self.values, node, operand)
                self.waiting |= later
            case ir.Operate():
                operands = [self.strict(operand, node.kind) for operand in node.operands]
                operand = arithmetic.operate(self, node, operands)
            case ir.Call() | ir.Apply() | ir.Support():
                operand = variable(self.new_local())
                self.call(node, operand.local)
            case Case() if not node.arms and node.default:
                self.strict(node.scrutinee, object)
                operand = self.strict(node.default, kind)
            case Case() if self.nesting + len(node.arms) <= _MOST_NESTED:
                operand = variable(self.new_local(kind))
                self.nesting += len(node.arms)
                self.case(node, operand.local)
                self.nesting -= len(node.arms)
            case _:
                operand = self.lazy(node)
        return self.ensure(operand, kind)

    def tail(self, node: Expression) -> None:
        node = self.enter(node)
        match node:
            case Variable() if self.take_later(node) is not None:
                self.tail(self.waiting.pop(node))
            case ir.Call() | ir.Apply() | ir.Support():
                self.call(node, None)
            case Case():
                self.case(node, None)
            case ir.Operate():
                self.give(self.strict(node, object))
            case _:
                self.give(self.lazy(node))

    def take_later(self, binder: Variable) -> dict[Variable, Expression] | None:
        """Set aside the lets that wait after `binder`, for they may mention it.

        None if it is not waiting, or lies so far back that it had better become a thunk.
        """
        recent = list(islice(reversed(self.waiting), _MANY_LETS))
        if binder not in recent:
            return None
        return {each: self.waiting.pop(each) for each in recent[: recent.index(binder)][::-1]}

    def give(self, operand: Operand) -> None:
        self.steps.append(Do(syntax.give(operand.node), operand.reads))

    def enter(self, node: Expression) -> Expression:
        """Bind the lets around an expression, and give what is inside them."""
        while isinstance(node, ir.Let | ir.LetRec):
            if isinstance(node, ir.Let):
                self.postpone(node.variable, node.value)
            else:
                self.letrec(node)
            node = node.body
        return node

    def letrec(self, node: ir.LetRec) -> None:
        """Make each thunk empty, and fill them once they all exist."""
        cells = [self.bind(binder) for binder in node.variables]
        for cell in cells:
            self.do(syntax.assign(cell, syntax.list_of([])), [], [cell])
        for value, cell in zip(node.values, cells, strict=True):
            thunk = self.thunk(value)
            filling = syntax.call(syntax.attribute(syntax.name(cell), "extend"), thunk.node)
            self.do(syntax.run(filling), [cell, *thunk.reads])

    def call(self, node: ir.Call | ir.Apply | ir.Support, target: str | None) -> None:
        if isinstance(node, ir.Support):
            arguments = [self.lazy(argument) for argument in node.arguments]
            code, cyclic = self.module.refer(_SERVICES[node.service]), False
        elif isinstance(node, ir.Apply):
            function = self.local(self.strict(node.function, object))
            arguments = [function, *[self.lazy(argument) for argument in node.arguments]]
            code, cyclic = syntax.item(syntax.item(function.node, 0), len(node.arguments)), True
        else:
            arguments = self.arguments(node)
            if target is None and node.procedure is self.procedure:
                self.loop(arguments)
                return
            self.module.mentions[node.procedure] = None
            code = syntax.name(node.procedure.symbol)
            cyclic = plan_of(node.procedure).unit is self.module.unit
        self.recurses |= cyclic and target is not None
        tails = syntax.literal(TAILS) if target else self.tails_left(cyclic)
        reads, nodes = reads_of(arguments), [argument.node for argument in arguments]
        self.steps.append(Invoke(target, code, nodes, tails, reads, self.holding(reads)))

    def tails_left(self, cyclic: bool) -> ast.expr:
        """Only a tail call that can lead back here needs counting."""
        if self.is_thunk:
            return syntax.literal(TAILS)
        self.bounces |= cyclic
        left = syntax.name(TAILS_LEFT)
        return syntax.operate(ast.Sub(), left, syntax.literal(1)) if cyclic else left

    def arguments(self, node: ir.Call) -> list[Operand]:
        plan = plan_of(node.procedure)
        ready = {at: self.strict(node.arguments[at], kind) for at, kind in plan.demand.order}
        for place, argument in enumerate(node.arguments):
            if place not in ready:
                operand = ready[place] = self.lazy(argument)
                new_thunk = operand.depth and operand.kind is None
                if new_thunk and self.numeric and place in plan.needed:
                    early = syntax.call(self.module.refer(ahead), operand.node)
                    ready[place] = self.store(Operand(early, operand.reads, depth=1))
        return [ready[place] for place in range(len(ready))]

    def case(self, node: Case, target: str | None) -> None:
        scrutinee = self.strict(node.scrutinee, node.kind)
        if not node.arms and node.default:
            self.tail(node.default)
            return
        if node.kind is not bool:
            scrutinee = self.local(scrutinee)
        waiting = self.settle(keep=target is None)
        arms = sorted(node.arms, key=lambda arm: (-len(arm.variables), arm.tag is not True))
        last = arms.pop() if node.kind is bool and len(arms) == 2 else None
        steps = self.arm(last.body if last else node.default, [], scrutinee, waiting, target)
        for arm in reversed(arms):
            then = self.arm(arm.body, arm.variables, scrutinee, waiting, target)
            test = self.test(node, arm.tag, scrutinee.node)
            steps = [Branch(test, scrutinee.reads, then, steps, tail=target is None)]
        self.steps += steps
        self.waiting = {}

    def settle(self, keep: bool) -> dict[Variable, Expression]:
        """Before a branch, make the lets that each path should not make for itself."""
        for place, binder in enumerate(order := list(self.waiting)):
            if binder in self.waiting:
                recent = keep and len(order) - place <= _FEW_LETS
                if not recent or ir.size(self.waiting[binder], _SMALL_LET) > _SMALL_LET:
                    self.look_up(binder)
        return self.waiting if keep or not self.waiting else self.settle(keep)

    def test(self, node: Case, tag: object, scrutinee: ast.expr) -> ast.expr:
        if node.kind is bool:
            return scrutinee if tag else syntax.negation(scrutinee)
        if isinstance(tag, bool):
            return syntax.same(scrutinee, syntax.literal(tag))
        test = syntax.same(syntax.item(scrutinee, 0), self.module.refer(tag))
        return syntax.all_of([syntax.has_type(scrutinee, tuple), test]) if node.default else test

    def arm(
        self,
        body: Expression | None,
        fields: Sequence[Variable],
        scrutinee: Operand,
        waiting: dict[Variable, Expression],
        target: str | None,
    ) -> list[Step]:
        self.waiting = dict(waiting)
        with self.branch() as steps:
            if fields:
                names = [self.bind(field) for field in fields]
                self.do(syntax.unpack(["_", *names], scrutinee.node), scrutinee.reads, names)
            body = body or ir.Const(ir.OPAQUE)
            if target is None:
                self.tail(body)
            else:
                value = self.strict(body, self.kinds[target] or object)
                self.do(syntax.assign(target, value.node), value.reads, [target])
        return steps


def _is_value(node: Expression) -> bool:
    """Whether a few lets lie around a function or data, or all is cheap, so it needs no thunk."""
    values: list[Expression] = []
    while isinstance(node, ir.Let) and len(values) < _FEW_LETS * 2:
        values.append(node.value)
        node = node.body
    if isinstance(node, ir.Lambda | ir.Construct):
        return True
    return all(arithmetic.speculation(each) for each in (node, *values))
