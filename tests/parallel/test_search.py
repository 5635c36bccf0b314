"""Generated programs give the same answer however they are cut into tasks.

The tasks go through the encoding as on a cluster, but run in this process, in a random order.
"""

import re
from itertools import count
from queue import Empty
from random import Random
from uuid import uuid4

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from lampi import LampiError, Session
from lampi.check.scope import Checked
from lampi.commands import parallel
from lampi.limits import Limits
from lampi.machine.machine import Machine
from lampi.parallel import dispatch, driver, search, tasks
from lampi.parallel.evaluator import WorkerNames
from lampi.printing import show
from lampi.store.encoding import decode, encode
from lampi.store.rebuild import Builder
from lampi.terms.digest import form
from lampi.terms.world import World
from tests.compiler.running import LIMITS, compiled, on_machine, outcome, term_of
from tests.compiler.sources import EVERY, Writer
from tests.generators.untyped import programs
from tests.parallel import shapes

# Under a binder, a sum shows its value only if something has happened to work it out already.
BINDER = re.compile(r"λ|\bwith\b|\bthen\b")

SENT = []

randoms = st.randoms(use_true_random=True)


@pytest.fixture
def tasks_are_sent():
    """Or the answers would agree only because nothing had been cut."""
    SENT.clear()
    yield
    assert SENT


class Batch:
    """Runs a task only when the driver waits. One that may not end is left to run for ever.

    There are two workers, so a task does not start while two such are running.
    """

    def __init__(self, random, setting):
        self.messages, self.random, self.setting = self, random, setting
        self.queued, self.running, self.news, self.numbers = {}, set(), [], count()

    def send(self, term, urgent):
        objects, key = dict(encode(root := form(term))), str(next(self.numbers))
        SENT.append(key)
        self.queued[key] = Builder(WorkerNames({})).term(decode(root.digest, objects.get, {}))
        return key

    def get(self, timeout):
        if timeout and self.queued and not self.news and len(self.running) < 2:
            self.start(self.random.choice(list(self.queued)))
        if not self.news:
            raise Empty
        return self.news.pop(0)

    def start(self, key):
        term = self.queued.pop(key)
        self.running.add(key)
        self.news.append((key, tasks.STARTED))
        if ends(term, weak=False):
            self.news.append((key, tasks.perform(term, self.setting.limits)))
        elif ends(term, weak=True):
            self.news.append((key, tasks.PAST_HEAD))

    def is_done(self, key):
        return False

    def drop(self, key):
        self.queued.pop(key, None)
        self.running.discard(key)

    def close(self):
        pass


def ends(term, weak):
    limits = Limits(items=tasks._MOST_PARTS, size=tasks._MOST_PARTS)
    machine = Machine(term, limits, World(), weak=weak)
    try:
        machine.run(5000)
    except (LampiError, tasks.Missing):
        return True
    return machine.done


def in_parallel(term, random, limits):
    context = Session(store=f"memory://{uuid4().hex}").context
    context.limits = limits
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(driver, "Batch", lambda _, setting: Batch(random, setting))
        patch.setattr(search, "LARGE", random.choice([1, 2, 4, 10]))
        patch.setattr(dispatch, "LARGE", search.LARGE)
        patch.setattr(tasks, "_MOST_PARTS", 100)
        patch.setattr(driver.Driver, "_is_alone", lambda *_: False)
        for name in "_SMALL_SECONDS", "_SMALL_SECONDS_COLD":
            patch.setattr(driver, name, 0)
        patch.setattr(driver, "_PATIENCE_SECONDS", random.choice([0, 0.05]))
        return outcome(lambda: parallel.evaluate(context, Checked(term, None)))


def check(term, random, limits=LIMITS):
    assume(on_machine(term, 3000, limits) is not None)
    found, expected = in_parallel(term, random, limits), compiled(term, limits)
    assert BINDER.split(found)[0] == BINDER.split(expected)[0], show(term)
    assert bool(BINDER.search(found)) == bool(BINDER.search(expected)), show(term)


@pytest.mark.usefixtures("tasks_are_sent")
@settings(derandomize=True, database=None, deadline=None, max_examples=100)
@given(programs(hazards=True), randoms)
def test_unchecked_programs(term, random):
    check(term, random)


@pytest.mark.usefixtures("tasks_are_sent")
@settings(derandomize=True, database=None, deadline=None, max_examples=20)
@given(randoms)
def test_programs_with_failing_and_endless_arguments(random):
    check(term_of(Writer(random, EVERY).program()), random)


@pytest.mark.usefixtures("tasks_are_sent")
@settings(derandomize=True, database=None, deadline=None, max_examples=40)
@given(randoms, st.sampled_from([1, 2, 3]), st.sampled_from([8, 20, 2000]))
def test_results_that_are_cut_short(random, items, size):
    check(term_of(shapes.program(random), typed=False), random, Limits(items=items, size=size))


@pytest.mark.parametrize(
    "expression",
    [
        '(1 :: 2 :: error "at the cut", spin 0)',
        '(free (error "in an argument"), spin 0)',
        '(Cons (error "in a function"), spin 0)',
        "let xs = [[1, 2], [3, 4]] in ((xs, xs, xs, xs), spin 0)",
        "letrec a = b + 1; b = sum (range 1 9) + a in (b, a)",
    ],
)
@pytest.mark.parametrize("seed", range(3))
def test_printing_may_end_before_it_comes_to_an_endless_part(expression, seed):
    term, limits = term_of(shapes.DECLARATIONS + expression, typed=False), Limits(items=2, size=40)
    assert in_parallel(term, Random(seed), limits) == compiled(term, limits)
