"""Fast paths for arithmetic on small Ints and on Floats. Every other case is left to Python.

A formula is worked out whole, with no branch, while the conditions that it relies on are gathered.
So it is also safe to try on inputs that may be thunks, before anything needs it.
"""

from __future__ import annotations

import struct
from collections.abc import Mapping

from lampi.compiler.ir import AnyScalar, Case, Const, Expression, Kind, Operate, Procedure, Variable
from lampi.compiler.ir.operators import CONVERSIONS, NUMBERS, OPERATORS
from lampi.compiler.native.emit import Function
from lampi.compiler.native.layout import DATA, FALSE, FLOAT, SMALL, TAG, THUNK, TRUE, WORD, small
from lampi.compiler.native.llvm.writer import Word

_CHEAP_DEPTH = 5
_ON_INTS = {"==": "eq", "/=": "ne", "<": "slt", "<=": "sle", ">": "sgt", ">=": "sge"}
_ON_FLOATS = {
    "+": "fadd",
    "-": "fsub",
    "*": "fmul",
    "/": "fdiv",
    "==": "fcmp oeq",
    "/=": "fcmp une",
    "<": "fcmp olt",
    "<=": "fcmp ole",
    ">": "fcmp ogt",
    ">=": "fcmp oge",
}
_TYPES = {int: "i64", float: "double", bool: "i1"}


def kinds_of(node: Operate) -> tuple[type, type] | None:
    """Those of the operands and the result on the fast path, if there is one.

    With no types, operands are taken for Ints unless one is plainly a Float.
    """
    if node.primitive in CONVERSIONS:
        return CONVERSIONS[node.primitive]
    if (operator := OPERATORS.get(node.primitive)) is None:
        return None
    kind = node.kind
    if kind is AnyScalar:
        evident = [evident_kind(operand) for operand in node.operands]
        kind = evident[0] or evident[-1] or operator.kinds[0]
    return (kind, operator.result(kind)) if kind in NUMBERS and kind in operator.kinds else None


def evident_kind(node: Expression) -> type | None:
    if isinstance(node, Const):
        return type(node.value)
    if isinstance(node, Case) and node.arms:
        return evident_kind(node.arms[0].body) or evident_kind(node.arms[-1].body)
    kinds = kinds_of(node) if isinstance(node, Operate) else None
    return kinds[1] if kinds else None


def cheap_inputs(node: Expression, kind: type, depth: int = 0) -> list[Expression] | None:
    """The inputs of a little arithmetic that gives that kind, and costs less than a thunk."""
    if isinstance(node, Variable | Procedure):
        return [node]
    if isinstance(node, Const):
        return [] if is_immediate(node, kind) else None
    parts: list[tuple[Expression, type]]
    if isinstance(node, Operate) and (kinds := kinds_of(node)) and kinds[1] is kind:
        parts = [(operand, kinds[0]) for operand in node.operands]
    elif isinstance(node, Case) and node.kind is bool and len(node.arms) == len(node.bodies) == 2:
        parts = [(node.scrutinee, bool), *[(body, kind) for body in node.bodies]]
    else:
        return None
    inputs = []
    for part, wanted in parts:
        if depth == _CHEAP_DEPTH or (found := cheap_inputs(part, wanted, depth + 1)) is None:
            return None
        inputs += found
    return inputs


def is_immediate(node: Const, kind: type) -> bool:
    return type(node.value) is kind in _TYPES and (kind is not int or node.value in SMALL)


def _double(number: float) -> str:
    return f"0x{struct.pack('>d', number).hex()}"


class Formula:
    """Ints keep their tag: n is 2n + 1. A Float is a `double` here, and a Bool an `i1`."""

    def __init__(self, function: Function, given: Mapping[Expression, tuple[Word, Kind]]) -> None:
        """Each input comes with what is known of it."""
        self._out, self._given = function, given
        self._inputs: dict[tuple[Expression, type], Word] = {}
        self._tags: Word = 1  # the `and` of all that should be Ints
        self._conditions: list[Word] = []

    def write(self, node: Expression, kind: type) -> tuple[Word, Word]:
        """The value, and whether it is right."""
        out = self._out
        value = self._part(node, kind)
        if kind is float:
            value = out.allocate([FLOAT, out.value(f"bitcast double {value} to i64")], DATA)
        elif kind is bool:
            value = out.select(value, TRUE, FALSE)
        right: Word = "true" if self._tags == 1 else out.has_bits(self._tags, 1, 1)
        for condition in self._conditions:
            right = out.value(f"and i1 {right}, {condition}")
        return value, right

    def _part(self, node: Expression, kind: type) -> Word:
        out = self._out
        if node in self._given:
            if (node, kind) not in self._inputs:
                self._inputs[node, kind] = self._input(*self._given[node], kind)
            return self._inputs[node, kind]
        if isinstance(node, Const):
            if kind is bool:
                return int(node.value)
            return small(node.value) if kind is int else _double(node.value)
        if isinstance(node, Case):
            arms = {arm.tag: self._part(arm.body, kind) for arm in node.arms}
            test = self._part(node.scrutinee, bool)
            return out.select(test, arms[True], arms[False], _TYPES[kind])
        assert isinstance(node, Operate)
        kinds = kinds_of(node)
        assert kinds is not None
        operands = [self._part(operand, kinds[0]) for operand in node.operands]
        return (self._on_ints if kinds[0] is int else self._on_floats)(
            node.primitive.name, *operands
        )

    def _input(self, word: Word, known: Kind, kind: type) -> Word:
        out = self._out
        if known is None:  # word 1 of a thunk is its value, or else code, which passes no test
            is_thunk = out.has_bits(word, TAG, THUNK)
            word = out.select(is_thunk, out.load(out.select(is_thunk, word, "%run"), WORD), word)
        if kind is int:
            self._tags = out.operate("and", self._tags, word)
            return word
        if kind is bool:
            truth = out.compare("eq", word, TRUE)
            self._conditions.append(out.value(f"or i1 {truth}, {out.compare('eq', word, FALSE)}"))
            return truth
        if known is not float:
            self._conditions.append(is_float := out.compare("eq", out.header(word), FLOAT))
            word = out.select(is_float, word, out.plus("%run", DATA))
        return out.load(word, WORD - DATA, "double")

    def _exactly(self, operator: str, left: Word, right: Word) -> Word:
        out = self._out
        both = out.value(
            f"call {{i64, i1}} @llvm.{operator}.with.overflow.i64(i64 {left}, i64 {right})"
        )
        overflow = out.value(f"extractvalue {{i64, i1}} {both}, 1")
        self._conditions.append(out.value(f"xor i1 {overflow}, true"))
        return out.value(f"extractvalue {{i64, i1}} {both}, 0")

    def _on_ints(self, name: str, left: Word, right: Word = 0) -> Word:
        out = self._out
        if name in _ON_INTS:
            return out.compare(_ON_INTS[name], left, right)
        if name == "negate":
            return self._exactly("ssub", 2, left)
        if name in "+-":
            return self._exactly("sadd" if name == "+" else "ssub", left, out.plus(right, -1))
        left = out.operate("ashr", left, 1)
        if name == "toFloat":
            return out.value(f"sitofp i64 {left} to double")
        if name == "*":
            return out.plus(self._exactly("smul", left, out.plus(right, -1)), 1)
        return self._tagged(self._divide(name, left, out.operate("ashr", right, 1)))

    def _tagged(self, number: Word) -> Word:
        return self._out.plus(self._exactly("sadd", number, number), 1)

    def _divide(self, name: str, left: Word, right: Word) -> Word:
        """The processor traps on 0, and rounds toward zero where lampi rounds down."""
        out = self._out
        self._conditions.append(divides := out.compare("ne", right, 0))
        right = out.select(divides, right, 1)
        rest = out.operate("srem", left, right)
        unlike = out.compare("slt", out.operate("xor", rest, right), 0)
        rounded_up = out.value(f"and i1 {out.compare('ne', rest, 0)}, {unlike}")
        if name == "mod":
            return out.plus(rest, out.select(rounded_up, right, 0))
        return out.plus(out.operate("sdiv", left, right), out.select(rounded_up, -1, 0))

    def _on_floats(self, name: str, left: Word, right: Word = 0) -> Word:
        out = self._out
        if name == "/":
            self._conditions.append(out.value(f"fcmp une double {right}, 0.0"))
        if name in _ON_FLOATS:
            return out.value(f"{_ON_FLOATS[name]} double {left}, {right}")
        if name == "negate":
            return out.value(f"fneg double {left}")
        if name == "sqrt":
            self._conditions.append(out.value(f"fcmp oge double {left}, 0.0"))
            return out.value(f"call double @llvm.sqrt.f64(double {left})")
        return self._tagged(self._whole(name, left))

    def _whole(self, name: str, number: Word) -> Word:
        out = self._out
        size = out.value(f"call double @llvm.fabs.f64(double {number})")
        self._conditions.append(fits := out.value(f"fcmp olt double {size}, {_double(2.0**51)}"))
        number = out.select(fits, number, "0.0", "double")
        if name == "round":  # a sum this large has no room for a fraction
            large = _double(1.5 * 2.0**52)
            number = out.value(
                f"fsub double {out.value(f'fadd double {number}, {large}')}, {large}"
            )
        whole = out.value(f"fptosi double {number} to i64")
        if name in ("round", "truncate"):
            return whole
        relation, step = ("olt", -1) if name == "floor" else ("ogt", 1)
        back = out.value(f"sitofp i64 {whole} to double")
        return out.plus(
            whole, out.select(out.value(f"fcmp {relation} double {number}, {back}"), step, 0)
        )
