"""Compiles the small part of Python in which the run-time system is written.

Users have no C compiler, and LLVM's own assembly is hard to read. In this dialect every value is a
word. It has assignment, `if`, `while`, `return`, arithmetic and calls, the constants of its module,
the functions of Python's C interface as `api.name`, and the few operations below.

A function that is declared to give `Code` is jumped to and never called, it has the
registers of `cpu`, and it ends by `jump` or `give`, or by `leave`, which goes back to Python.
"""

from __future__ import annotations

import ast
import inspect
from types import FunctionType, ModuleType
from typing import Any, TypeAlias

from lampi.compiler.native.layout import WORD
from lampi.compiler.native.llvm.writer import VALUES, Cpu, Word, Writer, field, plain, typed

api: Any = "the functions and objects of Python's C interface"
run: Any = "the fields of `layout.Run`"
cpu: Any = "the registers `sp`, `hp`, `limit` and `point`"
load: Any = "`load(address, n)` is the nth word from there"
store: Any = "`store(address, n, word)`"
push: Any = "`push(*words)` onto the stack"
jump: Any = "`jump(code, point, *values)`"
give: Any = "`give(value)` to the frame on top of the stack"
start: Any = "`start(code, point, *values)` with the registers saved in `run`, until it leaves"
leave: Any = "`leave()`"
new_float: Any = "`new_float(bits)` is a Python float"

Code: TypeAlias = None

_OPERATORS: dict[type, str] = {
    ast.Add: "add",
    ast.Sub: "sub",
    ast.Mult: "mul",
    ast.BitAnd: "and",
    ast.BitOr: "or",
    ast.LShift: "shl",
    ast.RShift: "ashr",
    ast.Eq: "eq",
    ast.NotEq: "ne",
    ast.Lt: "slt",
    ast.LtE: "sle",
    ast.Gt: "sgt",
    ast.GtE: "sge",
}


def translate(module: ModuleType) -> dict[str, str]:
    """The assembly of each function of a module."""
    statements = ast.parse(inspect.getsource(module)).body
    functions = [each for each in statements if isinstance(each, ast.FunctionDef)]
    return {each.name: _Translator(vars(module)).function(each) for each in functions}


class _Translator(Writer):
    """Each variable gets a cell, which LLVM turns into a register. `run` is passed unseen."""

    def __init__(self, names: dict[str, Any]) -> None:
        super().__init__()
        self.names = names
        self.cells: dict[str, str] = {}

    def function(self, node: ast.FunctionDef) -> str:
        parameters = [each.arg for each in node.args.args]
        is_code = isinstance(node.returns, ast.Name) and node.returns.id == "Code"
        for name, value in zip(parameters, VALUES, strict=False):
            self.assign(name, value)
        for name in ("sp", "hp", "limit", "point") if is_code else ():
            self.assign(f"cpu.{name}", f"%{name}")
        self.statements(node.body)
        self.lines.append("unreachable" if is_code else "ret i64 0")
        if is_code:
            return self.as_code(f"@{node.name}")
        return self.as_function(f"@{node.name}", ["%run", *VALUES[: len(parameters)]])

    def assign(self, name: str, word: Word) -> None:
        if name.startswith("run."):
            self.store("%run", field(name[4:]), word)
            return
        if name not in self.cells:
            self.cells[name] = f"%cell.{name}"
            self.lines.insert(1, f"%cell.{name} = alloca i64")
        self.lines.append(f"store {typed(word)}, ptr {self.cells[name]}")

    def read(self, name: str) -> Word:
        if name in self.cells:
            return self.value(f"load i64, ptr {self.cells[name]}")
        if name.startswith("run."):
            return self.load("%run", field(name[4:]))
        if name.startswith("api."):
            return f"@api.{name[4:]}"
        found = "%run" if name == "run" else self.names[name]
        return f"@{found.__name__}" if isinstance(found, FunctionType) else found

    def statements(self, nodes: list[ast.stmt]) -> None:
        for node in nodes:
            match node:
                case ast.Assign([target], value) | ast.AnnAssign(target, _, ast.expr() as value):
                    self.assign(_name(target), self.expression(value))
                case ast.AugAssign(target, operator, value):
                    self.assign(_name(target), self.expression(ast.BinOp(target, operator, value)))
                case ast.If(test, body, orelse) | ast.While(test, body, orelse):
                    again, yes, no, after = (self.label() for _ in range(4))
                    self.goto(again)
                    self.start(again)
                    self.test(test, yes, no)
                    self.start(yes)
                    self.statements(body)
                    self.goto(again if isinstance(node, ast.While) else after)
                    self.start(no)
                    self.statements(orelse)
                    self.goto(after)
                    self.start(after)
                case ast.Return(value):
                    self.lines.append(f"ret {typed(self.expression(value) if value else 0)}")
                    self.start(self.label())
                case ast.Expr(ast.Call() as call):
                    self.expression(call)
                case _:
                    assert isinstance(node, ast.Expr), ast.dump(node)  # a docstring

    def test(self, node: ast.expr, yes: str, no: str) -> None:
        match node:
            case ast.UnaryOp(ast.Not(), operand):
                self.test(operand, no, yes)
            case ast.BoolOp(operator, [*others, last]):
                for other in others:
                    rest = self.label()
                    self.test(other, *((rest, no) if type(operator) is ast.And else (yes, rest)))
                    self.start(rest)
                self.test(last, yes, no)
            case ast.Compare(left, [relation], [right]):
                operands = self.expression(left), self.expression(right)
                self.branch(self.compare(_OPERATORS[type(relation)], *operands), yes, no)
            case _:
                self.branch(self.compare("ne", self.expression(node), 0), yes, no)

    def expression(self, node: ast.expr) -> Word:
        match node:
            case ast.Constant(int(number)):
                return int(number)
            case ast.UnaryOp(ast.USub(), operand):
                return self.operate("sub", 0, self.expression(operand))
            case ast.BinOp(left, operator, right):
                operands = self.expression(left), self.expression(right)
                return self.operate(_OPERATORS[type(operator)], *operands)
            case ast.Call(function, arguments):
                return self.invoke(_name(function), [self.expression(a) for a in arguments])
        return self.read(_name(node))

    def invoke(self, name: str, words: list[Word]) -> Word:
        match name, words:
            case "load", [address, place]:
                return self.load(address, self.operate("mul", place, WORD))
            case "store", [address, place, word]:
                self.store(address, self.operate("mul", place, WORD), word)
            case "push", _:
                self.assign("cpu.sp", self.append(self.read("cpu.sp"), words))
            case "start", [code, point, *values]:
                self.enter(code, self.registers("run"), point, values, "call")
            case "new_float", [bits]:
                number = self.value(f"bitcast i64 {plain(bits)} to double")
                return self.value(f"call i64 @api.PyFloat_FromDouble(double {number})")
            case "jump" | "give" | "leave", _:
                if name == "jump":
                    self.jump(words[0], self.registers("cpu"), words[1], words[2:])
                elif name == "give":
                    self.give(self.registers("cpu"), words[0])
                else:
                    self.lines.append("ret void")
                self.start(self.label())
            case _:
                return self.call(self.read(name), *["%run"] * (name[:4] != "api."), *words)
        return 0

    def registers(self, holder: str) -> Cpu:
        return Cpu(*(self.read(f"{holder}.{name}") for name in Cpu._fields))


def _name(node: ast.expr) -> str:
    if isinstance(node, ast.Attribute):
        return f"{_name(node.value)}.{node.attr}"
    assert isinstance(node, ast.Name), ast.dump(node)
    return node.id
