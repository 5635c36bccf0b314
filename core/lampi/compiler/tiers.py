"""When a run leaves Python code for native code.

Python code is ready at once, and native code is some thirty times faster. So every run starts in
Python, and counts its calls. Once they have taken a fair part of what LLVM will, it starts again.
"""

from __future__ import annotations

import os
import platform
import sys
from collections.abc import Callable, Iterator
from functools import cache
from importlib import import_module
from itertools import chain, repeat

from lampi.compiler import ir
from lampi.compiler.ir import Procedure
from lampi.compiler.ir.plans import plan_of

MODE = os.environ.get("LAMPI_NATIVE", "")
"""`never`; `always`, from the first call; or `stress`, which also collects at every allocation."""

_LEAST_CALLS = 1000
_CALLS_TO_LOAD = 60_000  # LLVM and the run-time system, once in a process
_CALLS_PER_NODE = 30  # that has yet to be compiled
_BACK_END = "lampi.compiler.native.driver"
_PROCESSORS = ("x86_64", "amd64", "arm64", "aarch64")


def counter(main: Procedure, on_hot: Callable[[], None]) -> Callable[[], None]:
    """What Python code calls at each turn of a recursion. It costs one call of C."""

    def stages() -> Iterator[Iterator[None]]:
        yield repeat(None, _LEAST_CALLS)
        loading = 0 if _BACK_END in sys.modules else _CALLS_TO_LOAD
        yield repeat(None, loading + _CALLS_PER_NODE * _nodes_to_compile(main))
        on_hot()
        yield repeat(None)

    return chain.from_iterable(stages()).__next__


def _nodes_to_compile(main: Procedure) -> int:
    nodes, todo, seen = 0, [main], {main}
    while todo:
        for node in ir.walk(plan_of(todo.pop()).body):
            nodes += 1
            other = node.procedure if isinstance(node, ir.Call) else node
            if isinstance(other, Procedure) and other not in seen:
                seen.add(other)
                todo += [] if plan_of(other).native else [other]
    return nodes


def has_native_code() -> bool:
    return MODE != "never" and _loads()


@cache
def _loads() -> bool:
    if platform.machine().lower() not in _PROCESSORS or sys.maxsize < 2**32:
        return False
    try:
        import_module(_BACK_END).system()
    except RecursionError:
        raise
    except (ImportError, OSError, AttributeError, RuntimeError):  # no llvmlite, or it fails here
        return False
    return True
