"""A cell's standard streams: output as it is made, up to a limit, and Jupyter's input box."""

from __future__ import annotations

import io
import sys
from collections.abc import Callable
from typing import Any, TextIO

from ipykernel.iostream import OutStream

from lampi.errors import LampiError
from lampi.terms.world import World


def cut_notice(limit: int) -> str:
    return f"[Output cut after {limit:,} characters. For more: %set output {limit * 2}]"


class Console(World):
    """Takes over `sys.stdout` and `sys.stderr`, so that foreign code has the same limit."""

    def __init__(self, limit: Callable[[], int], ask: Callable[[], str]) -> None:
        self._limit = limit
        self._ask = ask
        self._written = 0
        self._stdout, self._stderr = sys.stdout, sys.stderr
        sys.stdout, sys.stderr = _Limited(self, sys.stdout), _Limited(self, sys.stderr)

    def begin_cell(self, request: dict[str, Any]) -> None:
        self._written = 0
        for stream in self._stdout, self._stderr:
            if isinstance(stream, OutStream):
                stream.set_parent(request)

    def write(self, text: str) -> None:
        self.send(self._stdout, text)

    def send(self, stream: TextIO, text: str) -> None:
        """Write without a flush: ipykernel sends what has gathered five times a second."""
        limit = self._limit()
        room = limit - self._written
        if room < 0:
            return
        self._written += len(text)
        stream.write(text[:room])
        if len(text) > room:
            stream.flush()
            self._stderr.write(f"{cut_notice(limit)}\n")

    def read_line(self) -> str:
        try:
            return self._ask()
        except EOFError:
            raise LampiError("runtime", "readLine reached the end of the input.") from None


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
        self._stream.flush()

    def fileno(self) -> int:
        return self._stream.fileno()
