"""Assembly → machine code in this process."""

from __future__ import annotations

import atexit
import weakref
from collections.abc import Iterable
from typing import Any

from llvmlite import binding  # type: ignore[import-untyped]

from lampi.compiler.native.llvm.writer import PREAMBLE
from lampi.host.cancellation import run_sheltered
from lampi.host.threads import RLock

_LOCK = RLock()
atexit.register(_LOCK.acquire)  # LLVM must not be at work while the process takes it down

# What holds each library's code, until the next is made after nothing refers to it.
_loaded: list[tuple[weakref.ref[Library], Any, Any]] = []


class Library:
    """Functions that were compiled together. Their code lives as long as this does."""

    def __init__(self, functions: dict[str, str], inline: bool = False) -> None:
        self.addresses: dict[str, int] = {}
        # An interrupt inside llvmlite could leave its lock held.
        run_sheltered(lambda: self._compile(functions, inline))

    def _compile(self, functions: dict[str, str], inline: bool) -> None:
        with _LOCK:
            for dead in [each for each in _loaded if each[0]() is None]:
                _loaded.remove(dead)
                dead[1].close()
                dead[2].close()
            context = binding.create_context()
            engine = _engine(functions.values(), context, inline)
            _loaded.append((weakref.ref(self), engine, context))
            self.addresses = {name: engine.get_function_address(name) for name in functions}


def _engine(functions: Iterable[str], context: Any, inline: bool) -> Any:
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    target = binding.Target.from_triple(binding.get_process_triple())
    machine = target.create_target_machine(opt=int(inline), jit=True)
    module = binding.parse_assembly("\n".join([PREAMBLE, *functions]), context)
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    module.verify()
    if inline:
        passes = binding.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_always_inliner_pass()
        passes.add_simplify_cfg_pass()
        passes.run(module, binding.create_pass_builder(machine, binding.PipelineTuningOptions(1)))
    engine = binding.create_mcjit_compiler(module, machine)
    engine.finalize_object()
    return engine
