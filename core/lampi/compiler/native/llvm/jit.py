"""Assembly → machine code in this process."""

from __future__ import annotations

import atexit
import ctypes
import hashlib
import re
import weakref
from typing import Any

from llvmlite import binding  # type: ignore[import-untyped]

from lampi.compiler.native.llvm.writer import PREAMBLE
from lampi.host.cache import cached
from lampi.host.cancellation import run_sheltered
from lampi.host.threads import RLock

_LOCK = RLock()
atexit.register(_LOCK.acquire)  # LLVM must not be at work while the process takes it down

# What holds each library's code, until the next is made after nothing refers to it.
_loaded: list[tuple[weakref.ref[Library], Any]] = []


class Library:
    """Functions that were compiled together. Their code lives as long as this does.

    The run-time system's are the same in every process, so they are kept in the user's cache.
    """

    def __init__(self, functions: dict[str, str], is_system: bool = False) -> None:
        self.addresses: dict[str, int] = {}
        # An interrupt inside llvmlite could leave its lock held.
        run_sheltered(lambda: self._load(functions, is_system))

    def _load(self, functions: dict[str, str], is_system: bool) -> None:
        assembly = "\n".join([PREAMBLE, *functions.values()])
        with _LOCK:
            for dead in [each for each in _loaded if each[0]() is None]:
                _loaded.remove(dead)
                dead[1].close()
            code = _system_code(assembly) if is_system else _compile(assembly)
            engine = binding.create_mcjit_compiler(binding.parse_assembly(""), _machine())
            _loaded.append((weakref.ref(self), engine))
            engine.add_object_file(binding.ObjectFileRef.from_data(code))
            engine.finalize_object()
            self.addresses = {name: engine.get_function_address(name) for name in functions}


def _machine() -> Any:
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    target = binding.Target.from_triple(binding.get_process_triple())
    return target.create_target_machine(opt=1, jit=True)


def _compile(assembly: str, tidy: bool = False) -> bytes:
    """Generated code is already as LLVM's passes would leave it, and they take time."""
    with binding.create_context() as context, binding.parse_assembly(assembly, context) as module:
        machine = _machine()
        module.triple, module.data_layout = machine.triple, str(machine.target_data)
        module.verify()
        if tidy:
            builder = binding.create_pass_builder(machine, binding.PipelineTuningOptions(2))
            builder.getModulePassManager().run(module, builder)
        code: bytes = machine.emit_object(module)
    return code


def _system_code(assembly: str) -> bytes:
    names = sorted(set(re.findall(r"@api\.(\w+)", assembly)))
    for name in names:
        address = ctypes.cast(getattr(ctypes.pythonapi, name), ctypes.c_void_p).value
        binding.add_symbol(f"api.{name}", address)
    assembly += "".join(f"\n@api.{name} = external global i8" for name in names)
    recipe = f"{binding.llvm_version_info} {binding.get_process_triple()} {assembly}"
    name = f"runtime-{hashlib.sha256(recipe.encode()).hexdigest()[:32]}"
    return cached(name, lambda: _compile(assembly, tidy=True))
