"""Runs the user's work so that nothing it does, and no interrupt, can harm the kernel."""

from __future__ import annotations

import logging
import os
import signal
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass

from lampi.errors import LampiError

_SECONDS_TO_RESEND = 0.05


@dataclass(frozen=True, slots=True)
class Failure:
    """Why some work stopped, in the parts that Jupyter's `error` message has."""

    name: str
    message: str
    text: str


INTERRUPTED = Failure("KeyboardInterrupt", "Interrupted.", "Interrupted. Every definition is kept.")


class Guard:
    """Lets an interrupt stop guarded work only. One that struck in the kernel's own messaging
    would lose a reply, and leave the cell running for ever."""

    def __init__(self, log: logging.Logger) -> None:
        self._log = log
        self._working = False
        self._pending = False

    def listen(self) -> None:
        """Forget earlier interrupts. From now on, one that comes early stops the next work."""
        self._pending = False
        signal.signal(signal.SIGINT, self._interrupt)
        sys.unraisablehook = self._unraisable

    def run(self, work: Callable[[], object]) -> Failure | None:
        try:
            self._interruptibly(work)
        except KeyboardInterrupt:
            self._pending = False
            return INTERRUPTED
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
            self._working = True
            if self._pending:
                raise KeyboardInterrupt
            work()
        finally:
            self._working = False

    def _interrupt(self, *_: object) -> None:
        if self._working:
            raise KeyboardInterrupt
        self._pending = True

    def _unraisable(self, lost: sys.UnraisableHookArgs) -> None:
        """Python drops an interrupt that strikes inside a finaliser, so it is sent again."""
        if lost.exc_type is KeyboardInterrupt:
            threading.Timer(_SECONDS_TO_RESEND, self._resend).start()
        else:
            self._log.warning("Ignored in %r: %r", lost.object, lost.exc_value)

    def _resend(self) -> None:
        if self._working:
            os.kill(os.getpid(), signal.SIGINT)


def _failure(error: LampiError) -> Failure:
    return Failure(f"{error.kind} error", error.message, str(error))
