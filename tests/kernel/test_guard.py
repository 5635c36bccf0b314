"""An interrupt at the worst moment is neither lost nor harmful."""

import logging
import signal
import sys
import time

from lampi_kernel.guard import INTERRUPTED, Guard
from tests.kernel.client import PATIENCE


def test_an_interrupt_inside_a_finaliser_still_stops_the_work(monkeypatch):
    class Doomed:
        def __del__(self):
            signal.raise_signal(signal.SIGINT)

    def work():
        Doomed()
        time.sleep(PATIENCE)

    monkeypatch.setattr(sys, "unraisablehook", lambda dropped: None)
    before, guard = signal.getsignal(signal.SIGINT), Guard(logging.getLogger(__name__))
    guard.listen()
    try:
        assert guard.run(work) == INTERRUPTED
    finally:
        signal.signal(signal.SIGINT, before)
