"""Run work on a thread of its own, so that an interrupt need not wait for it to unwind.

An exception takes CPython seconds to pass through millions of frames. Here the interrupted thread
tells the other to stop, and goes on while that one lets go of its frames and its heap.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from contextlib import suppress
from contextvars import copy_context

from lampi.terms.core import Term

_SECONDS_BETWEEN_LOOKS = 0.05  # not every system lets a signal end a wait
_SECONDS_TO_STOP = 0.2  # enough for all but very deep work to leave nothing running


class _Abandoned(BaseException):
    """Nobody waits for this work any more."""


def run_aside(work: Callable[[], Term]) -> Term:
    return _Aside(work).wait()


class _Aside:
    def __init__(self, work: Callable[[], Term]) -> None:
        self._work = work
        self._outcomes: list[Term | BaseException] = []
        self._over = threading.Event()
        self._lock = threading.Lock()  # guards the next two
        self._wanted = True
        self._worker: int | None = None  # its thread, while it is safe to raise in it

    def wait(self) -> Term:
        try:
            threading.Thread(target=copy_context().run, args=[self._run], daemon=True).start()
            while not self._over.wait(_SECONDS_BETWEEN_LOOKS):
                pass
        except BaseException:
            self._abandon()
            raise
        if isinstance(outcome := self._outcomes.pop(), BaseException):
            raise outcome
        return outcome

    def _run(self) -> None:
        with suppress(_Abandoned):
            try:
                with self._lock:
                    self._worker = threading.get_ident()
                if self._wanted:
                    self._outcomes.append(self._work())
            except BaseException as error:
                self._outcomes.append(error)
            with self._lock:
                self._worker = None
        self._over.set()

    def _abandon(self) -> None:
        import ctypes

        with self._lock:
            self._wanted = False
            if self._worker is None:
                return
            worker = ctypes.c_ulong(self._worker)
            ctypes.pythonapi.PyThreadState_SetAsyncExc(worker, ctypes.py_object(_Abandoned))
        self._over.wait(_SECONDS_TO_STOP)
