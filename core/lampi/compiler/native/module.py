"""The functions and the static data that are compiled together."""

from __future__ import annotations

import ctypes
import struct
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from lampi.compiler.ir import OPAQUE, Kind, Procedure, fresh
from lampi.compiler.ir.plans import plan_of
from lampi.compiler.native import layout
from lampi.compiler.native.emit import ITSELF
from lampi.compiler.native.llvm.jit import Library
from lampi.compiler.native.llvm.writer import Word
from lampi.compiler.native.primitives import Operation
from lampi.compiler.native.steps import Register
from lampi.terms.core import Definition

_slots = count()


@dataclass(slots=True, eq=False)
class Compiled:
    """What is kept with a procedure's plan, so that no later cell compiles it again."""

    module: Module
    mentions: dict[Procedure, None] = field(default_factory=dict)
    captures: Sequence[Procedure] = ()  # a constant's thunk holds the constants that it needs
    shared: dict[Procedure, None] = field(default_factory=dict)  # a function finds them in a table
    address: int = 0


def compiled(procedure: Procedure) -> Compiled | None:
    code: Compiled | None = plan_of(procedure).native
    return code


def slot_of(constant: Procedure) -> int:
    """Its place in every evaluation's table of constants."""
    derived = plan_of(constant).derived
    if slot_of not in derived:
        derived[slot_of] = next(_slots)
    slot: int = derived[slot_of]
    return slot


class Module:
    def __init__(self) -> None:
        self.blamed: dict[int, Definition] = {}  # by the address of code, once it is loaded
        self._functions: dict[str, str] = {}
        self._names: dict[tuple[str, Definition | None], str] = {}
        self._blamed: dict[str, Definition] = {}
        self._statics: dict[int, int] = {}  # by the identity of a value
        self._kept: list[object] = []  # all that the code has the address of

    def define(self, assembly: str, blamed: Definition | None, name: str | None = None) -> Word:
        """Thunks and closures are often alike, and then share their code."""
        name = name or self._names.setdefault((assembly, blamed), fresh("code"))
        self._functions[name] = assembly.replace(ITSELF, f"@{name}")
        if blamed:
            self._blamed[name] = blamed
        return f"@{name}"

    def load(self) -> dict[str, int]:
        self._kept.append(library := Library(self._functions))
        self.blamed = {library.addresses[name]: each for name, each in self._blamed.items()}
        self._functions, self._names, self._statics = {}, {}, {}
        return library.addresses

    def constant(self, value: Any) -> Register:
        """The value of an `ir.Const`. It lies outside the heap, where the collector ignores it."""
        kind: Kind = type(value) if type(value) in (int, float, bool) else object
        return Register(None if value is OPAQUE else kind, self._word(value))

    def operation(self, operation: Operation) -> int:
        self._kept.append(operation)
        return self._static([each if type(each) is int else id(each) for each in operation])

    def _word(self, value: Any) -> int:
        if type(value) is int and value in layout.SMALL:
            return layout.small(value)
        if type(value) is bool:
            return layout.TRUE if value else layout.FALSE
        if id(value) not in self._statics:
            self._kept.append(value)
            self._statics[id(value)] = self._object(value)
        return self._statics[id(value)]

    def _object(self, value: Any) -> int:
        if value is OPAQUE:
            return self._static([layout.BUSY, 0])
        if type(value) is float:
            words = [layout.FLOAT, *struct.unpack("q", struct.pack("d", value))]
        elif type(value) is tuple:
            words = layout.opening(value[0], len(value) - 1)
            for each in value[1:]:
                words.append(self._word(each))
        else:
            words = [layout.BIG if type(value) is int else layout.TEXT, id(value), 1]
        return self._static(words) + layout.DATA if len(words) > 1 else words[0]

    def _static(self, words: Sequence[int]) -> int:
        self._kept.append(row := (ctypes.c_int64 * len(words))(*words))
        return ctypes.addressof(row)
