"""The state of one evaluation, and what it notes when an exception passes through."""

from __future__ import annotations

from collections import Counter
from contextvars import ContextVar
from dataclasses import dataclass, field
from itertools import islice
from traceback import walk_stack, walk_tb
from typing import Any

from lampi.limits import Limits
from lampi.terms.core import Definition
from lampi.terms.world import World

BLAMED = "__blamed__"
"""The global of generated code that says which definition each of its functions is part of."""

COUNT = "count"
"""The global that it calls at each turn of a recursion: see `tiers.py`."""

_SAMPLE = 2000  # of the frames, the innermost


@dataclass(slots=True)
class Run:
    limits: Limits
    world: World
    namespace: dict[str, Any] = field(default_factory=dict)  # the globals of its Python code
    error: BaseException | None = None  # the latest
    busiest: Definition | None = None  # the one with the most calls under way when that came


RUN: ContextVar[Run] = ContextVar("run")


def unwinding(error: BaseException) -> None:
    """Every frame that waits calls this, to drop a traceback that might keep millions of them."""
    run = RUN.get()
    if run.error is not error:
        run.busiest, run.error = _busiest(error), error
    error.with_traceback(None).__context__ = None


def _busiest(error: BaseException) -> Definition | None:
    *_, (innermost, _) = walk_tb(error.__traceback__)
    frames = [frame for frame, _ in islice(walk_stack(innermost), _SAMPLE)]
    blamed = [frame.f_globals.get(BLAMED, {}).get(frame.f_code.co_name) for frame in frames]
    counts: Counter[Definition] = Counter(filter(None, blamed))
    return max(counts, key=counts.__getitem__, default=None)
