"""Primitives that are not compiled in line, and the loop that runs IO and ST actions."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from lampi.compiler.ir import Request
from lampi.compiler.python.runtime.closures import TAILS, is_function, later
from lampi.compiler.python.runtime.data import load, tag_of
from lampi.compiler.python.runtime.readback import read_whole
from lampi.compiler.python.runtime.run import COUNT, RUN
from lampi.compiler.python.runtime.thunks import (
    OPAQUE,
    Reference,
    Thunk,
    Unsupported,
    Value,
    evaluated,
    unsupported,
)
from lampi.errors import LampiError
from lampi.terms.blame import blame
from lampi.terms.core import Definition, Term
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

_CALLS_PER_REQUEST = 16  # a built-in on terms is so slow here that it counts as many calls


def scalar_function(primitive: Primitive, blamed: Definition | None) -> Callable[..., Value]:
    """What generated code calls for a primitive on scalars."""
    function = primitive.on_ropes or primitive.function
    assert function is not None

    def call(*operands: Value) -> Value:
        try:
            return function(*operands)
        except LampiError as error:
            if primitive.total and blamed is None:  # a mistake, perhaps in code that many share
                raise Unsupported from None
            blame(error, blamed)
            raise

    return call


def perform(call: tuple[Value, ...], _: object = None) -> Value:
    """The value of `(tag, *explicit arguments)`, for a primitive that is no action."""
    primitive, *arguments = call
    if primitive is REF_CELL:
        return Reference(arguments[0])
    if primitive is RUN_ST:  # handed back as a thunk, so that the caller's frame does not wait
        return [None, _run_state, arguments]
    if not primitive.primitive.foreign:
        count = RUN.get().namespace[COUNT]
        for _ in range(_CALLS_PER_REQUEST):
            count()
    return load(call_world(primitive, arguments))


def call_world(request: Request, arguments: Sequence[Value]) -> Term:
    terms = [read_whole(each) for each in arguments]
    try:
        return RUN.get().world.call(request.primitive, terms)
    except LampiError as error:
        blame(error, request.blamed)
        raise


def _run_state(thunk: Thunk) -> Value:
    _, _, program = thunk
    thunk[1:] = [unsupported]
    program[0] = evaluated(program[0])
    if is_function(program[0]):  # of the state thread, which exists only in types
        program[0] = later(program[0], OPAQUE)
    return run_actions(program, io=False)


def is_action(value: Value) -> bool:
    return isinstance(tag_of(value), Primitive | Request)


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
    if not io or not isinstance(primitive, Request):
        raise Unsupported
    return load(call_world(primitive, action[1:]))
