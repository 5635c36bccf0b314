"""Runs the user's work so that nothing it does, and no interrupt, can harm the kernel."""

from __future__ import annotations

import _thread
import logging
import signal
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

from lampi.errors import LampiError, interrupt_report
from lampi.host.interrupts import interrupt_main_thread, raise_dropped_interrupt

_SECONDS_TO_RESEND = 2  # long enough for interrupted work to clean up


@dataclass(frozen=True, slots=True)
class Failure:
    """Why some work stopped, in the parts that Jupyter's `error` message has."""

    name: str
    message: str
    text: str

    def content(self) -> dict[str, object]:
        heading, *rest = self.text.split("\n")
        lines = [f"\x1b[1;31m{heading}\x1b[0m", *rest]
        return {"ename": self.name, "evalue": self.message, "traceback": lines}


INTERRUPTED = Failure("KeyboardInterrupt", "Interrupted.", "Interrupted. Every definition is kept.")


class Guard:
    """Lets an interrupt stop guarded work only. One that struck in the kernel's own messaging
    would lose a reply, and leave the cell running for ever."""

    def __init__(self, log: logging.Logger) -> None:
        self._log = log
        self._working: object | None = None  # a token for the work in progress
        self._pending = False

    def listen(self) -> None:
        """Forget earlier interrupts. From now on, one that comes early stops the next work."""
        self._pending = False
        signal.signal(signal.SIGINT, self._interrupt)
        sys.unraisablehook = raise_dropped_interrupt

    def run(self, work: Callable[[], object]) -> Failure | None:
        try:
            self._interruptibly(work)
        except KeyboardInterrupt as interrupt:
            self._pending = False
            return replace(INTERRUPTED, text=interrupt_report(interrupt, INTERRUPTED.text))
        except LampiError as error:
            return _failure(error)
        except MemoryError:
            return _failure(LampiError("limit", "This needs more memory than there is."))
        except BaseException as error:
            self._log.exception("A fault in lampi")
            message = f"{type(error).__name__}: {error}"
            advice = "This is a fault in lampi, not in your program. Every definition is kept."
            return Failure("internal error", message, f"internal error: {message}\n{advice}")
        return None

    def _interruptibly(self, work: Callable[[], object]) -> None:
        try:
            self._working = object()
            if self._pending:
                raise KeyboardInterrupt
            work()
        finally:
            self._working = None

    def _interrupt(self, *_: object) -> None:
        if self._working:
            # Not `threading`, whose locks the interrupted code may hold.
            with suppress(RuntimeError):  # a browser has no threads
                _thread.start_new_thread(self._insist, (self._working,))
            raise KeyboardInterrupt
        self._pending = True

    def _insist(self, work: object) -> None:
        """Foreign code may swallow an interrupt, so it is sent again if the same work goes on."""
        time.sleep(_SECONDS_TO_RESEND)
        if self._working is work:
            interrupt_main_thread()


def _failure(error: LampiError) -> Failure:
    return Failure(f"{error.kind} error", error.message, str(error))
