"""How a function whose arity is not known at the call gets its arguments.

A function is `(entries, *captured)`, and is given n arguments by `f[0][n](f, *arguments, tails)`.

`tails` counts the tail calls that may still pile up before one is handed back as a thunk. A call
assigns it to the caller's dead variables on the way, as in `g(xs, xs := tails)`, so that no frame
keeps a stream alive while the callee consumes it.

The helpers are written out for each count of arguments, because a call with `*` uses C stack.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from lampi.compiler.ir import MOST_ARGUMENTS
from lampi.compiler.python.runtime.thunks import Thunk, Value, force, unsupported

TAILS = 6  # more is a little faster, but each waiting evaluation may hold this many frames

Code = Callable[..., Value]
Entries = tuple[Any, ...]


def entries(code: Code, arity: int) -> Entries:
    """The entries of a function whose `code` takes exactly `arity` arguments."""
    fewer = [_keeper(arity, given) for given in range(1, arity)]
    more = [_splitter(arity, given) for given in range(arity + 1, MOST_ARGUMENTS + 1)]
    return None, *fewer, code, *more


def is_function(value: Value) -> bool:
    return type(value) is tuple and type(value[0]) is tuple


def later(function: Value, argument: Value) -> Thunk:
    """A thunk for a call of an evaluated function."""
    return [None, resumer(2), function[0][1], function, argument]


@cache
def resumer(count: int) -> Code:
    """The code of `[None, resumer(n), code, *arguments]`, a call that was put off."""
    given = _names("x", count)
    return _define(
        "def helper(thunk):",
        f"    _, _, code, {', '.join(given)} = thunk" if given else "    code = thunk[2]",
        "    thunk[1:] = busy,",
        f"    return {_call('code', given, TAILS)}",
        busy=unsupported,
    )


@cache
def _keeper(arity: int, given: int) -> Code:
    """Too few arguments: make a function that holds them and waits for the rest."""
    held, rest = ["function", *_names("x", given)], _names("y", arity - given)
    complete = _define(
        f"def helper(partial, {', '.join(rest)}, tails):",
        f"    _, {', '.join(held)} = partial",
        "    del partial",
        f"    return {_call(f'function[0][{arity}]', held + rest, 'tails')}",
    )
    return _define(
        f"def helper({', '.join(held)}, tails):",
        f"    return table, {', '.join(held)}",
        table=entries(complete, arity - given),
    )


@cache
def _splitter(arity: int, given: int) -> Code:
    """Too many arguments: pass the rest to the function that the first ones give."""
    first, rest = ["function", *_names("x", arity)], _names("y", given - arity)
    return _define(
        f"def helper({', '.join(first + rest)}, tails):",
        f"    function = {_call(f'function[0][{arity}]', first, TAILS)}",
        "    if type(function) is list:",
        "        function = function[0] or force(function)",
        f"    return {_call(f'function[0][{len(rest)}]', ['function', *rest], 'tails')}",
        force=force,
    )


def _names(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{place}" for place in range(count)]


def _call(code: str, arguments: Sequence[str], tails: object) -> str:
    for name in arguments:
        tails = f"({name} := {tails})"
    return f"{code}({', '.join([*arguments, str(tails)])})"


def _define(*lines: str, **namespace: Any) -> Code:
    exec("\n".join(lines), namespace)
    helper: Code = namespace["helper"]
    return helper
