"""Where an endless result is cut, so that every engine prints the same prefix of it."""

from __future__ import annotations

from lampi.terms.core import Constructor, Lam, spine
from lampi.terms.known import SUCC


def links(constructor: Constructor) -> tuple[bool, ...]:
    """For each field, whether it goes on with the same data, as the tail of a list does.

    `Cons` gives `(False, True)`. An engine follows at most `Limits.items` links in a row. It then
    evaluates the next part just far enough to see whether the data ends there, and if not, puts `…`
    in its place. Any other field starts the count again. A Nat prints as one number, so the field
    of `Succ` is no link.
    """
    found = []
    rest = constructor.type
    while isinstance(rest, Lam) and rest.annotation is not None:
        found.append(constructor is not SUCC and spine(rest.annotation)[0] is constructor.data)
        rest = rest.body
    found += [False] * (constructor.arity - len(found))
    return tuple(found[constructor.data.parameters : constructor.arity])
