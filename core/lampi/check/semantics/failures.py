"""The ways in which unification fails or waits. `messages` puts them into words."""

from __future__ import annotations

from dataclasses import dataclass

from lampi.check.semantics.values import Meta, Overload, Value, Variable


class Failure(Exception):
    """Two values cannot be made equal."""


@dataclass(eq=False)
class Mismatch(Failure):
    """The innermost parts that differ."""

    found: Value
    expected: Value


@dataclass(eq=False)
class Cycle(Failure):
    """The occurs check: a hole would have to contain itself."""

    meta: Meta
    value: Value


@dataclass(eq=False)
class Escape(Failure):
    """The scope check: a solution would mention a variable that its hole cannot see."""

    variable: Variable
    meta: Meta | None = None


@dataclass(eq=False)
class Unsupported(Failure):
    """A literal or an operator was used at a type that it does not have."""

    overload: Overload
    type: Value


@dataclass(eq=False)
class Blocked(Exception):
    """Nothing can be said until one of these holes is solved."""

    metas: list[Meta]
