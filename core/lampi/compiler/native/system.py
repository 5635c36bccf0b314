"""The run-time system, compiled once in a process."""

from __future__ import annotations

from ctypes import PYFUNCTYPE, c_int64, py_object
from functools import cache

from lampi.compiler.native.llvm.dialect import translate
from lampi.compiler.native.llvm.jit import Library
from lampi.compiler.native.runtime import collector, control, objects


class System:
    def __init__(self) -> None:
        functions = translate(control) | translate(collector) | translate(objects)
        self._library = Library(functions, is_system=True)
        self.addresses = at = self._library.addresses
        # Each takes the `Run` first. PYFUNCTYPE keeps the interpreter's lock, and raises what
        # Python has raised meanwhile.
        self.resume = PYFUNCTYPE(None, c_int64)(at["resume"])
        self.scan = PYFUNCTYPE(c_int64, c_int64, c_int64, c_int64)(at["scan"])
        self.sweep = PYFUNCTYPE(c_int64, c_int64, c_int64)(at["sweep"])
        self.from_python = PYFUNCTYPE(c_int64, c_int64, py_object)(at["from_python"])


system = cache(System)


def routine(name: str) -> int:
    """The address of a function of `runtime/`."""
    return system().addresses[name]
