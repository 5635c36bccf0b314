"""Generated programs give the same answer however they are cut into tasks.

The tasks go through the encoding as on a cluster, but run in this process, in a random order.
"""

from itertools import count
from queue import SimpleQueue
from uuid import uuid4

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from lampi import Session
from lampi.check.scope import Checked
from lampi.commands import parallel
from lampi.compiler.evaluate import evaluate
from lampi.store.encoding import decode, encode
from lampi.store.parallel import dispatch, driver, search
from lampi.store.parallel.evaluator import WorkerNames
from lampi.store.parallel.tasks import perform
from lampi.store.rebuild import Builder
from lampi.terms.digest import form
from lampi.terms.printer import show
from tests.compiler.running import compiled, on_machine, outcome, term_of
from tests.compiler.sources import EVERY, Writer
from tests.generators.untyped import programs

randoms = st.randoms(use_true_random=True)


class Batch:
    """Runs a task only when the driver waits. One that may not end is left to run for ever."""

    def __init__(self, random, setting):
        self.messages, self.random, self.setting = self, random, setting
        self.tasks, self.numbers, self.outcomes = {}, count(), SimpleQueue()

    def send(self, term, priority):
        objects, key = dict(encode(root := form(term))), str(next(self.numbers))
        self.tasks[key] = Builder(WorkerNames({})).term(decode(root.digest, objects.get, {}))
        return key

    def get(self, timeout):
        for key in self.random.sample(list(self.tasks), len(self.tasks)) if timeout else ():
            if ends(self.tasks[key]):
                return key, perform(self.tasks[key], evaluate, self.setting.limits, lambda: None)
        return self.outcomes.get_nowait()

    def is_done(self, key):
        return False

    def drop(self, key):
        del self.tasks[key]

    def close(self):
        pass


def ends(term):
    try:
        return on_machine(term, 5000) is not None
    except BaseException as stop:
        return type(stop).__name__ == "_Missing"


def in_parallel(term, random):
    context = Session(store=f"memory://{uuid4().hex}").context
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(dispatch, "Batch", lambda _, setting: Batch(random, setting))
        patch.setattr(search, "LARGE", random.choice([1, 2, 4, 10]))
        patch.setattr(dispatch, "LARGE", search.LARGE)
        patch.setattr(driver._Driver, "_is_alone", lambda *_: False)
        for name in "_SMALL_SECONDS", "_SMALL_SECONDS_COLD", "_PATIENCE_SECONDS":
            patch.setattr(driver, name, 0)
        return outcome(lambda: parallel.evaluate(context, Checked(term, None)))


def check(term, random):
    expected = on_machine(term, 3000)
    assume(expected is not None and "λ" not in expected and "unknown" not in expected)
    assert in_parallel(term, random) == compiled(term), show(term)


@settings(derandomize=True, database=None, deadline=None, max_examples=150)
@given(programs(hazards=True), randoms)
def test_unchecked_programs(term, random):
    check(term, random)


@settings(derandomize=True, database=None, deadline=None, max_examples=40)
@given(randoms)
def test_programs_with_failing_and_endless_arguments(random):
    check(term_of(Writer(random, EVERY).program()), random)
