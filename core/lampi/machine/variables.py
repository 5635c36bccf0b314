"""Var and VarT heads: the rules that put a right-hand side or an annotation at the head."""

from __future__ import annotations

from lampi.machine import lift as lifting
from lampi.machine.actions import is_cell
from lampi.machine.append import append_copy, continue_with, drop_arguments
from lampi.machine.collect import remove
from lampi.machine.constructors import surplus
from lampi.machine.stacks import (
    BUSY,
    EVALUATED,
    FOLDED,
    NEUTRAL,
    VALUE,
    Binder,
    Deferred,
    Origin,
    Scope,
    Stack,
    TypeOf,
    bare_variable,
    is_evaluated,
)
from lampi.machine.state import Outcome, State
from lampi.machine.wind import push_lambda, wind, wind_deferred
from lampi.terms import failures
from lampi.terms.core import HOLE, Definition, Lam, VarT
from lampi.terms.polymorphic import shared_value
from lampi.terms.traverse import subterms


def examine(state: State, stack: Stack) -> Outcome:
    """Evaluation is by need because of the last line: a shared side is evaluated, then copied.
    By name it is copied as it stands."""
    binder = stack.head
    assert type(binder) is Binder
    side = binder.side
    if side is None:
        return NEUTRAL
    if binder.group is not None:
        if is_cell(binder):
            return surplus(state) if stack.pending else VALUE
        if state.folded:
            return FOLDED
    elif type(side.head) is Binder and side.next is side:
        return follow
    if binder.refs == 1:
        return move
    if state.strategy == "name":
        return copy
    if binder.status is BUSY or (side.form is FOLDED and not state.folded):
        return need
    return copy if binder.status is EVALUATED or is_evaluated(binder) else need


def examine_definition(state: State, stack: Stack) -> Outcome:
    definition = stack.head
    assert type(definition) is Definition
    if definition.value is None:
        return NEUTRAL
    return FOLDED if state.folded and definition.group else unfold


def need(state: State, stack: Stack) -> None:
    """A shared variable is needed: evaluate its right-hand side where it stands."""
    binder = stack.head
    assert isinstance(binder, Binder) and binder.side is not None
    if binder.status is BUSY:
        raise failures.needs_itself(binder.name)
    if len(state.waiting) > state.limits.depth:
        raise state.limits.exceeded("depth")
    binder.status = BUSY
    state.waiting.append(stack)
    state.focus = binder.side


def share(state: State, stack: Stack) -> None:
    """The right-hand side has reached its weak head form: go back to the variable."""
    waiter = state.waiting.pop()
    assert isinstance(waiter, Stack) and isinstance(waiter.head, Binder)
    waiter.head.status = EVALUATED
    state.focus = waiter


def lift(state: State, stack: Stack) -> None:
    """Ours: as `share`, for a right-hand side that still has work inside it."""
    share(state, stack)
    assert isinstance(state.focus.head, Binder)
    lifting.lift(state.heap, state.focus.head)


def copy(state: State, stack: Stack) -> None:
    binder = stack.head
    assert isinstance(binder, Binder) and binder.side is not None
    append_copy(state.heap, stack, binder.side)
    binder.mark = "let"  # Its body has changed, so it no longer unwinds to the λ that was written.
    state.heap.release(binder)


def move(state: State, stack: Stack) -> None:
    """The variable is its binder's only reference, so the right-hand side need not be kept."""
    assert isinstance(stack.head, Binder)
    continue_with(state.heap, stack, remove(state.heap, stack.head))


def follow(state: State, stack: Stack) -> None:
    """Ours: the binder is an alias, with no work to share. Go on with the variable it names."""
    assert isinstance(stack.head, Binder)
    (move if stack.head.refs == 1 else copy)(state, stack)


def unfold(state: State, stack: Stack) -> None:
    """A definition is kept as its syntax tree, so appending a copy of it is winding.

    Ours: a parameter whose argument is a bare variable is wound as that variable, with no binder.
    """
    heap, definition = state.heap, stack.head
    assert isinstance(definition, Definition) and definition.value is not None
    if stack.origin is None or stack.origin.definition is not definition:
        stack.origin = Origin(definition, stack.origin)
    body, depth = shared_value(definition), 0
    scope: Scope = {}
    pending = stack.pending if _takes_variables(definition) else ()
    while pending and type(body) is Lam:
        if (variable := bare_variable(pending[-1].argument)) is not None:
            scope[depth] = variable
            drop_arguments(heap, stack, 1)
        else:
            push_lambda(heap, stack, body, scope, depth)
        body, depth = body.body, depth + 1
    wind(heap, stack, body, scope, depth)


def _takes_variables(definition: Definition) -> bool:
    """Whether its parameters can do without binders. They cannot if `'x` may read one."""
    allowed: bool | None = definition.derived.get(_takes_variables)
    if allowed is None:
        allowed = not any(type(node) is VarT for node in subterms(definition.value or HOLE))
        definition.derived[_takes_variables] = allowed
    return allowed


def annotation(state: State, stack: Stack) -> None:
    """VarT: append a copy of the binder's annotation."""
    assert isinstance(stack.head, TypeOf)
    binder = stack.head.binder
    if isinstance(binder.annotation, Stack):
        append_copy(state.heap, stack, binder.annotation)
    elif isinstance(binder.annotation, Deferred):
        wind(state.heap, stack, binder.annotation.term, dict(binder.annotation.scope))
    else:
        stack.head = HOLE
    state.heap.release(binder)


def wind_head(state: State, stack: Stack) -> None:
    assert isinstance(stack.head, Deferred)
    wind_deferred(state.heap, stack, stack.head)
