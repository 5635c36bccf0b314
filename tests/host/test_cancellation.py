"""Work that is abandoned from another thread."""

import threading
import time

from lampi.host import cancellation
from lampi.host.cancellation import Attempt


def test_work_that_ends_gives_its_result():
    assert Attempt(lambda: False).run(lambda: 1) == 1


def test_work_that_starts_threads_is_abandoned_and_they_are_not(monkeypatch):
    monkeypatch.setattr(cancellation, "_POLL_SECONDS", 0.0002)
    outcomes = []

    def work():
        while True:
            threading.Thread(target=int).start()
            time.sleep(0.0002)

    def abandon_often():
        outcomes.extend(Attempt(lambda: True).run(work) for _ in range(300))

    runner = threading.Thread(target=abandon_often, daemon=True)
    runner.start()
    runner.join(60)
    assert outcomes == [None] * 300
