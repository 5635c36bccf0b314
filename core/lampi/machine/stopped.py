"""Ours: what a run that an error or an interrupt has stopped can tell of itself."""

from __future__ import annotations

from collections import Counter

from lampi.errors import LampiError, Stop
from lampi.machine.actions import next_action
from lampi.machine.constructors import refuse_argument
from lampi.machine.result import value_of
from lampi.machine.stacks import Stack
from lampi.machine.state import Normalising, Rule, Running, State
from lampi.printing.partial import show_partial
from lampi.terms.blame import blame
from lampi.terms.core import Definition

_SAMPLE = 1000  # of the waiting stacks, the innermost


def describe_stop(state: State, rule: Rule | None, stop: Stop) -> None:
    """Give `stop`, which came in or before `rule`, its culprit and its partial result."""
    failed = isinstance(stop, LampiError) and stop.kind != "limit"
    blame(stop, _at_fault(state, rule) if failed else _busiest(state))
    if state.waiting and isinstance(frame := state.waiting[0], Normalising):
        unfinished = {part.stack for part in (frame.part, *frame.todo)}
        stop.partial = show_partial(value_of(state.root, unfinished))


def _at_fault(state: State, rule: Rule | None) -> Definition | None:
    stack = state.focus
    if rule is refuse_argument:
        stack = stack.pending[0].argument  # the head may have been written anywhere
    elif isinstance(state.waiting[-1], Running):
        stack = next_action(stack)
    return stack.origin.blamed if stack.origin else None


def _busiest(state: State) -> Definition | None:
    """A limit or an interrupt strikes anywhere, perhaps in a small helper. The definition with the
    most evaluations under way is the likelier cause; of equals, the innermost."""
    frames = [state.focus, *reversed(state.waiting[-_SAMPLE:])]
    origins = [frame.origin for frame in frames if isinstance(frame, Stack)]
    counts = Counter(origin.blamed for origin in origins if origin and origin.blamed)
    return max(counts, key=counts.__getitem__, default=None)
