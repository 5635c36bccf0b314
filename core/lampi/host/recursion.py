"""Recursion far deeper than Python usually allows."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from types import FunctionType
from typing import TypeVar, cast

from lampi.errors import LampiError
from lampi.host.settings import SharedSetting
from lampi.limits import Limits

_Result = TypeVar("_Result")

_ORDINARY_FRAMES = 3000
_LIMIT = SharedSetting[int](sys.getrecursionlimit, sys.setrecursionlimit, max)


@contextmanager
def deep_recursion(limits: Limits, name: str, frames: int) -> Iterator[None]:
    """Allow `frames` Python frames, and report going past them as the limit called `name`.

    Only plain Python calls may recurse this deep. They use no C stack, whereas a call through a
    generator, `map`, `__call__`, `__init__` or `__eq__` does, and would crash the process.
    """
    try:
        with _LIMIT.requested(min(max(frames, _LIMIT.own()), 2**31 - 1)):
            yield
    except RecursionError:
        raise limits.exceeded(name) from None


def ordinary_recursion() -> AbstractContextManager[None]:
    """Take a deep allowance back for others' code, which may recurse through C."""
    return _LIMIT.requested(min(sys.getrecursionlimit(), _depth() + _ORDINARY_FRAMES))


def _depth() -> int:
    """The number of frames in use. Python tells it only when it refuses a limit as too low."""
    try:
        sys.setrecursionlimit(1)
    except RecursionError as refusal:
        if found := re.search(r"depth (\d+)", str(refusal)):
            return int(found[1])
    return sys.getrecursionlimit()


def on_large_stack(work: Callable[[], _Result]) -> _Result:
    """Call `work` so that its own calls are quick, and its failure keeps none of their frames.

    CPython keeps frames in chunks of 16 kB, and maps and unmaps one whenever a call crosses the
    end of the last. A frame just over a power of two gets a chunk twice its size, and the calls
    below it use the other half. Memory that no frame reaches is never touched.
    """
    call = FunctionType(_call.__code__.replace(co_stacksize=2**20), globals())
    return cast(_Result, call(work))


def _call(work: Callable[[], object]) -> object:
    try:
        return work()
    except BaseException as error:
        # A traceback holds frames, and they may hold gigabytes. Only a fault in lampi needs it.
        expected = LampiError | RecursionError | MemoryError | SystemError
        if isinstance(error, expected) or not isinstance(error, Exception):
            error.__traceback__ = None
        raise
