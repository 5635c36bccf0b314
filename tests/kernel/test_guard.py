"""An interrupt at the worst moment is neither lost nor harmful."""

import logging
import os
import signal
import sys
import time

import pytest

from lampi_kernel.guard import INTERRUPTED, Guard
from tests.kernel.client import PATIENCE


@pytest.mark.parametrize("system", ["POSIX", "Windows"])
def test_an_interrupt_inside_a_finaliser_still_stops_the_work(monkeypatch, system):
    if system == "Windows":
        monkeypatch.delattr(signal, "pthread_kill")
        monkeypatch.delattr(os, "kill")  # it would end the process

    class Doomed:
        def __del__(self):
            signal.raise_signal(signal.SIGINT)

    def work():
        Doomed()
        for _ in range(PATIENCE * 10):
            time.sleep(0.1)

    monkeypatch.setattr(sys, "unraisablehook", lambda dropped: None)
    before, guard = signal.getsignal(signal.SIGINT), Guard(logging.getLogger(__name__))
    guard.listen()
    try:
        assert guard.run(work) == INTERRUPTED
    finally:
        signal.signal(signal.SIGINT, before)
