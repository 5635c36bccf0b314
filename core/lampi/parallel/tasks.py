"""What a task is, what can come of it, and how an engine performs it."""

from __future__ import annotations

import os
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from uuid import uuid4

from lampi import engines
from lampi.errors import LampiError
from lampi.limits import Limits
from lampi.primitives.modules import Code
from lampi.store.keys import lampi_version
from lampi.store.slots import seal
from lampi.terms import core
from lampi.terms.core import HOLE, App, Let, Lit, Prim, Term, Var, apply, spine
from lampi.terms.primitive import SEQ, Passing, Primitive
from lampi.terms.traverse import rewrite, subterms
from lampi.terms.world import World

# What a task reports while it runs.
STARTED, PAST_HEAD = "started", "past head"

DATA = (
    Lit | core.Numeral | core.Constructor | core.Record | core.DataType | core.Universe | core.Hole
)

_MOST_PARTS = 250_000
_SECONDS_TO_SEND_A_NODE = 4e-5
_SECONDS_ALWAYS_SPARED = 0.2


@dataclass(frozen=True, slots=True)
class Setting:
    """What all the tasks of one evaluation have in common."""

    limits: Limits
    code: dict[str, Code]  # the Python modules that they may call, by name
    version: bytes = field(default_factory=lampi_version)
    directory: str = field(default_factory=os.getcwd)
    # It names the evaluation's objects and events on the scheduler.
    run: str = field(default_factory=lambda: f"lampi-{uuid4().hex}")


@dataclass(frozen=True, slots=True)
class Outcome:
    """With none of `value`, `failed` and `missing`, the task is best done where it is needed."""

    value: bytes | None = None  # the normal form, sealed
    failed: bool = False  # it met an error before it had a weak head form
    missing: int | None = None  # the id of a withheld binding that it needs
    past_head: bool = False  # whether it had reached a weak head form when it stopped
    seconds: float = 0.0
    trouble: str | None = None  # what kept a worker from running it


class Missing(BaseException):
    """A stand-in was needed. It passes through engines as an interrupt does."""


def _need(key: Lit) -> Term:
    raise Missing(key.value)


NEED = Prim(Primitive("need", 0, 1, Passing.TERMS, _need, foreign="lampi:need"))


def stand_in(key: int) -> Term:
    return App(NEED, Lit(key))


def seq(first: Term, second: Term) -> Term:
    return apply(apply(Prim(SEQ), HOLE, HOLE, implicit=True), first, second)


def perform(term: Term, limits: Limits, on_head: Callable[[], None] = lambda: None) -> Outcome:
    """Evaluate a task in full, although the program may need only its outermost constructor.

    So an error counts only if it comes before that head, and `on_head` is called once it is found.
    """
    started, past_head = time.perf_counter(), False

    def mark(unit: Term) -> Term:
        nonlocal past_head
        past_head = True
        on_head()
        return unit

    marker = App(Prim(Primitive("mark", 0, 1, Passing.TERMS, mark)), Lit(0))
    marked = Let("result", None, term, seq(Var(0), seq(marker, Var(0))))
    wide = replace(limits, items=_MOST_PARTS, size=_MOST_PARTS)
    try:
        value = engines.closed_data(marked, wide, World())
    except Missing as missing:
        return Outcome(missing=missing.args[0], past_head=past_head)
    except LampiError:
        return Outcome(failed=not past_head)
    seconds = time.perf_counter() - started
    return Outcome(seal_data(value, seconds) if value else None, seconds=seconds)


def seal_data(value: Term, seconds: float) -> bytes | None:
    """A result, if it is data and quicker to send than to compute again in `seconds`.

    A function is never sent: its bound names are no part of its hash.
    """
    nodes = sum(1 for _ in subterms(value))
    if nodes * _SECONDS_TO_SEND_A_NODE > max(seconds, _SECONDS_ALWAYS_SPARED):
        return None
    data = rewrite(value, _without_parameters)
    return seal(data) if all(isinstance(node, App | DATA) for node in subterms(data)) else None


def _without_parameters(node: Term, _depth: int) -> Term | None:
    """Nothing can ask for a constructor's parameters, and they are left unevaluated."""
    head, applications = spine(node)
    if isinstance(head, core.Constructor | core.Record):
        parameters = head.data.parameters if isinstance(head, core.Constructor) else 1
        if len(applications) <= parameters:
            return apply(head, *[HOLE] * len(applications), implicit=True)
    return None
