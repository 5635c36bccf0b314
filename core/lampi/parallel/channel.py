"""Pickled messages between a process and a child of its own, over the child's standard streams."""

from __future__ import annotations

import pickle
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from typing import IO, Any

from lampi.host.threads import start_thread


class Channel:
    def __init__(self, source: IO[bytes], sink: IO[bytes], on_end: Callable[[], object]) -> None:
        """`on_end` is called from another thread when the other side is gone."""
        self.inbox: SimpleQueue[Any] = SimpleQueue()
        self._sink = sink
        start_thread(lambda: self._listen(source, on_end))

    def send(self, message: object) -> None:
        pickle.dump(message, self._sink)
        self._sink.flush()

    def _listen(self, source: IO[bytes], on_end: Callable[[], object]) -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError), source:
            while True:
                self.inbox.put(pickle.load(source))
        on_end()
