"""Move an interrupt from a moment where it would do harm, or be lost, to the next safe one."""

from __future__ import annotations

import _thread
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType


class Cancelled(BaseException):
    """Stops work that is no longer wanted. It passes through all code as an interrupt does."""


def on_main_thread() -> bool:
    """Whether signals come to this thread."""
    return threading.get_ident() == threading.main_thread().ident


def interrupt_main_thread() -> None:
    """Do as Ctrl-C does. On Windows `os.kill` would end the process instead."""
    if hasattr(signal, "pthread_kill"):  # a real signal also ends a wait
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
    else:
        _thread.interrupt_main()


@contextmanager
def interrupts_held(
    unless: Callable[[int], bool] = lambda count: False,
) -> Iterator[Callable[[], None]]:
    """Deliver an interrupt after the block, or when it calls the function that it is given.

    `unless` is told how many interrupts have come, and says whether to deliver one at once.
    """
    handler = signal.getsignal(signal.SIGINT)
    if not callable(handler) or not on_main_thread():
        yield lambda: None
        return
    held: list[FrameType | None] = []

    def hold(number: int, frame: FrameType | None) -> None:
        held.append(frame)
        if unless(len(held)):
            deliver()

    def deliver() -> None:
        if held:
            frame = held[-1]
            held.clear()
            handler(signal.SIGINT, frame)

    try:
        signal.signal(signal.SIGINT, hold)
        yield deliver
    finally:
        signal.signal(signal.SIGINT, handler)
        deliver()


def call_on_resume(frame: FrameType, action: Callable[[], None]) -> None:
    """Have a frame of this thread call `action` before its next instruction, as a debugger would.

    Python drops an exception that a finaliser or a callback of the collector raises. One that
    `action` raises comes out of `frame`.
    """
    tracer, frame_tracer, opcodes = sys.gettrace(), frame.f_trace, frame.f_trace_opcodes

    def resumed(frame: FrameType, *_: object) -> None:
        frame.f_trace, frame.f_trace_opcodes = frame_tracer, opcodes
        sys.settrace(tracer)
        action()

    frame.f_trace, frame.f_trace_opcodes = resumed, True
    sys.settrace(lambda *_: None)


def raise_dropped_interrupt(dropped: sys.UnraisableHookArgs) -> None:
    """A `sys.unraisablehook`, for an interrupt that struck inside a finaliser or a callback."""
    error = dropped.exc_value
    if not isinstance(error, KeyboardInterrupt | Cancelled):
        sys.__unraisablehook__(dropped)
        return

    def raise_again() -> None:
        raise error

    call_on_resume(sys._getframe(1), raise_again)
