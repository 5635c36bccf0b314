"""Primitives that are not compiled in line, and the loop that runs IO and ST actions."""

from __future__ import annotations

from collections.abc import Sequence

from lampi.compiler.runtime.closures import TAILS, is_function, later
from lampi.compiler.runtime.data import load, tag_of
from lampi.compiler.runtime.readback import read_whole
from lampi.compiler.runtime.thunks import (
    OPAQUE,
    RUN,
    Reference,
    Thunk,
    Unsupported,
    Value,
    evaluated,
    unsupported,
)
from lampi.terms.known import UNIT_VALUE
from lampi.terms.primitive import (
    BIND,
    NEW_REF,
    PURE,
    READ_REF,
    REF_CELL,
    RUN_ST,
    WRITE_REF,
    Primitive,
)


def perform(call: tuple[Value, ...], _: object = None) -> Value:
    """The value of `(primitive, *explicit arguments)`, for a primitive that is no action."""
    primitive, *arguments = call
    if primitive is REF_CELL:
        return Reference(arguments[0])
    if primitive is RUN_ST:  # handed back as a thunk, so that the caller's frame does not wait
        return [None, _run_state, arguments]
    return _call(primitive, arguments)


def _call(primitive: Primitive, arguments: Sequence[Value]) -> Value:
    """Call a primitive that takes terms."""
    return load(RUN.get().world.call(primitive, [read_whole(each) for each in arguments]))


def _run_state(thunk: Thunk) -> Value:
    _, _, program = thunk
    thunk[1:] = [unsupported]
    program[0] = evaluated(program[0])
    if is_function(program[0]):  # of the state thread, which exists only in types
        program[0] = later(program[0], OPAQUE)
    return run_actions(program, io=False)


def is_action(value: Value) -> bool:
    return isinstance(tag_of(value), Primitive)


def run_actions(program: list[Value], io: bool) -> Value:
    """Run the one action in `program`, and give its result.

    The action is taken out of the list, so that no caller keeps what has been done alive.
    """
    limits = RUN.get().limits
    continuations: list[Value] = []
    action = program.pop()
    while True:
        action = evaluated(action)
        if action[0] is BIND:
            if len(continuations) > limits.stacks:
                raise limits.exceeded("stacks")
            continuations.append(action[2])
            action = action[1]
            continue
        result = _act(action, program, io)
        if not continuations:
            return result
        action = evaluated(continuations.pop())
        action = action[0][1](action, result, action := (result := TAILS))


def _act(action: Value, owner: object, io: bool) -> Value:
    """The result of an action other than `bind`."""
    primitive = action[0]
    if primitive is PURE:
        return action[1]
    if primitive is NEW_REF:
        return Reference(action[1], owner)
    if primitive is READ_REF:
        return evaluated(action[1]).content
    if primitive is WRITE_REF:
        reference = evaluated(action[1])
        if reference.owner is not owner and reference.owner is not None:
            raise Unsupported
        reference.content = action[2]
        return (UNIT_VALUE,)
    if not io or not isinstance(primitive, Primitive):
        raise Unsupported
    return _call(primitive, action[1:])
