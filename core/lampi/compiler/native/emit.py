"""Steps → the assembly of one function.

A function never waits on the processor's stack. To make a call it pushes a frame and jumps. The
callee jumps back to its start with the frame's point, and a switch leads on from there:

    entry:     if a limit is passed, pause; else go to the point
    start:     …  push y, 1, this function;  jump to force with x
    point 1:   x = the value;  pop y  …
"""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum, auto

from lampi.compiler.native.layout import DATA, FUNCTION, REGISTERS, SLACK, STUCK, TAG, WORD
from lampi.compiler.native.llvm.writer import VALUES, Cpu, Word, Writer, field, plain
from lampi.compiler.native.steps import Branch, Call, Do, Register, Step, TooLarge, find_live
from lampi.compiler.native.system import routine

ITSELF = "@itself"
_MOST_LINES = 40_000

_SP, _HP, _LIMIT = Register(), Register(), Register()
_Words = dict[Register, Word]
_Edges = list[tuple[str, _Words]]  # the blocks that lead somewhere, with their registers


class Role(Enum):
    PROCEDURE = auto()
    CLOSURE = auto()
    THUNK = auto()


class Function(Writer):
    def __init__(self, role: Role) -> None:
        super().__init__()
        self._role = role
        self._words: _Words = {}  # what each register holds here
        self._points: dict[int, str] = {}
        self._room = 0  # words of heap or stack, were every path taken

    def assembly(self, parameters: Sequence[Register], steps: list[Step]) -> str:
        find_live(steps, frozenset())
        self.lines.clear()
        self.start("start")
        self._begin(parameters)
        self._steps(steps, "stuck", [])
        body, self.lines = self.lines, ["entry:"]
        self._entry(2 * len(parameters))
        self.lines += body
        return self.as_code(ITSELF)

    def allocate(self, words: Sequence[Word], tag: int) -> Word:
        made = self._words[_HP]
        self._words[_HP] = self.append(made, words)
        self._room += len(words)
        return self.plus(made, tag)

    def call_allocating(self, function: int, *arguments: Word) -> Word:
        """Call a function of the run-time system that may make a value, and gives 0 to stop."""
        self.store("%run", field("hp"), self._words[_HP])
        value = self.call(function, "%run", *arguments)
        self._words[_HP] = self.load("%run", field("hp"))
        self._room += 6
        self.require(self.compare("ne", value, 0))
        return value

    def require(self, test: Word) -> None:
        self.branch(test, rest := self.label(), "stuck", likely=True)
        self.start(rest)

    def header(self, value: Word) -> Word:
        """That of data. For any other value, the stack pointer in `%run`, which equals none."""
        address = self.select(self.has_bits(value, TAG, DATA), value, self.plus("%run", DATA))
        return self.load(address, -DATA)

    def _entry(self, point: int) -> None:
        if self._role is Role.THUNK:  # `force` has just tested the limits
            is_called = self.compare("eq", "%point", point) if self._points else "true"
            self.branch(is_called, "start", "limits" if self._points else "start")
            self.start("limits")
        has_heap = self.compare("sle", "%hp", "%limit")
        has_stack = self.compare("sle", "%sp", self.load("%run", field("stack_limit")))
        self.branch(self.value(f"and i1 {has_heap}, {has_stack}"), "go", "pause", likely=True)
        self.start("pause")
        self.store("%run", field("code"), ITSELF)
        self.jump(routine("pause"), Cpu(), "%point", VALUES)
        self.start("go")
        points = self._points if self._role is Role.THUNK else {point: "start", **self._points}
        self.switch("%point", points, "other")
        self.start("other")
        if self._role is Role.CLOSURE:
            self.jump(routine("mismatch"), Cpu(), "%point", VALUES)
        else:
            self.lines.append("unreachable")
        self.start("stuck")  # past all that it may have allocated
        self.store("%run", field("code"), ITSELF)
        self.jump(routine("stop"), Cpu(hp=self.plus("%hp", self._room * WORD)), STUCK, [])

    def _begin(self, parameters: Sequence[Register]) -> None:
        self._words = dict(zip(parameters, VALUES, strict=False))
        self._pop(parameters[REGISTERS:], 0)
        if self._role is not Role.THUNK:  # so that a loop which allocates nothing pauses too
            self._words[_LIMIT] = self.plus("%limit", -WORD)

    def _pop(self, registers: Sequence[Register], more: int) -> None:
        sp = self.plus("%sp", -(len(registers) + more) * WORD)
        self._words |= {each: self.load(sp, at * WORD) for at, each in enumerate(registers)}
        self._words |= {_SP: sp, _HP: "%hp", _LIMIT: "%limit"}

    def _read(self, registers: Sequence[Register]) -> list[Word]:
        return [self._words[each] if each.constant is None else each.constant for each in registers]

    def _cpu(self) -> Cpu:
        return Cpu(*self._read([_SP, _HP, _LIMIT]))

    def _steps(self, steps: Sequence[Step], after: str, edges: _Edges) -> None:
        """Write `steps`, and then go to `after`, noting that in `edges`."""
        for step in steps:
            if len(self.lines) > _MOST_LINES or self._room > SLACK // 2:
                raise TooLarge
            if isinstance(step, Do):
                word = step.write(self, *self._read(step.inputs))
                if step.target:
                    self._words[step.target] = word
            elif isinstance(step, Call):
                self._call(step)
                if step.target is None:
                    return
            elif not isinstance(step, Branch):
                self._give(step.value)
                return
            elif step is steps[-1]:
                self._branch(step, after, edges)
                return
            else:
                arrivals: _Edges = []
                self._branch(step, join := self.label(), arrivals)
                if not arrivals:
                    return
                self._join(join, arrivals, step.live)
        edges.append((self.block, self._words))
        self.goto(after)

    def _branch(self, step: Branch, after: str, edges: _Edges) -> None:
        is_direct = not step.arms[0]
        labels = [self.label() if at or not is_direct else after for at in range(len(step.arms))]
        word = step.choose(self, labels, *self._read(step.inputs))
        block, before = self.block, self._words
        for at, arm in enumerate(step.arms):
            self._words = before | ({step.target: word} if step.target and not at else {})
            if is_direct and not at:
                edges.append((block, self._words))
            else:
                self.start(labels[at])
                self._steps(arm, after, edges)

    def _join(self, label: str, edges: _Edges, live: frozenset[Register]) -> None:
        self.start(label)
        self._words = {}
        for register, first in edges[0][1].items():
            if register in live or register in (_SP, _HP, _LIMIT):
                if any(words[register] != first for _, words in edges):
                    choices = [f"[{plain(words[register])}, %{at}]" for at, words in edges]
                    first = self.value(f"phi i64 {', '.join(choices)}")
                self._words[register] = first

    def _call(self, step: Call) -> None:
        values = self._read(step.values)
        saved = [each for each in self._words if each in step.live]
        point = 2 * len(self._points) + 1
        pushed = [*self._read(saved), point, ITSELF] if step.target else []
        pushed += values[REGISTERS:]
        self._room += len(pushed)
        code = step.code
        if code is None:
            self.require(self.has_bits(values[0], TAG, FUNCTION))
            code = self.load(values[0], WORD - FUNCTION)
        self._words[_SP] = self.append(self._words[_SP], pushed)
        self.jump(code, self._cpu(), step.point or 2 * len(values), values[:REGISTERS])
        if step.target:
            self.start(self._points.setdefault(point, self.label()))
            self._words = {step.target: VALUES[0]}
            self._pop(saved, 2)

    def _give(self, register: Register | None) -> None:
        if register is None:
            self.goto("stuck")
            return
        [value] = self._read([register])
        if self._role is Role.THUNK:  # the frame on top is that of `update`, so do its work
            sp = self._words[_SP] = self.plus(self._words[_SP], -3 * WORD)
            self.store(self.load(sp), WORD, value)
        self.give(self._cpu(), value)
