"""The paper's `need`: look at the head of the focus, and find the rule that applies next.

`_HEADS` is the evaluation table of the paper's first figure. Each row leads to a module that holds
both the choice of a rule and the rules themselves. Nothing here rewrites a stack.
"""

from __future__ import annotations

from collections.abc import Callable
from types import FunctionType
from typing import Any

from lampi.machine import actions, by_value, constructors, cycles, delta, destructors, variables
from lampi.machine.collect import collect, has_dead
from lampi.machine.lift import has_work
from lampi.machine.normalise import next_part
from lampi.machine.stacks import NEUTRAL, VALUE, Binder, Deferred, Dtor, Form, Stack, TypeOf
from lampi.machine.state import Forcing, Normalising, Outcome, Rule, Running, State
from lampi.terms import core


def _always(outcome: Outcome) -> Callable[[State, Stack], Outcome]:
    return lambda state, stack: outcome


# A table, because `match` on so many classes would double the cost of a step.
_HEADS: dict[type, Callable[[State, Stack], Outcome]] = {
    # Var
    Binder: variables.examine,
    core.Definition: variables.examine_definition,
    # VarT
    TypeOf: _always(variables.annotation),
    # Ctor
    core.Constructor: constructors.examine,
    core.Record: constructors.examine,
    core.Lit: constructors.examine,
    core.Numeral: constructors.examine,
    core.Universe: constructors.examine,
    core.DataType: _always(VALUE),
    core.RecordType: _always(VALUE),
    core.Hole: _always(NEUTRAL),
    core.Elided: _always(NEUTRAL),
    # Dtor
    Dtor: destructors.examine,
    # Prim
    core.Prim: delta.examine,
    # Ours: an implicit argument that has not been wound yet
    Deferred: _always(variables.wind_head),
}


def next_rule(state: State) -> Rule | None:
    """The rule for the next step, or None at the end. Garbage goes before evaluation goes on."""
    heap = state.heap
    while heap.dead and has_dead(heap):
        if state.strategy != "value" or not by_value.is_owed(heap.dead[-1]):
            return collect
        heap.dead.pop()  # it comes back once it is evaluated
    if heap.suspects and state.steps >= state.next_sweep and cycles.search(state):
        return cycles.sweep
    return _refocus(state) or _last_garbage(state)


def _last_garbage(state: State) -> Rule | None:
    return collect if has_dead(state.heap) else cycles.sweep if cycles.search(state) else None


def _refocus(state: State) -> Rule | None:
    """Move the focus until a rule applies there. `state.waiting` stands for the C call stack."""
    waiting, strict = state.waiting, state.strategy == "value"
    while waiting:
        stack = state.focus
        if strict and not state.folded and by_value.force_next(state, stack):
            if len(waiting) > state.limits.depth:
                return _too_deep
            continue
        outcome = (_under_lambda if stack.open else _HEADS[type(stack.head)])(state, stack)
        if type(outcome) is Form:  # Done
            stack.form = outcome
            outcome = _RETURNS[type(waiting[-1])](state, waiting[-1], stack)
        if type(outcome) is FunctionType:  # a rule
            return outcome
        if type(outcome) is Stack:  # one that must be evaluated first
            if len(waiting) > state.limits.depth:
                return _too_deep
            waiting.append(stack)
            state.focus = outcome
    return None


def _under_lambda(state: State, stack: Stack) -> Outcome:
    """A λ is a value, unless it is part of a result: then its body is evaluated too."""
    frame = state.waiting[-1]
    if type(frame) is not Normalising or frame.weak:
        return VALUE
    state.folded = True
    return _HEADS[type(stack.head)](state, stack)


def _to_stack(state: State, waiter: Stack, stack: Stack) -> Rule | None:
    if type(waiter.head) is Binder:
        return variables.lift if has_work(stack) else variables.share
    state.waiting.pop()
    state.focus = waiter
    return None


# What each kind of frame does once the focus, which it waits for, is done.
_RETURNS: dict[type, Callable[[State, Any, Stack], Rule | Stack | None]] = {
    Stack: _to_stack,
    Normalising: next_part,
    Running: actions.go_on,
    Forcing: by_value.resume,
}


def _too_deep(state: State, stack: Stack) -> None:
    raise state.limits.exceeded("depth")
