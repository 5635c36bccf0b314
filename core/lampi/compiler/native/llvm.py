"""Numeric procedures → LLVM assembly, on unboxed 64-bit values.

Native code is pure, and may give up at any point: on overflow, division by zero, `error`, a full
stack, or an argument that would need a thunk. Python code then does the same call, and finds the
large number or reports the error. So nothing here has to keep the lazy order.

Each function returns its value and whether it has one. It takes, before its own arguments, a
pointer to the count of calls and the lowest address that the stack may reach.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from llvmlite import ir as llvm  # type: ignore[import-untyped]

from lampi.compiler import ir
from lampi.compiler.ir import Expression, Procedure, Variable
from lampi.compiler.ir.operators import CONVERSIONS, ERROR, WORD
from lampi.compiler.ir.plans import plan_of, signature_of
from lampi.compiler.native.arithmetic import FLOAT, INT, Arithmetic, Value

ENTRY = "entry"
_POLL_INTERVAL = 2**18  # calls, which take about a millisecond
_MOST_NODES = 5000  # in one function; a lazy let is written out at each place that may need it

_BOOL, _BYTE = llvm.IntType(1), llvm.IntType(8)
_TYPES = {int: INT, float: FLOAT, bool: _BOOL}


class _GaveUp(Exception):
    """The block being written has ended by giving up, so its expression has no value."""


def translate(procedure: Procedure, python_caller: int, poll: int) -> str:
    """`poll` is the address of a Python function, and `python_caller` of the C one to call it."""
    program = _Program(python_caller, poll)
    program.entry(program.declare(procedure))
    while program.todo:
        _Function(program, program.todo.pop()).define()
    return str(program.module)


class _Program:
    def __init__(self, python_caller: int, poll: int) -> None:
        self.module = llvm.Module()
        self.functions: dict[Procedure, Any] = {}
        self.todo: list[Procedure] = []
        self.python_caller, self.poll = python_caller, poll

    def declare(self, procedure: Procedure) -> Any:
        if procedure not in self.functions:
            signature = signature_of(procedure)
            result = llvm.LiteralStructType([_TYPES[signature.result], _BOOL])
            parameters = [INT.as_pointer(), INT, *(_TYPES[k] for k in signature.inputs)]
            function = llvm.Function(
                self.module, llvm.FunctionType(result, parameters), procedure.symbol
            )
            function.linkage, function.calling_convention = "internal", "tailcc"
            self.functions[procedure] = function
            self.todo.append(procedure)
        return self.functions[procedure]

    def stack_top(self, build: Any) -> Value:
        kind = llvm.FunctionType(_BYTE.as_pointer(), [])
        save = self.module.declare_intrinsic("llvm.stacksave", fnty=kind)
        return build.ptrtoint(build.call(save, []), INT)

    def entry(self, function: Any) -> None:
        """The C function: it stores the result, and returns the count of calls, or `~` of it."""
        inner = function.function_type
        types = [inner.return_type.elements[0], *inner.args[2:]]
        result, *parameters = [_BYTE if each is _BOOL else each for each in types]
        kind = llvm.FunctionType(INT, [result.as_pointer(), INT, *parameters])
        entry = llvm.Function(self.module, kind, ENTRY)
        build = llvm.IRBuilder(entry.append_basic_block())
        place, stack, *given = entry.args
        calls = build.alloca(INT)
        build.store(INT(0), calls)
        arguments = [build.trunc(each, _BOOL) if each.type is _BYTE else each for each in given]
        answer = build.call(function, [calls, build.sub(self.stack_top(build), stack), *arguments])
        value, count = build.extract_value(answer, 0), build.load(calls)
        build.store(build.zext(value, _BYTE) if result is _BYTE else value, place)
        build.ret(build.select(build.extract_value(answer, 1), count, build.not_(count)))


class _Function(Arithmetic):
    def __init__(self, program: _Program, procedure: Procedure) -> None:
        self.program, self.plan = program, plan_of(procedure)
        super().__init__(program.functions[procedure])
        self.calls, self.floor, *arguments = self.function.args
        inputs = [*self.plan.parameters, *signature_of(procedure).constants]
        self.values: dict[Expression, Value] = dict(zip(inputs, arguments, strict=True))
        self.lazy: dict[Expression, tuple[Expression, Value]] = {}  # the value, and a flag
        self.slots: dict[Expression, Value] = {}
        self.nodes = 0
        self.counted = self.has_stack = False  # each is done once on a path, at its first call

    def define(self) -> None:
        first = self.build.block
        self.attempt(self.tail, self.plan.body)
        self.start.branch(first)

    def attempt(self, write: Callable[[Expression], None], node: Expression) -> None:
        """Write one path. What it works out is not known on the others."""
        known = dict(self.values), self.counted, self.has_stack
        with suppress(_GaveUp):
            write(node)
        self.values, self.counted, self.has_stack = known

    def give_up(self) -> _GaveUp:
        self.build.branch(self.failure)
        return _GaveUp()

    def tail(self, node: Expression) -> None:
        node = self.enter(node)
        if isinstance(node, ir.Case):
            self.case(node, self.tail)
        elif isinstance(node, ir.Call):
            self.build.ret(self.call(node, "musttail"))
        else:
            answer = self.function.function_type.return_type([llvm.Undefined, 1])
            self.build.ret(self.build.insert_value(answer, self.value(node), 0))

    def value(self, node: Expression) -> Value:
        self.nodes += 1
        match node := self.enter(node):
            case _ if self.nodes > _MOST_NODES:
                pass
            case Variable() | Procedure():
                return self.values[node] if node in self.values else self.force(node)
            case ir.Const() if type(node.value) is not int or node.value in WORD:
                return _TYPES[type(node.value)](node.value)
            case ir.Operate() if node.primitive in CONVERSIONS:
                return self.convert(node.primitive.name, self.value(node.operands[0]))
            case ir.Operate() if node.primitive is not ERROR:
                operands = [self.value(operand) for operand in node.operands]
                return self.operate(node.primitive.name, *operands)
            case ir.Call():
                answer = self.call(node, "notail")  # or endless recursion may become a loop
                self.require(self.build.extract_value(answer, 1))
                return self.build.extract_value(answer, 0)
            case ir.Case():
                return self.choose(node)
        raise self.give_up()

    def enter(self, node: Expression) -> Expression:
        while isinstance(node, ir.Let):
            if self.is_harmless(node.value):
                self.values[node.variable] = self.value(node.value)
            elif node.variable not in self.lazy:
                done = self.start.alloca(_BOOL)
                self.start.store(_BOOL(0), done)
                self.lazy[node.variable] = node.value, done
            node = node.body
        return node

    def is_harmless(self, node: Expression) -> bool:
        """Whether an expression surely ends, so that it can be run before it is needed."""
        return not any(
            isinstance(part, ir.Call) or (part in self.lazy and part not in self.values)
            for part in ir.walk(node)
        )

    def force(self, variable: Expression) -> Value:
        node, done = self.lazy[variable]

        def compute(node: Expression) -> None:
            value = self.value(node)
            if variable not in self.slots:
                self.slots[variable] = self.start.alloca(value.type)
            self.build.store(value, self.slots[variable])
            self.build.store(_BOOL(1), done)

        with self.build.if_then(self.build.not_(self.build.load(done))):
            self.attempt(compute, node)
        if variable not in self.slots:
            raise self.give_up()
        self.values[variable] = self.build.load(self.slots[variable])
        return self.values[variable]

    def case(self, node: ir.Case, write: Callable[[Expression], None]) -> None:
        condition = self.value(node.scrutinee)
        if not node.arms and node.default:
            write(node.default)
            return
        blocks = {truth: self.function.append_basic_block() for truth in (True, False)}
        self.build.cbranch(condition, blocks[True], blocks[False])
        for truth, block in blocks.items():
            self.build.position_at_end(block)
            if body := next((arm.body for arm in node.arms if arm.tag is truth), node.default):
                self.attempt(write, body)
            else:
                self.give_up()

    def choose(self, node: ir.Case) -> Value:
        join, incoming = self.function.append_basic_block(), []

        def write(body: Expression) -> None:
            incoming.append((self.value(body), self.build.block))
            self.build.branch(join)

        with suppress(_GaveUp):
            self.case(node, write)
        self.build.position_at_end(join)
        if not incoming:
            raise self.give_up()
        chosen = self.build.phi(incoming[0][0].type)
        for value, block in incoming:
            chosen.add_incoming(value, block)
        return chosen

    def call(self, node: ir.Call, tail: str) -> Value:
        needed = plan_of(node.procedure).needed
        arguments = [self.value(node.arguments[place]) for place in sorted(needed)]
        for place, argument in enumerate(node.arguments):
            if place not in needed:
                if not self.is_harmless(argument):
                    raise self.give_up()
                arguments.insert(place, self.value(argument))
        arguments += [self.values[each] for each in signature_of(node.procedure).constants]
        if plan_of(node.procedure).recursive and not self.counted:
            self.counted = True
            self.count_call()
        if tail == "notail" and not self.has_stack:
            self.has_stack = True
            top = self.program.stack_top(self.build)
            self.require(self.build.icmp_unsigned(">", top, self.floor))
        callee = self.program.declare(node.procedure)
        return self.build.call(callee, [self.calls, self.floor, *arguments], tail=tail)

    def count_call(self) -> None:
        build = self.build
        calls = build.add(build.load(self.calls), INT(1))
        build.store(calls, self.calls)
        due = build.icmp_signed("==", build.and_(calls, INT(_POLL_INTERVAL - 1)), INT(0))
        with build.if_then(due, likely=False):
            kind = llvm.FunctionType(INT, [INT]).as_pointer()
            caller = build.inttoptr(INT(self.program.python_caller), kind)
            # The result is None, whose count of references may safely grow, or else an error.
            result = build.call(caller, [INT(self.program.poll)])
            self.require(build.icmp_signed("!=", result, INT(0)))
