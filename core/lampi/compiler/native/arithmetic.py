"""Arithmetic in LLVM that agrees with Python's, or else gives up."""

from __future__ import annotations

from typing import Any

from llvmlite import ir as llvm  # type: ignore[import-untyped]

from lampi.compiler.ir.operators import WORD

INT, FLOAT = llvm.IntType(64), llvm.DoubleType()

_COMPARISONS = {"==": "==", "/=": "!=", "<": "<", "<=": "<=", ">": ">", ">=": ">="}
_ON_FLOATS = {"+": "fadd", "-": "fsub", "*": "fmul", "/": "fdiv"}
_ON_INTS = {"+": "sadd", "-": "ssub", "*": "smul"}
_ROUNDINGS = {"floor": "floor", "ceiling": "ceil", "round": "rint", "truncate": "trunc"}

Value = Any


class Arithmetic:
    """Writes instructions at the end of a function, which returns zeros to give up."""

    def __init__(self, function: Any) -> None:
        self.function = function
        self.start = llvm.IRBuilder(function.append_basic_block())
        self.failure = function.append_basic_block()
        llvm.IRBuilder(self.failure).ret(function.function_type.return_type(None))
        self.build = llvm.IRBuilder(function.append_basic_block())

    def require(self, condition: Value) -> None:
        rest = self.function.append_basic_block()
        self.build.cbranch(condition, rest, self.failure).set_weights([1_000_000, 1])
        self.build.position_at_end(rest)

    def operate(self, operator: str, left: Value, right: Value = None) -> Value:
        build, floating = self.build, left.type == FLOAT
        if operator == "negate":
            return build.fneg(left) if floating else self.operate("-", INT(0), left)
        if operator in _COMPARISONS:
            compare = build.fcmp_unordered if operator == "/=" else build.fcmp_ordered
            return (compare if floating else build.icmp_signed)(_COMPARISONS[operator], left, right)
        if floating:
            if operator == "/":
                self.require(build.fcmp_unordered("!=", right, FLOAT(0)))
            return getattr(build, _ON_FLOATS[operator])(left, right)
        if operator in _ON_INTS:
            answer = getattr(build, f"{_ON_INTS[operator]}_with_overflow")(left, right)
            self.require(build.not_(build.extract_value(answer, 1)))
            return build.extract_value(answer, 0)
        return self.divide(operator, left, right)

    def divide(self, operator: str, left: Value, right: Value) -> Value:
        """The processor rounds toward zero, and traps on 0 and on the least Int over -1."""
        build = self.build
        self.require(build.icmp_signed("!=", right, INT(0)))
        self.require(build.icmp_signed("!=", left, INT(WORD.start)))
        rest = build.srem(left, right)
        unlike = build.icmp_signed("<", build.xor(rest, right), INT(0))
        rounded_up = build.and_(build.icmp_signed("!=", rest, INT(0)), unlike)
        if operator == "mod":
            return build.select(rounded_up, build.add(rest, right), rest)
        return build.sub(build.sdiv(left, right), build.zext(rounded_up, INT))

    def convert(self, name: str, value: Value) -> Value:
        build = self.build
        if name == "toFloat":
            return build.sitofp(value, FLOAT)
        intrinsic = build.module.declare_intrinsic(f"llvm.{_ROUNDINGS.get(name, name)}", [FLOAT])
        if name == "sqrt":
            self.require(build.fcmp_ordered(">=", value, FLOAT(0)))
            return build.call(intrinsic, [value])
        self.require(build.fcmp_ordered(">", value, FLOAT(WORD.start)))
        self.require(build.fcmp_ordered("<", value, FLOAT(WORD.stop)))
        return build.fptosi(build.call(intrinsic, [value]), INT)
