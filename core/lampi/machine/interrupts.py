"""Hold an interrupt back until the step in progress is over, so that the state stays whole."""

from __future__ import annotations

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

from lampi.machine.state import State


@contextmanager
def held_interrupts(state: State) -> Iterator[Callable[[], None]]:
    """Gives a function to call between steps, which delivers any interrupt that has come.

    A primitive that waits on the world is interrupted at once, and so is anything else by a second
    interrupt.
    """
    handler = signal.getsignal(signal.SIGINT)
    if not callable(handler) or threading.current_thread() is not threading.main_thread():
        yield lambda: None
        return
    held: list[FrameType | None] = []

    def hold(number: int, frame: FrameType | None) -> None:
        held.append(frame)
        if state.outside or len(held) > 1:
            deliver()

    def deliver() -> None:
        if held:
            frame = held[-1]
            held.clear()
            handler(signal.SIGINT, frame)

    signal.signal(signal.SIGINT, hold)
    try:
        yield deliver
    finally:
        signal.signal(signal.SIGINT, handler)
    deliver()
