"""Let a general evaluation take the data in its result from a direct one of the same term.

In `(fib 30, λx. x)` only the function needs the general mode. Each part of the result is tried in
direct code first, and general code is taken just along the way to the parts where that gives up.
"""

from __future__ import annotations

from lampi.compiler.runtime.closures import is_function
from lampi.compiler.runtime.data import compact_number
from lampi.compiler.runtime.neutral import need
from lampi.compiler.runtime.thunks import GIVING_UP, RUN, Reference, Run, Thunk, Value, evaluated
from lampi.terms.known import SUCC


def borrow(run: Run, direct: Value, general: Value) -> Thunk:
    """Two values that mean the same, as one. `run` is the evaluation that `direct` belongs to."""
    return [None, _try_direct, run, direct, general]


def is_data(value: Value) -> bool:
    return type(value) is tuple and not is_function(value)


def _try_direct(thunk: Thunk) -> Value:
    _, _, run, direct, general = thunk
    token = RUN.set(run)
    try:
        value = evaluated(direct)
    except GIVING_UP:
        return general
    finally:
        RUN.reset(token)
    if is_function(value) or isinstance(value, Reference):
        return general
    if not is_data(value) or (value[0] is SUCC and compact_number(value[1]) is not None):
        return value
    places = range(1, len(value))
    return value[0], *[borrow(run, value[at], [None, _field, general, at]) for at in places]


def _field(thunk: Thunk) -> Value:
    return need(thunk[2])[thunk[3]]
