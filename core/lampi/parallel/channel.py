"""Pickled messages between a process and a child of its own, over the child's standard streams."""

from __future__ import annotations

import pickle
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from threading import Thread
from typing import IO, Any


class Channel:
    def __init__(self, source: IO[bytes], sink: IO[bytes], on_end: Callable[[], object]) -> None:
        """`on_end` is called from another thread when the other side is gone."""
        self.inbox: SimpleQueue[Any] = SimpleQueue()
        self._sink = sink
        Thread(target=self._listen, args=(source, on_end), daemon=True).start()

    def send(self, message: object) -> None:
        pickle.dump(message, self._sink)
        self._sink.flush()

    def _listen(self, source: IO[bytes], on_end: Callable[[], object]) -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError), source:
            while True:
                self.inbox.put(pickle.load(source))
        on_end()
