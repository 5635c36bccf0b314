"""A cell's standard streams: output as it is made, up to a limit, and Jupyter's input box."""

from __future__ import annotations

import io
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TextIO

from lampi.errors import LampiError
from lampi.host.interrupts import interrupts_held
from lampi.terms.world import World


def cut_notice(limit: int) -> str:
    return f"[Output cut after {limit:,} characters. For more: %set output {limit * 2}]"


class Console(World):
    """Takes over `sys.stdout` and `sys.stderr`, so that foreign code has the same limit."""

    def __init__(self, limit: Callable[[], int], ask: Callable[[], str]) -> None:
        self._limit = limit
        self._ask = ask
        self._written = 0
        self._muted = False
        self._stdout, self._stderr = sys.stdout, sys.stderr
        sys.stdout, sys.stderr = _Limited(self, sys.stdout), _Limited(self, sys.stderr)

    def begin_cell(self) -> None:
        self._written = 0

    @contextmanager
    def muted(self, muted: bool) -> Iterator[None]:
        self._muted = muted
        try:
            yield
        finally:
            self._muted = False

    def write(self, text: str) -> None:
        self.send(self._stdout, text)

    def send(self, stream: TextIO, text: str) -> None:
        """Write without a flush: the transport sends what has gathered, several times a second."""
        limit = self._limit()
        room = limit - self._written
        if room < 0 or self._muted:
            return
        self._written += len(text)
        stream.write(text[:room])
        if len(text) > room:
            _flush(stream)
            self._stderr.write(f"{cut_notice(limit)}\n")

    def read_line(self) -> str:
        try:
            return self._ask()
        except EOFError:
            raise LampiError("runtime", "readLine reached the end of the input.") from None


def _flush(stream: TextIO) -> None:
    """ipykernel waits on an Event for the thread that sends all output. An interrupt can leave the
    Event's lock held, and that thread stuck on it for good: no cell would ever be seen to end."""
    with interrupts_held():
        stream.flush()


class _Limited(io.TextIOBase):
    encoding = "utf-8"

    def __init__(self, console: Console, stream: TextIO) -> None:
        self._console = console
        self._stream = stream

    def write(self, text: str) -> int:
        self._console.send(self._stream, text)
        return len(text)

    def writable(self) -> bool:
        return True

    def flush(self) -> None:
        _flush(self._stream)

    def fileno(self) -> int:
        return self._stream.fileno()
