"""Set the interpreter up for generated code, bound what it uses, and put all back afterwards."""

from __future__ import annotations

import gc
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType, FunctionType, TracebackType
from typing import Any

from lampi.errors import LampiError
from lampi.limits import Limits, deep_recursion
from lampi.terms.core import Term

# A waiting evaluation is a frame of generated code, and often one more that forces a thunk.
_FRAMES_PER_LEVEL = 2
_SPARE_FRAMES = 500
_OBJECTS_PER_STACK = 5  # which take about the memory that one of the machine's stacks does

# Nearly all garbage dies by its reference count. Looking for cycles at CPython's usual rate
# takes more time than the program does.
_THRESHOLDS = (100_000, 10, 10)

_EXPECTED = (LampiError, RecursionError, MemoryError, SystemError, NameError)


class Room:
    """The namespaces and the memory of one attempt at an evaluation."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._namespaces: list[dict[str, Any]] = []
        self._objects_before: int | None = None
        self._overfull = False

    def namespace(self) -> dict[str, Any]:
        self._namespaces.append({})
        return self._namespaces[-1]

    def run(self, work: Callable[[], Term]) -> Term:
        frames = self._limits.depth * _FRAMES_PER_LEVEL + _SPARE_FRAMES
        try:
            with _collector.watched(self._watch), deep_recursion(self._limits, "depth", frames):
                return _in_large_chunk(work)
        except (MemoryError, SystemError):  # CPython 3.11 gives the second for lack of a frame
            pass
        except NameError:
            if not self._overfull:
                raise
        finally:
            self._empty()
        if self._overfull:
            raise self._limits.exceeded("stacks")
        raise LampiError("limit", "This needs more memory than there is.")

    def _watch(self, phase: str, details: dict[str, int]) -> None:
        """The collector calls this as the heap grows. It cannot raise, but code that allocates
        names some global, so taking those away stops it, at no cost to code that behaves."""
        if phase == "start" and _is_unwinding():
            gc.set_threshold(0)  # searching a traceback of millions would take most of the time
        if phase == "stop" and (details["generation"] or self._objects_before is None):
            objects = sys.getallocatedblocks()
            self._objects_before = self._objects_before or objects
            if objects - self._objects_before > self._limits.stacks * _OBJECTS_PER_STACK:
                self._overfull = True
                self._empty()

    def _empty(self) -> None:
        for namespace in self._namespaces:
            namespace.clear()


def _is_unwinding() -> bool:
    newest = gc.get_objects(generation=0)[-_SPARE_FRAMES:]
    return len(newest) == _SPARE_FRAMES and {*map(type, newest)} == {FrameType, TracebackType}


def _call(work: Callable[[], Term]) -> Term:
    try:
        return work()
    except BaseException as error:
        # A traceback holds every frame that was waiting, which may be gigabytes.
        if isinstance(error, _EXPECTED) or not isinstance(error, Exception):
            error.__traceback__ = None
        raise


# CPython keeps frames in chunks of 16 kB, and maps and unmaps one whenever a call crosses the
# end of the last. A frame just over a power of two gets a chunk twice its size, and the calls
# below it use the other half. Memory that no frame reaches is never touched.
_in_large_chunk: Callable[[Callable[[], Term]], Term] = FunctionType(
    _call.__code__.replace(co_stacksize=2**18), globals()
)


class _Collector:
    """The collector's thresholds belong to the process, so the last thread out restores them."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._watchers: set[object] = set()
        self._before = gc.get_threshold()

    @contextmanager
    def watched(self, watcher: Callable[[Any, Any], None]) -> Iterator[None]:
        try:
            with self._lock:
                if not self._watchers:
                    self._before = gc.get_threshold()
                self._watchers.add(watcher)
                gc.set_threshold(*_THRESHOLDS)
                gc.callbacks.append(watcher)
            yield
        finally:
            with self._lock:
                gc.callbacks[:] = [each for each in gc.callbacks if each is not watcher]
                self._watchers.discard(watcher)
                if not self._watchers:
                    gc.set_threshold(*self._before)


_collector = _Collector()
