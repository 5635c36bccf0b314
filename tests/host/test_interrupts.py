"""An interrupt at the worst moment is neither lost nor harmful."""

import gc
import signal
import sys
import threading
from itertools import count

import pytest

from lampi.host.memory import collector_paused, run_within_limits
from lampi.host.threads import start_thread
from lampi.limits import Limits


def interrupt_everywhere(work):
    """Run `work` again and again, with a real signal at its first call or return, then at its
    second, and so on. Those are where Python looks for signals. Yields after each interrupt."""

    def strike(_, event, __):
        nonlocal left
        if event in ("call", "c_return") and (left := left - 1) == 0:
            signal.raise_signal(signal.SIGINT)

    for moment in count(1):
        left = moment
        try:
            sys.setprofile(strike)
            work()
            sys.setprofile(None)
        except KeyboardInterrupt:
            sys.setprofile(None)
        else:
            assert left > 0, "the interrupt was lost"
            return
        yield


def settings():
    collector = gc.isenabled(), gc.get_threshold(), [*gc.callbacks]
    return collector, sys.getrecursionlimit(), sys.unraisablehook, signal.getsignal(signal.SIGINT)


def paused():
    with collector_paused():
        pass


@pytest.mark.parametrize(
    "work", [paused, lambda: run_within_limits(paused, Limits(), 50_000), lambda: start_thread(int)]
)
def test_an_interrupt_at_any_moment_comes_out_as_itself_and_leaves_nothing_behind(work):
    before, threads = settings(), set(threading.enumerate())
    after = [settings() for _ in interrupt_everywhere(work)]
    assert len(after) > 10 and after == [before] * len(after)
    for thread in set(threading.enumerate()) - threads:
        thread.join(60)
        assert not thread.is_alive()


def test_an_interrupt_during_a_collection_is_not_lost():
    class Doomed:
        def __del__(self):
            signal.raise_signal(signal.SIGINT)

    def work():
        cycle = Doomed()
        cycle.itself = cycle
        del cycle
        gc.collect()
        went_on.append(True)

    went_on = []
    with pytest.raises(KeyboardInterrupt):
        run_within_limits(work, Limits(), 1000)
    assert not went_on
