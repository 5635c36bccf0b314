"""The paper's `need`: move the focus to the next place where a rule applies, and name that rule.

This is the evaluation table of the paper's first figure, one function for each kind of head.
The search follows each step at once, so a state always shows where its next step will be. It
rewrites nothing but the aliases that the step has just made.
"""

from __future__ import annotations

from collections.abc import Callable
from types import FunctionType

from lampi.machine import rules
from lampi.machine.actions import action_of, examine_running, is_cell
from lampi.machine.collect import find_cycles
from lampi.machine.delta import examine_primitive
from lampi.machine.heap import Heap
from lampi.machine.lift import has_work
from lampi.machine.normalise import next_part
from lampi.machine.stacks import (
    BUSY,
    EVALUATED,
    FOLDED,
    NEUTRAL,
    VALUE,
    Binder,
    Deferred,
    Dtor,
    Form,
    Stack,
    TypeOf,
    bare_variable,
    is_evaluated,
)
from lampi.machine.state import Normalising, Outcome, Rule, Running, State
from lampi.terms import core

# Looking for dead cycles may take this many stacks at any step. Past that it waits, so that its
# cost averages out to a constant for each step.
_FREE_SWEEP = 50


def next_rule(state: State) -> Rule | None:
    """None when the evaluation is over."""
    heap = state.heap
    if heap.paired:
        _review_pairs(heap)
    while heap.dead:
        if heap.dead[-1].side is not None and not heap.dead[-1].refs:
            return rules.collect
        heap.dead.pop()  # it went with the stack that owned it, or the same step used it again
    if heap.suspects and state.steps >= state.next_sweep and _has_cycles(state):
        return rules.sweep
    waiting, stack = state.waiting, state.focus
    while waiting:
        outcome = (
            _under_lambda(state, stack) if stack.open else _EXAMINE[type(stack.head)](state, stack)
        )
        if type(outcome) is FunctionType:
            return outcome
        if type(outcome) is Form:
            stack.form = outcome
            frame = waiting[-1]
            if type(frame) is Stack:
                if type(frame.head) is Binder:
                    return rules.lift if has_work(stack) else rules.share
                state.focus = stack = frame
                waiting.pop()
                continue
            if type(frame) is Normalising:
                outcome = next_part(state, frame, stack)
            elif type(frame) is Running:
                outcome = _run(state, frame, stack)
        if type(outcome) is Stack:
            if len(waiting) > state.limits.depth:
                return rules.too_deep
            waiting.append(stack)
            state.focus = outcome
        elif callable(outcome):
            return outcome
        stack = state.focus
    return rules.sweep if heap.suspects and _has_cycles(state) else None


def _under_lambda(state: State, stack: Stack) -> Outcome | None:
    """A λ is a value, unless it is part of a result: then its body is evaluated too."""
    frame = state.waiting[-1]
    if type(frame) is not Normalising or frame.weak:
        return VALUE
    state.folded = True
    return _EXAMINE[type(stack.head)](state, stack)


def _review_pairs(heap: Heap) -> None:
    """Of the binders just closed, note the unused, and keep chains of aliases one link long."""
    for binder in heap.paired:
        side = binder.side
        if side is None:
            continue
        if not binder.refs:
            heap.dead.append(binder)
        elif (
            (alias := bare_variable(side)) and alias.side and (target := bare_variable(alias.side))
        ):
            side.head = target
            target.refs += 1
            heap.release(alias)
    heap.paired.clear()


def _has_cycles(state: State) -> bool:
    state.cycles, cost = find_cycles(state.heap)
    state.next_sweep = state.steps + 4 * (cost - _FREE_SWEEP)
    return bool(state.cycles)


def _run(state: State, frame: Running, stack: Stack) -> Rule | Stack | None:
    optional = frame.io and not frame.started and action_of(stack) is None
    if stack.form is VALUE and not optional:
        frame.started = True
        outcome = examine_running(state, frame, stack)
        if not isinstance(outcome, Form):
            return outcome
        stack.form = outcome
    state.waiting.pop()  # it is stuck, or it was not an action after all
    if isinstance(caller := state.waiting[-1], Stack):
        state.focus = caller
        state.waiting.pop()
    return None


def _variable(state: State, stack: Stack) -> Outcome:
    binder = stack.head
    assert type(binder) is Binder
    side = binder.side
    if side is None:
        return NEUTRAL
    if binder.group is not None:
        if is_cell(binder):
            return rules.surplus(state) if stack.pending else VALUE
        if state.folded:
            return FOLDED
    elif type(side.head) is Binder and side.next is side:
        return rules.follow
    if binder.refs == 1:
        return rules.move
    if binder.status is BUSY or (side.form is FOLDED and not state.folded):
        return rules.need
    return rules.copy if binder.status is EVALUATED or is_evaluated(binder) else rules.need


def _definition(state: State, stack: Stack) -> Outcome:
    definition = stack.head
    assert type(definition) is core.Definition
    if definition.value is None:
        return NEUTRAL
    return FOLDED if state.folded and definition.group else rules.unfold


def _destructor(state: State, stack: Stack) -> Outcome:
    dtor = stack.head
    assert type(dtor) is Dtor
    form = dtor.scrutinee.form
    if form is None or (form is FOLDED and not state.folded):
        return dtor.scrutinee
    if form is NEUTRAL or form is FOLDED:
        return form
    if state.folded and not rules.fits(dtor):
        return FOLDED
    return rules.match if type(dtor.term) is core.Match else rules.project


def _constructor(state: State, stack: Stack) -> Outcome:
    head = stack.head
    assert type(head) is core.Constructor
    return rules.surplus(state) if stack.pending and len(stack.pending) > head.arity else VALUE


def _record(state: State, stack: Stack) -> Outcome:
    head = stack.head
    assert type(head) is core.Record
    return rules.surplus(state) if len(stack.pending) > 1 + len(head.labels) else VALUE


def _constant(state: State, stack: Stack) -> Outcome:
    return rules.surplus(state) if stack.pending else VALUE


def _always(outcome: Outcome) -> Callable[[State, Stack], Outcome]:
    return lambda state, stack: outcome


# A table, because `match` on so many classes would double the cost of a step.
_EXAMINE: dict[type, Callable[[State, Stack], Outcome | None]] = {
    Binder: _variable,
    core.Definition: _definition,
    TypeOf: _always(rules.annotation),
    Deferred: _always(rules.wind_head),
    Dtor: _destructor,
    core.Prim: examine_primitive,
    core.Constructor: _constructor,
    core.Record: _record,
    core.Lit: _constant,
    core.Numeral: _constant,
    core.Universe: _constant,
    core.DataType: _always(VALUE),
    core.RecordType: _always(VALUE),
    core.Hole: _always(NEUTRAL),
    core.Elided: _always(NEUTRAL),
}
