"""Stop work from another thread. Where there are no threads, the work simply runs to its end."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable
from contextlib import suppress
from itertools import islice
from queue import Empty, SimpleQueue
from threading import RLock, get_ident
from traceback import walk_stack
from typing import TypeVar
from weakref import WeakValueDictionary

from lampi.host.interrupts import Cancelled, on_main_thread
from lampi.host.threads import start_thread

_Result = TypeVar("_Result")

_POLL_SECONDS = 0.01
_UNWIND_SECONDS = 0.4  # enough for all but very deep work
_FRAMES_SEARCHED = 200

# The exception that is passing through each thread. Another would cut its cleaning up short.
_UNWINDING: WeakValueDictionary[int, BaseException] = WeakValueDictionary()


class _Noted(BaseException):
    def __init__(self) -> None:
        _UNWINDING[get_ident()] = self


class _Cancel(_Noted, Cancelled):
    pass


class _Interrupt(_Noted, KeyboardInterrupt):
    pass


class Attempt:
    """One piece of work, watched by a thread that asks `give_up` whether to stop it."""

    def __init__(self, give_up: Callable[[], bool], stop: type[_Noted] = _Cancel) -> None:
        self._give_up, self._stop = give_up, stop
        self._lock = RLock()
        self._committed = False

    def run(self, work: Callable[[], _Result]) -> _Result | None:
        """The result of `work`, or None if it was cancelled."""
        thread = get_ident()
        try:
            try:
                _UNWINDING.pop(thread, None)
                start_thread(lambda: self._watch(thread))
                return work()
            finally:
                self.commit()
        except Cancelled:
            return None
        finally:
            self.commit()

    def commit(self) -> None:
        """Once this has returned, the work is not cancelled."""
        with self._lock:
            self._committed = True

    def _watch(self, thread: int) -> None:
        """The exception is sent again if it dies, as a foreign function may swallow it."""
        pause = _POLL_SECONDS
        while not self._committed:
            time.sleep(pause)
            with self._lock:
                wanted = self._committed or not self._give_up()
                sent = not wanted and thread not in _UNWINDING and _raise_in(thread, self._stop)
            pause = _UNWIND_SECONDS if sent else _POLL_SECONDS


def _raise_in(thread: int, error: type[BaseException]) -> bool:
    """Unlike a signal, this reaches any thread on any system. It declines a bad moment.

    A module that is stopped half way may not load a second time, and `threading` would leave a
    lock held. Besides, a thread that is being started has its parent's identity.
    """
    import ctypes

    frames = islice(walk_stack(sys._current_frames()[thread]), _FRAMES_SEARCHED)
    modules = [frame.f_globals.get("__name__", "") for frame, _ in frames]
    if modules[0] == "threading" or any(name.startswith("importlib") for name in modules):
        return False
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(error))
    return True


def run_on_worker(work: Callable[[], _Result]) -> _Result:
    """Run `work` on another thread, so that an interrupt need not wait for it to unwind.

    An exception takes CPython seconds to pass through millions of frames. `work` gets a
    KeyboardInterrupt of its own, which it may catch and add to. If that comes out soon it is
    raised here. If not, the caller goes on while the worker lets go of its frames and its heap.
    Off the main thread, where no interrupt comes, or with no threads, this is a plain call.
    """
    results: list[_Result] = []
    ending: SimpleQueue[BaseException | None] = SimpleQueue()  # no interrupt can break this class
    interrupted = False

    def run() -> None:
        try:
            Attempt(lambda: interrupted, _Interrupt).run(lambda: results.append(work()))
            ending.put(None)
        except BaseException as error:
            ending.put(error)

    try:
        started = on_main_thread() and start_thread(run)
        error = _wait(ending) if started else None
    except BaseException as cause:
        interrupted = True
        with suppress(Empty):
            error = ending.get(timeout=_UNWIND_SECONDS)
            if isinstance(cause, KeyboardInterrupt) and isinstance(error, KeyboardInterrupt):
                raise error from None
        raise
    if error:
        raise error
    return results.pop() if started else work()


def run_sheltered(work: Callable[[], object]) -> None:
    """Run `work` where no interrupt strikes it. One ends the wait, and the work goes on alone."""
    ending: SimpleQueue[BaseException | None] = SimpleQueue()

    def run() -> None:
        try:
            work()
            ending.put(None)
        except BaseException as error:
            ending.put(error)

    if not start_thread(run):
        run()
    if error := _wait(ending):
        raise error


def _wait(queue: SimpleQueue[_Result]) -> _Result:
    while True:
        with suppress(Empty):  # not every system lets a signal end a wait
            return queue.get(timeout=5 * _POLL_SECONDS)
