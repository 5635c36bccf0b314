"""An interrupt at the worst moment is neither lost nor harmful."""

import logging
import signal
import sys
import time
from contextlib import suppress

from lampi import limits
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
        assert guard.run(work) is INTERRUPTED
    finally:
        signal.signal(signal.SIGINT, before)


def test_an_interrupt_on_any_line_leaves_deep_recursion_usable(monkeypatch):
    def allowed():
        with limits.deep_recursion(limits.Limits(), "depth", 50_000):
            return sys.getrecursionlimit()

    def interrupt_at(lines):
        def trace(frame, event, argument):
            nonlocal lines
            lines -= event == "line" and frame.f_globals is vars(limits)
            if lines == 0:
                raise KeyboardInterrupt
            return trace

        return trace

    tracer, limit = sys.gettrace(), sys.getrecursionlimit()
    for line in range(1, 60):
        with monkeypatch.context() as patch:
            patch.setattr(limits, "_ALLOWANCES", {})
            patch.setattr(limits, "_LOCK", type(limits._LOCK)())
            with suppress(KeyboardInterrupt):
                sys.settrace(interrupt_at(line))
                allowed()
            sys.settrace(tracer)
            assert allowed() >= 50_000
        sys.setrecursionlimit(limit)
