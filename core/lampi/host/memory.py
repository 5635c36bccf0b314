"""Python's cycle collector, and the limit on what an evaluation keeps alive."""

from __future__ import annotations

import gc
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import get_ident
from typing import NamedTuple, TypeVar

from lampi.errors import LampiError
from lampi.host.interrupts import call_on_resume, raise_dropped_interrupt
from lampi.host.recursion import deep_recursion, on_large_stack
from lampi.host.settings import SharedSetting
from lampi.limits import Limits

_Result = TypeVar("_Result")

_OBJECTS_PER_STACK = 5  # which take about the memory that one of the machine's stacks does
_SMALL_HEAP = 1_500_000


class _Collector(NamedTuple):
    enabled: bool
    thresholds: tuple[int, int, int]

    def install(self) -> None:
        gc.set_threshold(*self.thresholds)
        (gc.enable if self.enabled else gc.disable)()


_PAUSED = _Collector(False, gc.get_threshold())
_YOUNG_ONLY = _Collector(True, (250_000, 2**30, 2**30))
# A thread that watches its heap outranks one that wants a pause.
_COLLECTOR = SharedSetting[_Collector](
    lambda: _Collector(gc.isenabled(), gc.get_threshold()), _Collector.install, max
)
_DROPPED_ERRORS = SharedSetting(
    lambda: sys.unraisablehook,
    lambda hook: setattr(sys, "unraisablehook", hook),
    lambda hooks: hooks[0],
)


@contextmanager
def collector_paused() -> Iterator[None]:
    """Stop the cycle collector during work that builds much and leaves few cycles behind, where
    it would only scan what is alive again and again."""
    with _COLLECTOR.requested(_PAUSED):
        yield


def run_within_limits(work: Callable[[], _Result], limits: Limits, frames: int) -> _Result:
    """Run `work` with up to `frames` Python frames, and the heap that `limits.stacks` allows."""
    watch = _HeapWatch(limits).on_collection
    try:
        with (
            _DROPPED_ERRORS.requested(raise_dropped_interrupt),
            _COLLECTOR.requested(_YOUNG_ONLY),
            deep_recursion(limits, "depth", frames),
        ):
            try:
                gc.callbacks.append(watch)
                return on_large_stack(work)
            finally:
                gc.callbacks.remove(watch)
    except (MemoryError, SystemError):  # CPython 3.11 gives the second for lack of a frame
        pass
    raise LampiError("limit", "This needs more memory than there is.")


class _HeapWatch:
    """Decides when to collect in full, and stops work whose heap has outgrown its limit.

    Nearly all garbage dies by its reference count, and at its usual rate the collector takes more
    time than the program does. Nor can a full collection be interrupted. So a large heap gets one
    only while they find much garbage, and before it is found to be too large.
    """

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._thread = get_ident()
        self._most = limits.stacks * _OBJECTS_PER_STACK
        self._first = self._next_full = 0

    def on_collection(self, phase: str, details: dict[str, int]) -> None:
        if phase == "stop" and details["generation"] < 2 and get_ident() == self._thread:
            objects = _objects()
            if not self._first:
                self._first, self._next_full = objects, 3 * objects
            if objects >= min(self._next_full, self._first + self._most):
                call_on_resume(sys._getframe(1), self._collect)

    def _collect(self) -> None:
        freed, objects = gc.collect(), _objects()
        worthwhile = objects < _SMALL_HEAP or freed > objects // 10
        self._next_full = 3 * objects if worthwhile else self._first + self._most
        if objects - self._first > 0.9 * self._most:  # or it would do little but collect
            raise self._limits.exceeded("stacks")


def _objects() -> int:
    """Only a Python with its own allocator counts its blocks."""
    return sys.getallocatedblocks() or len(gc.get_objects())
