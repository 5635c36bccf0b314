"""Interrupts, errors and other threads leave the engine and the interpreter as they were."""

import ctypes
import gc
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import lampi
from lampi.compiler import tiers
from tests.compiler.running import compiled, directly, term_of

NATIVE = "def f (n : Int) : Int = if n == 0 then 0 else f (mod (n * 7) 11)\nf 1"
PYTHON = "length (iterate (λx. x) 1)"
SETTING_UP = ("lampi/host/", "contextlib.py", "threading.py", "_weakrefset.py")


class Stop(BaseException):
    pass


def settings():
    return gc.isenabled(), gc.get_threshold(), [*gc.callbacks], sys.getrecursionlimit()


@pytest.mark.parametrize("text", [NATIVE, PYTHON])
def test_a_signal_stops_endless_work(text, monkeypatch):
    def stop(*_):
        raise Stop

    monkeypatch.setattr(tiers, "MODE", "always")
    term, before, threads = term_of(text), settings(), set(threading.enumerate())
    handler = signal.signal(signal.SIGVTALRM, stop)
    try:
        for _ in range(3):
            signal.setitimer(signal.ITIMER_VIRTUAL, 0.1)
            with pytest.raises(Stop):
                compiled(term)
    finally:
        signal.signal(signal.SIGVTALRM, handler)
    for thread in set(threading.enumerate()) - threads:
        thread.join(60)
    assert settings() == before


def test_another_thread_can_run_and_can_stop_native_code(monkeypatch):
    monkeypatch.setattr(tiers, "MODE", "always")
    term, me = term_of(NATIVE), ctypes.c_ulong(threading.get_ident())
    stop = ctypes.pythonapi.PyThreadState_SetAsyncExc
    with pytest.raises(Stop):
        threading.Timer(0.3, stop, [me, ctypes.py_object(Stop)]).start()
        compiled(term)


def test_an_interrupt_at_any_point_of_compiling_or_running_poisons_nothing(monkeypatch):
    monkeypatch.setattr("lampi.compiler.evaluate.run_on_worker", lambda work: work())
    text = """mutual
  def evens (n : Int) : List Int = n :: odds (n + 1)
  def odds (n : Int) : List Int = letrec go (k : Int) : List Int = k :: evens (k + 1) in go n
def table = map (λx. x * x) (evens 0)
sum (take 5 table) + head table"""
    for stride in 97, 211, 503, 1009:
        term, allowed = term_of(text), 0
        while (answer := run_for(term, allowed := allowed + stride)) is None:
            pass
        assert answer == "30" and allowed > stride


def run_for(term, calls):
    """The answer, or None if the passes and generated code make more calls than that."""

    def count(frame, event, _):
        nonlocal calls
        if event == "call" and not any(part in frame.f_code.co_filename for part in SETTING_UP):
            calls -= not frame.f_code.co_flags & 0x20  # an error in closing a generator is lost
            if calls == 0:
                raise Stop

    sys.setprofile(count)
    try:
        return directly(term)
    except Stop:
        return None
    finally:
        sys.setprofile(None)


def test_threads_share_code_and_nothing_else():
    term, before = term_of("def xs = range 1 30000\nsum xs + foldr (+) 0 xs"), settings()
    with ThreadPoolExecutor(3) as pool:
        assert set(pool.map(directly, [term] * 6)) == {"900030000"}
    assert settings() == before


def test_foreign_code_runs_on_the_thread_that_asked():
    session = lampi.Session()
    session.define("thread", "Int -> Int", lambda _: threading.get_ident())
    assert session.run("def f (n : Int) = thread n\nf 0")[0].value == str(threading.get_ident())
