"""What a function that is being generated knows of each variable.

A closure or thunk captures just what it needs, by value, so it keeps nothing else alive.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from lampi.compiler import ir
from lampi.compiler.ir import AnyScalar, Expression, Kind, Procedure, Variable
from lampi.compiler.native import choices
from lampi.compiler.native.layout import WORD
from lampi.compiler.native.llvm.writer import field
from lampi.compiler.native.module import Compiled, slot_of
from lampi.compiler.native.steps import Branch, Call, Do, Give, Register, Step, TooLarge
from lampi.compiler.native.system import routine
from lampi.compiler.passes.selectors import selection

_MOST_CAPTURED = 250
_FEW_LETS = 4  # so many small lets may be left for each branch to make for itself
_SMALL_LET = 30


class Scope(ABC):
    def __init__(self, procedure: Procedure, compiled: Compiled, parent: Scope | None) -> None:
        self.procedure, self.compiled, self.parent = procedure, compiled, parent
        self.module = compiled.module
        self.steps: list[Step] = []
        self.captured: dict[Expression, Register] = {}
        self.outer: list[Register] = []  # what the parent calls those
        # These hold on the path that is being generated.
        self.values: dict[Expression, Register] = {}
        self.waiting: dict[Variable, Expression] = {}  # lets that nothing has mentioned yet
        self.kinds: dict[Register, Kind] = {}
        self.matched: dict[Register, tuple[object, list[Register]]] = {}  # tag and fields

    @abstractmethod
    def lazy(self, node: Expression) -> Register: ...

    def do(self, write: Callable[..., Any], inputs: Sequence[Register], kind: Kind) -> Register:
        self.steps.append(Do(write, inputs, target := Register(kind)))
        return target

    def move(self, value: Register, target: Register) -> None:
        self.steps.append(Do(lambda _, word: word, [value], target))

    @staticmethod
    def coarse(kind: Kind) -> Kind:
        """Native code does not tell one sort of text from another."""
        return kind if kind in (None, object, int, float, bool) else AnyScalar

    def kind_of(self, register: Register) -> Kind:
        return self.kinds.get(register, register.kind)

    def look_up(self, node: Expression) -> Register:
        if found := self.values.get(node) or self.captured.get(node):
            return found
        if isinstance(node, Variable) and node in self.waiting:
            self.values[node] = self.lazy(value := self.waiting.pop(node))
            whole = selected.subject if (selected := selection(value)) else None
            for other, part in list(self.waiting.items()):
                # A field that waited would hold the whole, and the collector could not help.
                if (selected := selection(part)) and selected.subject in (node, whole):
                    self.look_up(other)
            return self.values[node]
        if isinstance(node, Procedure):
            self.compiled.mentions[node] = None
            if self.procedure.arity:
                return self._shared(node)
        if len(self.captured) == _MOST_CAPTURED:
            raise TooLarge
        if self.parent is None:  # among constants a thunk is handed on, to die with its last user
            return self.captured.setdefault(node, Register())
        outer = self.parent.look_up(node)
        if outer.constant is not None:
            return outer
        self.outer.append(outer)
        return self.captured.setdefault(node, Register(self.parent.kind_of(outer)))

    def _shared(self, constant: Procedure) -> Register:
        self.compiled.shared[constant] = None
        offset = slot_of(constant) * WORD
        return self.do(lambda out: out.load(out.load("%run", field("constants")), offset), [], None)

    @contextmanager
    def path(self) -> Iterator[list[Step]]:
        """Gather the steps of one arm. What is learnt on it is forgotten afterwards."""
        steps, known = self.steps, (self.values, self.waiting, self.kinds, self.matched)
        self.steps, self.values, self.waiting = [], dict(self.values), dict(self.waiting)
        self.kinds, self.matched = dict(self.kinds), dict(self.matched)
        yield self.steps
        self.steps, (self.values, self.waiting, self.kinds, self.matched) = steps, known

    def settle(self, bodies: Sequence[Expression], is_tail: bool) -> None:
        """Before a branch, make the lets that its arms should not each make for themselves."""
        users: dict[Expression, set[int]] = {binder: set() for binder in self.waiting}

        def note(node: Expression, arms: set[int]) -> None:
            for part in ir.walk(node) if users else ():
                if part in users:
                    users[part] |= arms

        for place, body in enumerate(bodies):
            note(body, {place})
        copies = 0
        for binder, value in reversed(list(self.waiting.items())):
            if not users[binder]:
                continue
            copies += (is_copied := len(users[binder]) > 1)
            is_small = copies <= _FEW_LETS and ir.size(value, _SMALL_LET) <= _SMALL_LET
            if is_tail and (is_small or not is_copied):
                note(value, users[binder])
            else:
                self.look_up(binder)

    def force(self, register: Register) -> Register:
        if self.kind_of(register) is not None:
            return register
        if register.constant is not None:  # it is opaque
            self.steps.append(Give(None))
            return self.module.constant(0)
        call = Call(routine("force"), [register], register)
        peek = Branch(choices.has_value, [register], [[], [call]], register)
        self.steps.append(Branch(choices.is_value, [register], [[], [peek]]))
        self.kinds[register] = object
        return register

    def check(self, register: Register, kind: type) -> None:
        """Give up unless an evaluated value is of this kind. No type is ever trusted."""
        kind = self.coarse(kind) or object
        known = self.kind_of(register)
        if kind in (object, known) or (kind is AnyScalar and known in (int, float)):
            return
        self.steps.append(Branch(choices.KINDS[kind], [register], [[], [Give(None)]]))
        self.kinds[register] = kind
