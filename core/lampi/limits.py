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
    fuel: int = _limit(4_000_000, "units of work in checking one declaration")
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

# Threads share one recursion limit, so it is the greatest that any of them needs now. This holds
# each request as (thread, frames), the latest last; and under None, the limit that the process had
# before. An entry comes and goes in one operation, so no interrupt can leave it half made.
_ALLOWANCES: dict[object, tuple[int | None, int]] = {}
_LOCK = threading.RLock()
_PAUSES: dict[object, bool] = {}  # work that has paused the collector → whether it was running


@contextmanager
def recursion_allowed(frames: int) -> Iterator[None]:
    """Allow this thread `frames` Python frames, which may be fewer than it has now."""
    request = object()
    try:
        with _LOCK:
            _ALLOWANCES.setdefault(None, (None, sys.getrecursionlimit()))
            _ALLOWANCES[request] = threading.get_ident(), frames
        _set_recursion_limit()
        yield
    finally:
        with _LOCK:
            _ALLOWANCES.pop(request, None)
            _set_recursion_limit()


def _latest_allowances() -> dict[int | None, int]:
    with _LOCK:
        return dict(_ALLOWANCES.values())


def _set_recursion_limit() -> None:
    with _LOCK:
        sys.setrecursionlimit(max(_latest_allowances().values(), default=sys.getrecursionlimit()))
        if len(_ALLOWANCES) == 1:
            _ALLOWANCES.clear()


@contextmanager
def deep_recursion(limits: Limits, name: str, frames: int) -> Iterator[None]:
    """Allow `frames` Python frames, and report going past them as the limit called `name`.

    Only plain Python calls may recurse this deep. They use no C stack, whereas a call through a
    generator, `map`, `__call__`, `__init__` or `__eq__` does, and would crash the process.
    """
    outer = _latest_allowances().get(threading.get_ident(), 0)
    try:
        with recursion_allowed(min(max(frames, outer), 2**31 - 1)):
            yield
    except RecursionError:
        raise limits.exceeded(name) from None


@contextmanager
def collector_paused() -> Iterator[None]:
    """Stop Python's cycle collector during work that builds much and leaves few cycles behind,
    where it would only scan what is alive again and again.

    The collector belongs to the process, so the last such work to end switches it back on.
    """
    work = object()
    try:
        with _LOCK:
            _PAUSES[work] = gc.isenabled() or any(_PAUSES.values())
            gc.disable()
        yield
    finally:
        with _LOCK:
            if _PAUSES.pop(work, False) and not _PAUSES:
                gc.enable()
