"""Where an endless result is cut, so that every engine prints the same prefix of it."""

from __future__ import annotations

from lampi.terms.core import Constructor, Lam, spine
from lampi.terms.known import SUCC


def links(constructor: Constructor) -> tuple[bool, ...]:
    """For each field, whether it goes on with the same data, as the tail of a list does.

    A part of a result that lies `Limits.items` such links deep is taken to its weak head form, to
    see whether the data ends there. If it has parts of its own it is elided, and none is evaluated.
    Any other field starts the count again. A Nat prints as one number, so `Succ` is no link.
    """
    found = []
    rest = constructor.type
    while isinstance(rest, Lam) and rest.annotation is not None:
        found.append(constructor is not SUCC and spine(rest.annotation)[0] is constructor.data)
        rest = rest.body
    found += [False] * (constructor.arity - len(found))
    return tuple(found[constructor.data.parameters : constructor.arity])
