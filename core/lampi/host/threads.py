"""Threads, which are optional: a browser's Python has none."""

from __future__ import annotations

from collections.abc import Callable
from contextvars import copy_context
from threading import RLock, Thread, local

from lampi.host.interrupts import interrupts_held

__all__ = ["RLock", "local", "start_thread"]


def start_thread(work: Callable[[], object]) -> bool:
    """Start `work` in the background, and say whether that could be done."""
    # `start` waits on an Event, whose lock an interrupt can leave held or have released twice.
    with interrupts_held():
        try:
            Thread(target=copy_context().run, args=[work], daemon=True).start()
        except RuntimeError:
            return False
    return True
