"""A bar for work that lasts over a second. A thread draws it, so the engines need not.

Where there are no threads, the transport calls `redraw` from a timer's signal.
"""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from html import escape

from lampi.outputs import Progress
from lampi_kernel.cell import Bundle, bundle

_QUIET_SECONDS = 1.0
_REDRAW_SECONDS = 0.5
_STYLE = "color:var(--jp-content-font-color2,#666);font-size:var(--jp-ui-font-size1,13px)"


class ProgressBar:
    def __init__(self, draw: Callable[[Bundle], None]) -> None:
        self._draw = draw
        self._progress = Progress("Working")
        self._counted: Progress | None = None
        self._began = time.monotonic()
        self._running = self._drawn = False
        self._finished = threading.Event()
        self._thread = threading.Thread(target=self._watch, daemon=True)

    def start(self) -> None:
        self._running = True
        with suppress(RuntimeError):
            self._thread.start()

    def report(self, progress: Progress) -> None:
        self._progress = progress
        if progress.total:
            self._counted = progress

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Time spent waiting for the user is not work."""
        self._running, since = False, time.monotonic()
        try:
            yield
        finally:
            self._began += time.monotonic() - since
            self._running = True

    def finish(self) -> None:
        """Jupyter cannot take one output back, so a bar that was drawn leaves a line."""
        self._running = False
        self._finished.set()
        if self._thread.is_alive():
            self._thread.join()
        if self._drawn:
            counted = f"{_described(self._counted)}. " if self._counted else ""
            self._show(f"{counted}Ran for {self._seconds():.1f} s.")

    def redraw(self) -> None:
        if self._running and self._seconds() >= _QUIET_SECONDS:
            progress, self._drawn = self._progress, True
            text = f"{_described(progress)} · {self._seconds():.0f} s · interrupt to stop"
            share = f' value="{progress.done or 0}" max="{progress.total}"'
            self._show(text, f"<progress{share if progress.total else ''}></progress> ")

    def _watch(self) -> None:
        self._finished.wait(_QUIET_SECONDS - _REDRAW_SECONDS)
        while not self._finished.wait(_REDRAW_SECONDS):
            self.redraw()

    def _seconds(self) -> float:
        return time.monotonic() - self._began

    def _show(self, text: str, bar: str = "") -> None:
        html = f'<div class="lampi-progress" style="{_STYLE}">{bar}{escape(text)}</div>'
        self._draw(bundle(text, html))


def _described(progress: Progress) -> str:
    if progress.done is None:
        return progress.activity
    total = f" of {progress.total:,}" if progress.total else ""
    return f"{progress.activity}: {progress.done:,}{total}"
