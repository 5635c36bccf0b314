"""Set the interpreter up for generated code, bound what it uses, and put all back afterwards."""

from __future__ import annotations

import gc
import sys
import threading
from collections.abc import Callable
from types import FunctionType
from typing import Any

from lampi.compiler.runtime.aside import start_thread
from lampi.errors import LampiError
from lampi.limits import Limits, collector_paused, deep_recursion
from lampi.terms.core import Term

# A waiting evaluation is a frame of generated code, and often one more that forces a thunk.
_FRAMES_PER_LEVEL = 2
_SPARE_FRAMES = 500
_OBJECTS_PER_STACK = 5  # which take about the memory that one of the machine's stacks does

_SECONDS_BETWEEN_LOOKS = 0.05
_FEW_OBJECTS = 50_000
_SMALL_HEAP = 1_500_000

_EXPECTED = (LampiError, RecursionError, MemoryError, SystemError, NameError)


class Room:
    """The namespaces and the memory of one attempt at an evaluation."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._namespaces: list[dict[str, Any]] = []
        self._over = threading.Event()
        self._overfull = False

    def namespace(self) -> dict[str, Any]:
        self._namespaces.append({})
        return self._namespaces[-1]

    def run(self, work: Callable[[], Term]) -> Term:
        frames = self._limits.depth * _FRAMES_PER_LEVEL + _SPARE_FRAMES
        try:
            start_thread(self._tend_heap)
            with collector_paused(), deep_recursion(self._limits, "depth", frames):
                return _in_large_chunk(work)
        except (MemoryError, SystemError):  # CPython 3.11 gives the second for lack of a frame
            pass
        except NameError:
            if not self._overfull:
                raise
        finally:
            self._over.set()
            self._empty()
        if self._overfull:
            raise self._limits.exceeded("stacks")
        raise LampiError("limit", "This needs more memory than there is.")

    def _tend_heap(self) -> None:
        """Collect cycles in CPython's stead, and stop a program whose heap outgrows the limit.

        Nearly all garbage dies by its reference count, and at its usual rate the collector takes
        more time than the program does. This is a thread, and no callback of the collector,
        because an interrupt that fell inside a callback would be lost.

        Nothing can interrupt a full collection. So a large heap gets one only while they find
        much garbage, and before it is found to be too large.
        """
        most = self._limits.stacks * _OBJECTS_PER_STACK
        first = next_full = 0
        while not self._over.wait(_SECONDS_BETWEEN_LOOKS):
            if gc.get_count()[0] < _FEW_OBJECTS:
                continue
            gc.collect(0)
            objects = sys.getallocatedblocks()
            first, next_full = first or objects, next_full or 3 * objects
            if objects < min(next_full, first + most):
                continue
            freed = gc.collect()
            objects = sys.getallocatedblocks()
            worthwhile = objects < _SMALL_HEAP or freed > objects // 10
            next_full = 3 * objects if worthwhile else first + most
            if objects - first > 0.9 * most:  # or it would do little but collect
                # Code that allocates names some global, so this stops it with a NameError.
                self._overfull = True
                self._empty()

    def _empty(self) -> None:
        for namespace in self._namespaces:
            namespace.clear()


def _call(work: Callable[[], Term]) -> Term:
    try:
        return work()
    except BaseException as error:
        # What is left of the traceback still holds frames, and they may hold gigabytes.
        if isinstance(error, _EXPECTED) or not isinstance(error, Exception):
            error.__traceback__ = None
        raise


# CPython keeps frames in chunks of 16 kB, and maps and unmaps one whenever a call crosses the
# end of the last. A frame just over a power of two gets a chunk twice its size, and the calls
# below it use the other half. Memory that no frame reaches is never touched.
_in_large_chunk: Callable[[Callable[[], Term]], Term] = FunctionType(
    _call.__code__.replace(co_stacksize=2**20), globals()
)
