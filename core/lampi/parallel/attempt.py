"""Evaluation in this process that is abandoned as soon as it is no longer worth while."""

from __future__ import annotations

import ctypes
import sys
import threading
from collections.abc import Callable, Sequence
from typing import TypeVar

from lampi.terms.core import Term
from lampi.terms.primitive import Primitive
from lampi.terms.world import World

_POLL_SECONDS = 0.01
_UNWIND_SECONDS = 1.0
_FRAMES_SEARCHED = 200
_START_THREAD = threading.Thread.start.__code__

_Result = TypeVar("_Result")


class Abandoned(BaseException):
    """It passes through engines and foreign functions as an interrupt does."""


class Attempt:
    """One piece of work, watched by a thread that asks `give_up` whether to stop it."""

    def __init__(self, give_up: Callable[[], bool]) -> None:
        self._give_up = give_up
        self._thread = threading.get_ident()
        self._lock = threading.RLock()
        self._committed = False
        self._ended = threading.Event()

    def run(self, work: Callable[[], _Result]) -> _Result | None:
        """The result of `work`, or None if it was abandoned."""
        try:
            try:
                threading.Thread(target=self._watch, daemon=True).start()
                return work()
            finally:
                self.commit()
        except Abandoned:
            return None
        finally:
            self.commit()
            self._ended.set()

    def commit(self) -> None:
        """Once this has returned, the work is not abandoned."""
        with self._lock:
            self._committed = True

    def _watch(self) -> None:
        pause = _POLL_SECONDS
        while not self._ended.wait(pause):
            with self._lock:
                if not self._committed and self._give_up() and not self._is_fragile():
                    # Unlike a signal, this reaches any thread on any system.
                    raise_in = ctypes.pythonapi.PyThreadState_SetAsyncExc
                    raise_in(ctypes.c_ulong(self._thread), ctypes.py_object(Abandoned))
                    pause = _UNWIND_SECONDS

    def _is_fragile(self) -> bool:
        """Whether the work is importing a module or starting a thread.

        A module that is stopped half way may not load a second time. A new thread has its parent's
        identity at first, so it would take the exception, and its parent would wait for ever.
        """
        frame = sys._current_frames().get(self._thread)
        for _ in range(_FRAMES_SEARCHED):
            if frame is None:
                break
            if "importlib" in frame.f_code.co_filename or frame.f_code is _START_THREAD:
                return True
            frame = frame.f_back
        return False


class WatchedWorld(World):
    """A world that shows each primitive to `before` first."""

    def __init__(self, world: World, before: Callable[[Primitive], None]) -> None:
        self._world = world
        self._before = before

    def call(self, primitive: Primitive, arguments: Sequence[Term]) -> Term:
        self._before(primitive)
        return self._world.call(primitive, arguments)
