"""Compile a numeric procedure to machine code, and call it."""

from __future__ import annotations

import ctypes
import sys
from collections.abc import Sequence
from functools import cache
from typing import Any

from llvmlite import binding  # type: ignore[import-untyped]

from lampi.compiler.ir import Procedure
from lampi.compiler.ir.plans import signature_of
from lampi.compiler.native.llvm import ENTRY, translate

_C_TYPES: dict[type, Any] = {int: ctypes.c_int64, float: ctypes.c_double, bool: ctypes.c_bool}
_USUAL_FRAME = 64
_STACK_BYTES = 2**18 if sys.platform == "win32" else 2**20  # well within any thread's stack


def _poll() -> None:
    """Native code calls this often. Like any Python code it lets other threads run, and raises
    what a signal handler raises; the native code then unwinds, and ctypes passes that on."""


@cache
def _target() -> Any:
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    return binding.Target.from_default_triple()


def _load(assembly: str) -> Any:
    machine = _target().create_target_machine(opt=2, jit=True)
    module = binding.parse_assembly(assembly)
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    module.verify()
    passes = binding.create_pass_builder(machine, binding.create_pipeline_tuning_options(2))
    passes.getModulePassManager().run(module, passes)
    engine = binding.create_mcjit_compiler(module, machine)
    engine.finalize_object()
    return engine


class NativeFunction:
    def __init__(self, procedure: Procedure) -> None:
        signature = signature_of(procedure)
        caller = ctypes.cast(ctypes.pythonapi.PyObject_CallNoArgs, ctypes.c_void_p).value
        assert caller is not None
        self._engine = _load(translate(procedure, caller, id(_poll)))  # it owns the code
        self._result = _C_TYPES[signature.result]
        parameters = [_C_TYPES[kind] for kind in signature.inputs]
        # PYFUNCTYPE keeps the interpreter's lock, which polling needs.
        prototype = ctypes.PYFUNCTYPE(ctypes.c_int64, ctypes.c_void_p, ctypes.c_int64, *parameters)
        self._entry = prototype(self._engine.get_function_address(ENTRY))

    def run(self, arguments: Sequence[float], depth: int) -> tuple[float | None, int]:
        """The result, or None if native code gave up, and the number of calls that it made."""
        result = self._result()
        stack = min(_STACK_BYTES, depth * _USUAL_FRAME)
        calls: int = self._entry(ctypes.addressof(result), stack, *arguments)
        return (result.value, calls) if calls >= 0 else (None, ~calls)
