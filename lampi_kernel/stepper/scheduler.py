"""Runs a long move in slices on the kernel's event loop, so that a click on Stop gets through."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Callable, Iterator

Task = Iterator[float | None]
"""It yields wherever it may be stopped: None to go straight on, or seconds to rest."""

_SLICE_SECONDS = 0.1
_BREATH_SECONDS = 0.005  # for the kernel's other threads to hand over any message that has come


class Scheduler:
    def __init__(self, perform: Callable[[Callable[[], object]], None]) -> None:
        self._perform = perform
        self._task: Task | None = None
        self._timer: asyncio.TimerHandle | None = None
        self._resting = False

    @property
    def running(self) -> bool:
        return self._task is not None

    @property
    def hurrying(self) -> bool:
        """Whether the task is between two of the states that it wants shown."""
        return self.running and not self._resting

    def start(self, task: Task) -> None:
        """Most moves are over before this returns."""
        self.stop()
        self._task, self._resting = task, False
        self._slice()

    def stop(self) -> None:
        if self._timer:
            self._timer.cancel()
        self._task = self._timer = None

    def _slice(self) -> None:
        deadline = time.monotonic() + _SLICE_SECONDS
        for rest in self._task or ():
            if rest or time.monotonic() > deadline:
                self._resting = bool(rest)
                loop = asyncio.get_running_loop()
                self._timer = loop.call_later(rest or _BREATH_SECONDS, self._perform, self._slice)
                return
        self.stop()
