"""Environments: persistent stacks that grow in constant time and are read in logarithmic time.

A node is the tuple (top, rest, size, jump), where `jump` is a node further down (Myers's
random-access stack). Plain tuples are used since evaluation makes one for every argument.
Compare environments with `is`, never with `==`.
"""

from __future__ import annotations

from typing import Any

Env = tuple[Any, Any, int, Any]

_BELOW: Env = (None, None, -1, (None, None, 0, None))
EMPTY: Env = (None, None, 0, _BELOW)


def extend(env: Env, top: object) -> Env:
    _, _, size, jump = env
    if size - jump[2] == jump[2] - jump[3][2]:
        return top, env, size + 1, jump[3]
    return top, env, size + 1, env


def size(env: Env) -> int:
    return env[2]


def drop(env: Env, count: int) -> Env:
    """`env` without its `count` latest entries."""
    wanted = env[2] - count
    while env[2] > wanted:
        env = env[3] if env[3][2] >= wanted else env[1]
    return env


def lookup(env: Env, index: int) -> Any:
    if index > 4:
        return drop(env, index)[0]
    while index:
        env = env[1]
        index -= 1
    return env[0]


def is_prefix(first: Env, env: Env) -> bool:
    """Whether `env` was made by extending `first`."""
    return first is env or (first[2] < env[2] and drop(env, env[2] - first[2]) is first)


def latest(env: Env, count: int) -> list[Any]:
    """The `count` latest entries, the oldest of them first."""
    entries = []
    for _ in range(count):
        entries.append(env[0])
        env = env[1]
    return entries[::-1]


def unshared(left: Env, right: Env) -> int:
    """How many entries two environments of one size have above the part that they share."""
    count = 0
    while left is not right:
        left, right, count = left[1], right[1], count + 1
    return count
