"""Set the interpreter up for generated code, and put it back afterwards."""

from __future__ import annotations

import gc
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FunctionType
from typing import TypeVar

from lampi.errors import LampiError
from lampi.limits import Limits, deep_recursion

Program = TypeVar("Program")
Result = TypeVar("Result")

# A waiting evaluation is a frame of generated code, and often one more that forces a thunk.
_FRAMES_PER_LEVEL = 2
_SPARE_FRAMES = 500

# Nearly all garbage dies by its reference count. Looking for cycles at CPython's usual rate
# takes more time than the program does.
_THRESHOLDS = (100_000, 20, 10)

_EXPECTED = (LampiError, RecursionError, MemoryError)


def with_room(
    limits: Limits, prepare: Callable[[], Program], work: Callable[[Program], Result]
) -> Result:
    """`work(prepare())`, where `work` may recurse as deep as the limits allow."""
    try:
        with _collector.relaxed():
            program = prepare()
            with deep_recursion(limits, "depth", limits.depth * _FRAMES_PER_LEVEL + _SPARE_FRAMES):
                return _in_large_chunk(work, program)
    except MemoryError:
        pass
    raise LampiError("limit", "This needs more memory than there is.")


def _call(work: Callable[[Program], Result], program: Program) -> Result:
    try:
        return work(program)
    except BaseException as error:
        # A traceback holds every frame that was waiting, which may be gigabytes.
        if isinstance(error, _EXPECTED) or not isinstance(error, Exception):
            error.__traceback__ = None
        raise


# CPython keeps frames in chunks of 16 kB, and maps and unmaps one whenever a call crosses the
# end of the last. A frame just over a power of two gets a chunk twice its size, and the calls
# below it use the other half. Memory that no frame reaches is never touched.
_in_large_chunk: Callable[[Callable[[Program], Result], Program], Result] = FunctionType(
    _call.__code__.replace(co_stacksize=2**18), globals()
)


class _Collector:
    """The collector's thresholds belong to the process, so the last thread out restores them."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._before = gc.get_threshold()

    @contextmanager
    def relaxed(self) -> Iterator[None]:
        with self._lock:
            if not self._users:
                self._before = gc.get_threshold()
            self._users += 1
        try:
            gc.set_threshold(*_THRESHOLDS)
            yield
        finally:
            with self._lock:
                self._users -= 1
                if not self._users:
                    gc.set_threshold(*self._before)


_collector = _Collector()
