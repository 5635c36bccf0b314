"""Thunks: what all generated code relies on.

Run-time values are plain Python objects, the fastest to make, test and free:

| value | form |
| --- | --- |
| Int, Float, String, Bytes, Bool | `int`, `float`, `str`, `bytes`, `bool`; text may be a `Rope` |
| data, record, action | `(tag, *fields)`, with the tag that it has in `ir` |
| function | `(entries, *captured)`: see `closures` |
| thunk | `[value or None, code, *captured]`; `code(thunk)` empties it and starts its work |

Any function may answer with a thunk for its caller to force. That is how tail calls unwind.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NoReturn

from lampi.compiler.ir import SCALARS, AnyScalar, AnyText
from lampi.compiler.python.runtime.run import unwinding
from lampi.errors import LampiError
from lampi.terms.rope import Rope

Value = Any
Thunk = list[Any]


class Unsupported(Exception):
    """Compiled code gives up: it has met a mistake, or something that is no data."""


# Generated code does not test that what it applies or takes apart is a tuple of the right sort.
GIVING_UP = (Unsupported, TypeError, IndexError, AttributeError, KeyError)


def unsupported(*_: Value) -> NoReturn:
    """Also the code of a thunk that is being evaluated, so that none can need itself."""
    raise Unsupported


OPAQUE: Thunk = [None, unsupported]
"""The value of `ir.OPAQUE`."""


def force(thunk: Thunk) -> Value:
    """The value of a thunk. Callers try `thunk[0]` first, which misses only false values."""
    value = thunk[0]
    if value is None:
        try:
            value = thunk[1](thunk)
        except BaseException as error:
            unwinding(error)
            raise
        if type(value) is list:
            value = _chase(value, thunk)
        thunk[0] = value
    return value


def _chase(value: Value, first: Thunk) -> Value:
    """Force a chain of thunks in a loop. Each is pointed at the first, so none has to wait."""
    while type(value) is list:
        thunk, value = value, value[0]
        if value is None:
            value = thunk[1](thunk)
            if type(value) is list:
                thunk[1:] = _follow, first, thunk[1]
            else:
                thunk[0] = value
    return value


def _follow(thunk: Thunk) -> Value:
    _, _, first, code = thunk
    return code(thunk) if first[0] is None and code is unsupported else force(first)


def evaluated(value: Value) -> Value:
    return force(value) if type(value) is list else value


def _guard(kind: type) -> Callable[[Value], Value]:
    def need(thunk: Value) -> Value:
        """`force`, written out to save a frame, and then a test of the value's type."""
        if type(thunk) is list:
            value = thunk[0]
            if value is None:
                try:
                    value = thunk[1](thunk)
                except BaseException as error:
                    unwinding(error)
                    raise
                if type(value) is list:
                    value = _chase(value, thunk)
                thunk[0] = value
            if type(value) is kind:
                return value
            thunk = value
        if type(thunk) is Rope and thunk.kind is kind:
            return thunk.flatten()
        raise Unsupported

    return need


def _scalar_guard(flat: bool) -> Callable[[Value], Value]:
    def need(value: Value) -> Value:
        if type(value) is list:
            value = value[0] or force(value)
        if type(value) in SCALARS:
            return value
        if type(value) is Rope:
            return value.flatten() if flat else value
        raise Unsupported

    return need


GUARDS: dict[type, Callable[[Value], Value]] = {
    AnyScalar: _scalar_guard(flat=True),
    AnyText: _scalar_guard(flat=False),
    **{kind: _guard(kind) for kind in (*SCALARS, bool)},
}
"""What generated code calls when a value is not, at first sight, of the type it expects."""


def ahead(thunk: Value) -> Value:
    """Evaluate a thunk of arithmetic that will surely be needed, if its inputs are ready.

    A failure waits in the thunk, so errors are still reported in the lazy order. If it was in a
    constant, that stays busy, and the code gives up should it need the constant sooner.
    """
    if type(thunk) is not list:
        return thunk
    for captured in thunk:
        if type(captured) is list and captured[0] is None:
            return thunk
    try:
        return force(thunk)
    except LampiError as error:
        return [None, _fail, error]


def _fail(thunk: Thunk) -> NoReturn:
    raise thunk[2].with_traceback(None)


@dataclass(slots=True, eq=False)
class Reference:
    """A mutable cell. `owner` stands for the run of actions that made it, if that is known."""

    content: Value
    owner: object = None
