"""Large input works and endless work stops. benchmarks/limits.py does this at full size."""

import sys
from threading import Thread

import pytest

from benchmarks.limits import ENDLESS, LIMIT, large
from lampi import Session
from lampi.host.recursion import deep_recursion
from lampi.limits import Limits
from lampi.primitives.python_errors import python_code
from tests.session.helpers import failure, values

LARGE = large(scale=4) | {"deep foldr": large(scale=200)["deep foldr"]}
SMALL_LIMITS = "%set depth 5000\n%set stacks 20000\n%set fuel 2000\n%set size 2000\n"


@pytest.mark.parametrize("typed", [True, False])
@pytest.mark.parametrize("name", LARGE)
def test_large_input_works(name, engine, typed):
    assert values(Session(engine, typed), LARGE[name].source) == [LARGE[name].answer]


@pytest.mark.parametrize("name", ENDLESS)
def test_endless_work_stops_and_loses_nothing(name, engine):
    session, program = Session(engine), ENDLESS[name]
    session.run(SMALL_LIMITS + "def kept = 1")
    if program.answer == LIMIT:
        error = failure(session, program.source)
        assert error.kind == "limit" and "%set" in error.message and error.span
    else:
        [value] = values(session, program.source)
        assert value.startswith(program.answer) and "…" in value
    assert values(session, "kept + 1") == ["2"]


def test_the_size_of_source(session):
    session.run("%set source 100")
    assert values(session, "1" + " " * 99) == ["1"]
    assert failure(session, "1" + " " * 100).kind == "limit"


def test_python_code_in_one_thread_leaves_the_others_their_depth():
    before, inside = sys.getrecursionlimit(), []

    def call():
        with python_code("A call"):
            inside.append(sys.getrecursionlimit())

    with deep_recursion(Limits(), "depth", 1_000_000):
        thread = Thread(target=call)
        thread.start()
        thread.join()
        call()
    assert inside[0] == 1_000_000 and inside[1] < 10_000
    assert sys.getrecursionlimit() == before
