"""Work that is stopped from another thread."""

import signal
import threading
import time
from contextlib import suppress

import pytest

from lampi.errors import Interrupted
from lampi.host import cancellation
from lampi.host.cancellation import Attempt, run_on_worker
from lampi.host.interrupts import Cancelled


def spin():
    while True:
        time.sleep(0.001)


def interrupt_and_spin():
    signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
    spin()


def test_work_that_has_committed_is_not_cancelled():
    committed = []
    attempt = Attempt(lambda: bool(committed))

    def work():
        committed.append(attempt.commit())
        time.sleep(0.1)
        return 1

    assert attempt.run(work) == 1


def test_work_that_swallows_its_cancellation_is_told_again():
    def work():
        with suppress(Cancelled):
            spin()
        spin()

    assert Attempt(lambda: True).run(work) is None


def test_cleaning_up_is_not_cut_short(monkeypatch):
    monkeypatch.setattr(cancellation, "_UNWIND_SECONDS", 0.001)
    cleaned = []

    def work():
        try:
            spin()
        finally:
            cleaned.extend(time.sleep(0.01) for _ in range(10))

    assert Attempt(lambda: True).run(work) is None
    assert len(cleaned) == 10


def test_work_that_starts_threads_is_cancelled_and_they_are_not(monkeypatch):
    monkeypatch.setattr(cancellation, "_POLL_SECONDS", 0.0002)
    outcomes = []

    def work():
        while True:
            threading.Thread(target=int).start()
            time.sleep(0.0002)

    def cancel_often():
        outcomes.extend(Attempt(lambda: True).run(work) for _ in range(300))

    runner = threading.Thread(target=cancel_often, daemon=True)
    runner.start()
    runner.join(60)
    assert outcomes == [None] * 300


def test_the_worker_can_catch_an_interrupt_and_add_to_it(monkeypatch):
    monkeypatch.setattr(cancellation, "_UNWIND_SECONDS", 60)
    told = Interrupted()

    def work():
        try:
            interrupt_and_spin()
        except KeyboardInterrupt:
            raise told from None

    with pytest.raises(KeyboardInterrupt) as caught:
        run_on_worker(work)
    assert caught.value is told


def test_an_interrupt_does_not_wait_for_the_worker_to_unwind():
    unwinding, released, unwound = threading.Event(), threading.Event(), threading.Event()

    def work():
        try:
            interrupt_and_spin()
        finally:
            unwinding.set()
            released.wait(60)
            unwound.set()

    with pytest.raises(KeyboardInterrupt):
        run_on_worker(work)
    assert unwinding.wait(60) and not unwound.is_set()
    released.set()
