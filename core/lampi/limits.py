"""The limits that turn runaway work into a `limit` error. `%set` changes each by its name."""

from __future__ import annotations

import gc
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, fields

from lampi.errors import LampiError


def _limit(default: int, counts: str) -> int:
    return field(default=default, metadata={"counts": counts})


@dataclass(frozen=True, slots=True)
class Limits:
    source: int = _limit(10_000_000, "characters in a cell or file")
    nesting: int = _limit(50_000, "levels of nesting in source")
    fuel: int = _limit(1_000_000, "unfoldings while checking one declaration")
    depth: int = _limit(4_000_000, "evaluations that wait for one another")
    stacks: int = _limit(6_000_000, "stacks or values alive at once")
    items: int = _limit(1_000, "printed elements of a list")
    size: int = _limit(250_000, "printed parts of a result")
    output: int = _limit(200_000, "characters that one notebook cell may print")
    steps: int = _limit(100_000, "steps before the stepper asks whether to go on")

    def exceeded(self, name: str) -> LampiError:
        """The error for work that went past the limit called `name`."""
        value = getattr(self, name)
        return LampiError(
            "limit",
            f"This went past the limit of {value:,} {MEANINGS[name]}.",
            hints=[f"If the work does end, raise the limit: %set {name} {value * 2}"],
        )


MEANINGS: dict[str, str] = {limit.name: limit.metadata["counts"] for limit in fields(Limits)}

# Threads share one recursion limit. This holds the process's own, then each that is in force.
_ALLOWANCES: list[int] = []
_LOCK = threading.RLock()


@contextmanager
def deep_recursion(limits: Limits, name: str, frames: int) -> Iterator[None]:
    """Allow `frames` Python frames, and report going past them as the limit called `name`.

    Only plain Python calls may recurse this deep. They use no C stack, whereas a call through a
    generator, `map`, `__call__`, `__init__` or `__eq__` does, and would crash the process.
    """
    frames = min(frames, 2**31 - 1)
    with _LOCK:
        if not _ALLOWANCES:
            _ALLOWANCES.append(sys.getrecursionlimit())
        _ALLOWANCES.append(frames)
        sys.setrecursionlimit(max(_ALLOWANCES))
    try:
        yield
    except RecursionError:
        raise limits.exceeded(name) from None
    finally:
        with _LOCK:
            del _ALLOWANCES[_ALLOWANCES.index(frames, 1)]
            sys.setrecursionlimit(max(_ALLOWANCES))
            if len(_ALLOWANCES) == 1:
                _ALLOWANCES.clear()


@contextmanager
def collector_paused() -> Iterator[None]:
    """Stop Python's cycle collector during work that builds much and leaves few cycles behind,
    where it would only scan what is alive again and again."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()
