"""Primitives that are not compiled in line, and the loop that runs IO and ST actions."""

from __future__ import annotations

from collections.abc import Sequence

from lampi.compiler.runtime.closures import SOURCE, TAILS, is_function, later
from lampi.compiler.runtime.data import describe_value, load, tag_of
from lampi.compiler.runtime.neutral import is_neutral, need, need_function, neutral, stuck
from lampi.compiler.runtime.readback import Reader
from lampi.compiler.runtime.thunks import (
    BUSY,
    OPAQUE,
    RUN,
    SCALARS,
    Reference,
    Thunk,
    Value,
    force,
    ill_typed,
)
from lampi.terms import failures
from lampi.terms.core import HOLE, Lit, Term
from lampi.terms.known import UNIT_VALUE
from lampi.terms.primitive import (
    BIND,
    NEW_REF,
    PURE,
    READ_REF,
    REF_CELL,
    RUN_ST,
    SEQ,
    Passing,
    Primitive,
)

_ON_SCALARS, _ON_TERMS = Passing.SCALARS, Passing.TERMS  # an Enum's members are slow to look up


def perform(call: tuple[Value, ...], _: object = None) -> Value:
    """The value of `(head, *explicit arguments)`, for a primitive that is no action."""
    head, *arguments = call
    primitive = head.primitive
    if primitive is REF_CELL:
        return Reference(arguments[0])
    if RUN.get().under_binder:
        return stuck(head, arguments, [None, _perform_again, call])
    # These are handed back as thunks, so that the caller's frames do not wait as well.
    if primitive.passing is _ON_SCALARS:
        return [None, _compute, head, arguments]
    if primitive is RUN_ST:
        return [None, _run_state, head, arguments]
    if primitive is SEQ:
        return stuck(head, arguments) if is_neutral(need(arguments[0])) else arguments[1]
    result = _call(primitive, arguments)
    return stuck(head, arguments) if result is None else result


def _compute(thunk: Thunk) -> Value:
    _, _, head, operands = thunk
    for place, operand in enumerate(operands):
        if type(operand) is list:
            operand = operand[0] or force(operand)
        if type(operand) not in SCALARS and type(operand := need(operand)) not in SCALARS:
            if is_neutral(operand):
                return stuck(head, operands)
            raise failures.bad_argument(head.primitive.name, describe_value(operand))
        operands[place] = operand
    return head.primitive.function(*operands)


def _perform_again(thunk: Thunk) -> Value:
    return perform(thunk[2])


def _call(primitive: Primitive, arguments: Sequence[Value]) -> Value | None:
    """Call a primitive that takes terms. None if one of them holds something neutral."""
    terms: list[Term] = []
    for argument in arguments:
        if type(argument := need(argument)) in SCALARS:
            terms.append(Lit(argument))
            continue
        reader = Reader(limited=False)
        terms.append(reader.read(argument))
        if reader.stuck:
            return None
    return load(RUN.get().call(primitive, terms))


def _run_state(thunk: Thunk) -> Value:
    _, _, head, program = thunk
    thunk[1:] = [BUSY]
    program[0] = need(program[0])
    if RUN.get().general:
        if is_function(program[0]) and (source := program[0][0][SOURCE]) and source.implicit:
            program[0] = later(program[0], neutral(HOLE), implicit=True)
    elif is_function(program[0]):
        program[0] = later(program[0], OPAQUE)
    value, finished = run_actions(program, io=False)
    return value if finished else stuck(head, [value])


def is_action(value: Value) -> bool:
    return isinstance(tag_of(value), Primitive)


def run_actions(program: list[Value], io: bool) -> tuple[Value, bool]:
    """Run the one action in `program`: its result and True, or all that is left to do and False.

    The action is taken out of the list, so that no caller keeps what has been done alive.
    """
    limits = RUN.get().limits
    continuations: list[Value] = []
    action = program.pop()
    while True:
        if type(action) is not tuple or type(action[0]) is not Primitive:
            action = need(action)
        if type(action) is tuple and action[0] is BIND:
            if len(continuations) > limits.stacks:
                raise limits.exceeded("stacks")
            continuations.append(action[2])
            action = action[1]
            continue
        result = _act(action, program, io)
        if result is None:
            for continuation in reversed(continuations):
                action = BIND, action, continuation
            return action, False
        if not continuations:
            return result, True
        action = need_function(continuations.pop())
        action = action[0][1](action, result, action := (result := TAILS))


def _act(action: Value, owner: object, io: bool) -> Value | None:
    """The result of an action other than `bind`. None if it is stuck."""
    primitive = tag_of(action)
    if primitive is PURE:
        return action[1]
    if primitive is NEW_REF:
        return Reference(action[1], owner)
    if not isinstance(primitive, Primitive):
        if is_neutral(action):
            return None
        raise ill_typed(lambda: failures.not_an_action(describe_value(action)))
    if primitive.passing is _ON_TERMS:
        if not io:
            raise failures.effect_in_pure_code(primitive.name)
        return _call(primitive, action[1:])
    reference = action[1] if type(action[1]) is Reference else need(action[1])
    if not isinstance(reference, Reference):
        if is_neutral(reference):
            return None
        raise ill_typed(lambda: failures.bad_argument(primitive.name, describe_value(reference)))
    if primitive is READ_REF:
        return reference.content
    if reference.owner is not owner and reference.owner is not None:
        raise failures.escaped_reference()
    reference.content = action[2]
    return (UNIT_VALUE,)
