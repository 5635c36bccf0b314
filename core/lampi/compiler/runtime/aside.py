"""Run work on a thread of its own, so that an interrupt need not wait for it to unwind.

An exception takes CPython seconds to pass through millions of frames. Here the interrupted thread
tells the other to stop, and goes on while that one lets go of its frames and its heap.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from contextlib import suppress
from contextvars import copy_context
from weakref import WeakValueDictionary

from lampi.terms.core import Term

_SECONDS_BETWEEN_LOOKS = 0.05  # not every system lets a signal end a wait
_SECONDS_TO_STOP = 0.2  # enough for all but very deep work to leave nothing running

# A new thread has its parent's id until it runs, and would take an exception meant for the parent.
_STARTING = threading.Lock()


class _Abandoned(BaseException):
    """Nobody waits for this work any more."""

    def __init__(self) -> None:
        _UNWINDING[threading.get_ident()] = self


_UNWINDING: WeakValueDictionary[int, _Abandoned] = WeakValueDictionary()  # by thread


def start_thread(target: Callable[[], object]) -> None:
    """How work that may be run aside starts a thread."""
    with _STARTING:
        threading.Thread(target=copy_context().run, args=[target], daemon=True).start()


def run_aside(work: Callable[[], Term]) -> Term:
    return _Aside(work).wait()


class _Aside:
    def __init__(self, work: Callable[[], Term]) -> None:
        self._work = work
        self._outcomes: list[Term | BaseException] = []
        self._over = threading.Lock()  # an interrupt can break an Event's wait, but not this
        self._over.acquire()
        self._wanted = True
        self._lock = threading.Lock()  # guards `_worker`
        self._worker: int | None = None  # its thread, while it is safe to raise in it

    def wait(self) -> Term:
        try:
            start_thread(self._run)
            while not self._over.acquire(timeout=_SECONDS_BETWEEN_LOOKS):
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
                if self._wanted:
                    self._outcomes.append(error)
            with self._lock:
                self._worker = None
        self._over.release()

    def _abandon(self) -> None:
        self._wanted = False
        if not self._stop():
            start_thread(self._insist)

    def _insist(self) -> None:
        """An exception that falls inside a finaliser or a weak reference's callback is lost."""
        while not self._stop():
            pass

    def _stop(self) -> bool:
        """Raise in the worker, unless it is unwinding already. Whether it has soon ended."""
        import ctypes

        with _STARTING, self._lock:
            if self._worker is None:
                return True
            if self._worker not in _UNWINDING:
                worker = ctypes.c_ulong(self._worker)
                ctypes.pythonapi.PyThreadState_SetAsyncExc(worker, ctypes.py_object(_Abandoned))
        return self._over.acquire(timeout=_SECONDS_TO_STOP)
