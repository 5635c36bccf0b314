"""Prim heads: the interface through which a primitive asks for its arguments, and δ-reduction."""

from __future__ import annotations

from lampi.machine.append import continue_with, drop_arguments, take_arguments
from lampi.machine.constructors import describe, surplus
from lampi.machine.result import value_of
from lampi.machine.stacks import FOLDED, NEUTRAL, NORMAL, VALUE, Form, Stack
from lampi.machine.state import Normalising, Outcome, Part, Running, State
from lampi.machine.wind import wind
from lampi.terms import failures
from lampi.terms.core import Lit, Prim, Term
from lampi.terms.known import FALSE, TRUE
from lampi.terms.primitive import REF_CELL, RUN_ST, Passing, Primitive
from lampi.terms.rope import Rope

_SCALARS, _TERMS = Passing.SCALARS, Passing.TERMS


def examine(state: State, stack: Stack) -> Outcome:
    assert isinstance(stack.head, Prim)
    primitive, pending = stack.head.primitive, stack.pending
    if len(pending) < primitive.arity or primitive.action or primitive is REF_CELL:
        return VALUE if len(pending) <= primitive.arity else surplus(state)
    if state.folded:
        return FOLDED
    if primitive.passing is _SCALARS:
        for place in primitive.places:
            argument = pending[~place].argument
            if type(argument.head) is not Lit or argument.next is not argument:
                if argument.form is None:
                    return argument
                if (outcome := ask(argument)) is not VALUE:
                    return outcome
                if type(argument.head) is not Lit or argument.open:
                    break  # `compute` reports it
        return compute
    if primitive.passing is _TERMS:
        form = ask_in_full(state, stack, primitive)
        return call if form is NORMAL else form
    first = stack.argument(primitive.implicit)
    if primitive is RUN_ST and first.form is not NEUTRAL:
        state.waiting += (stack, Running(io=False))
        state.focus = first
        return None
    return sequence if (outcome := ask(first)) is VALUE else outcome


def ask(argument: Stack) -> Stack | Form:
    """The form of a sub-stack that is needed outside any open binder, or else the sub-stack."""
    form = argument.form
    if form is None or form is FOLDED:
        return argument
    return NEUTRAL if form is NEUTRAL else VALUE


def ask_in_full(state: State, stack: Stack, primitive: Primitive) -> Form | None:
    """NORMAL once every argument is. None means that the next one is now being normalised."""
    for argument in explicit_arguments(stack, primitive):
        if argument.form is NEUTRAL:
            return NEUTRAL
        if argument.form is not NORMAL:
            state.waiting += (state.focus, Normalising(argument, Part(argument)))
            state.focus = argument
            return None
    return NORMAL


def explicit_arguments(stack: Stack, primitive: Primitive) -> list[Stack]:
    return [stack.argument(place) for place in primitive.places]


def compute(state: State, stack: Stack) -> None:
    """δ on literals."""
    assert isinstance(stack.head, Prim)
    primitive = stack.head.primitive
    result = scalar_result(stack, primitive)
    drop_arguments(state.heap, stack, primitive.arity)
    stack.head = result


def scalar_result(stack: Stack, primitive: Primitive) -> Term:
    values = []
    for place in primitive.places:
        argument = stack.pending[~place].argument
        if type(argument.head) is not Lit or argument.open:
            raise failures.bad_argument(primitive.name, describe(argument))
        value = argument.head.held
        values.append(value.flatten() if type(value) is Rope and not primitive.on_ropes else value)
    function = primitive.on_ropes or primitive.function
    assert function is not None
    result = function(*values)
    return TRUE if result is True else FALSE if result is False else Lit(result)


def call(state: State, stack: Stack) -> None:
    """δ on whole normal forms."""
    wind(state.heap, stack, call_world(state, stack), {})


def call_world(state: State, stack: Stack) -> Term:
    """The result of the primitive at the head, whose arguments it takes off the stack."""
    assert isinstance(stack.head, Prim)
    primitive = stack.head.primitive
    arguments = [value_of(argument) for argument in explicit_arguments(stack, primitive)]
    state.outside = True
    try:
        result = state.world.call(primitive, arguments)
    except KeyboardInterrupt:
        state.whole = True
        raise
    finally:
        state.outside = False
    drop_arguments(state.heap, stack, primitive.arity)
    return result


def sequence(state: State, stack: Stack) -> None:
    """`seq a b`, once `a` is a value, is `b`."""
    drop_arguments(state.heap, stack, 3)
    continue_with(state.heap, stack, *take_arguments(stack, 1))
