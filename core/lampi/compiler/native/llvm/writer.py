"""Writes the assembly of one LLVM function, in which every word is an `i64`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from lampi.compiler.native.layout import REGISTERS, WORD, Run

Word = str | int
"""A name in the assembly, or a number. `@name` is the address of that function."""


class Cpu(NamedTuple):
    """The registers that all code hands on, besides `%run`."""

    sp: Word = "%sp"
    hp: Word = "%hp"
    limit: Word = "%limit"


VALUES = [f"%value{place}" for place in range(REGISTERS)]
# All code has these parameters and no registers to restore, so a tail call is just a jump.
_PARAMETERS = ", ".join(f"i64 {name}" for name in ("%run", *Cpu(), "%point", *VALUES))
_CONVENTION = "preserve_nonecc"

PREAMBLE = """
declare {i64, i1} @llvm.sadd.with.overflow.i64(i64, i64)
declare {i64, i1} @llvm.ssub.with.overflow.i64(i64, i64)
declare {i64, i1} @llvm.smul.with.overflow.i64(i64, i64)
declare double @llvm.sqrt.f64(double)
declare double @llvm.fabs.f64(double)
!0 = !{!"branch_weights", i32 1000, i32 1}
"""


def typed(word: Word) -> str:
    return f"i64 {plain(word)}"


def plain(word: Word) -> Word:
    return f"ptrtoint (ptr {word} to i64)" if isinstance(word, str) and word[0] == "@" else word


def field(name: str) -> int:
    """How far into `%run` that field lies."""
    offset: int = getattr(Run, name).offset
    return offset


class Writer:
    def __init__(self) -> None:
        self.lines = ["entry:"]
        self.block = "entry"
        self._count = 0

    def as_code(self, name: str) -> str:
        return self._defined(f"{_CONVENTION} void {name}({_PARAMETERS}) nounwind align 16")

    def as_function(self, name: str, parameters: Sequence[str]) -> str:
        """One that C, and so Python, can call."""
        return self._defined(f"i64 {name}({', '.join(map(typed, parameters))}) nounwind")

    def _defined(self, heading: str) -> str:
        return "\n".join([f"define {heading} {{", *self.lines, "}"])

    def value(self, instruction: str) -> str:
        self._count += 1
        self.lines.append(f"%v{self._count} = {instruction}")
        return f"%v{self._count}"

    def operate(self, operator: str, left: Word, right: Word) -> str:
        return self.value(f"{operator} i64 {plain(left)}, {plain(right)}")

    def compare(self, relation: str, left: Word, right: Word) -> str:
        return self.operate(f"icmp {relation}", left, right)

    def has_bits(self, word: Word, mask: int, bits: int) -> str:
        return self.compare("eq", self.operate("and", word, mask), bits)

    def select(self, test: Word, yes: Word, no: Word, type: str = "i64") -> str:
        return self.value(f"select i1 {test}, {type} {yes}, {type} {no}")

    def plus(self, word: Word, offset: Word) -> Word:
        return self.operate("add", word, offset) if offset else word

    def pointer(self, address: Word) -> str:
        if isinstance(address, str) and address[0] == "@":
            return address
        return self.value(f"inttoptr i64 {address} to ptr")

    def load(self, address: Word, offset: Word = 0, type: str = "i64") -> str:
        return self.value(f"load {type}, ptr {self.pointer(self.plus(address, offset))}, align 8")

    def store(self, address: Word, offset: Word, word: Word) -> None:
        place = self.pointer(self.plus(address, offset))
        self.lines.append(f"store {typed(word)}, ptr {place}, align 8")

    def append(self, address: Word, words: Sequence[Word]) -> Word:
        """Store words in a row, and give the address after them."""
        for place, word in enumerate(words):
            self.store(address, place * WORD, word)
        return self.plus(address, len(words) * WORD)

    def call(self, function: Word, *arguments: Word) -> str:
        return self.value(f"call i64 {self.pointer(function)}({', '.join(map(typed, arguments))})")

    def label(self) -> str:
        self._count += 1
        return f"b{self._count}"

    def start(self, label: str) -> None:
        self.lines.append(f"{label}:")
        self.block = label

    def goto(self, label: str) -> None:
        self.lines.append(f"br label %{label}")

    def branch(self, test: Word, yes: str, no: str, likely: bool = False) -> None:
        self.lines.append(f"br i1 {test}, label %{yes}, label %{no}{', !prof !0' * likely}")

    def switch(self, word: Word, cases: dict[int, str], default: str) -> None:
        listed = " ".join(f"i64 {number}, label %{label}" for number, label in cases.items())
        self.lines.append(f"switch i64 {word}, label %{default} [{listed}]")

    def enter(self, code: Word, cpu: Cpu, point: Word, values: Sequence[Word], how: str) -> None:
        words = ["%run", *cpu, point, *values, *["undef"] * (REGISTERS - len(values))]
        arguments = ", ".join(map(typed, words))
        self.lines.append(f"{how} {_CONVENTION} void {self.pointer(code)}({arguments})")

    def jump(self, code: Word, cpu: Cpu, point: Word, values: Sequence[Word]) -> None:
        self.enter(code, cpu, point, values, "musttail call")
        self.lines.append("ret void")

    def give(self, cpu: Cpu, value: Word) -> None:
        """Return a value to the frame on top of the stack, whose code takes that frame off."""
        self.jump(self.load(cpu.sp, -WORD), cpu, self.load(cpu.sp, -2 * WORD), [value])
