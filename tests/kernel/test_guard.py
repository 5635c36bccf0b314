"""An interrupt at the worst moment is neither lost nor harmful."""

import logging
import os
import signal
import sys
import time
from contextlib import suppress

import pytest

from lampi_kernel.guard import INTERRUPTED, Guard
from tests.kernel.client import PATIENCE


@pytest.fixture
def guard():
    handler, hook = signal.getsignal(signal.SIGINT), sys.unraisablehook
    guard = Guard(logging.getLogger(__name__))
    guard.listen()
    yield guard
    signal.signal(signal.SIGINT, handler)
    sys.unraisablehook = hook


def test_an_interrupt_inside_a_finaliser_stops_the_work_at_once_and_quietly(guard, capsys):
    class Doomed:
        def __del__(self):
            signal.raise_signal(signal.SIGINT)

    def work():
        Doomed()
        print("went on")

    assert guard.run(work) == INTERRUPTED
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize("system", ["POSIX", "Windows"])
def test_an_interrupt_that_is_swallowed_is_sent_again(guard, monkeypatch, system):
    if system == "Windows":
        monkeypatch.delattr(signal, "pthread_kill")
        monkeypatch.delattr(os, "kill")  # it would end the process

    def work():
        with suppress(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
        for _ in range(PATIENCE * 10):
            time.sleep(0.1)

    assert guard.run(work) == INTERRUPTED
