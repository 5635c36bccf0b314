"""Which of the user's definitions a run-time error is put down to.

The rule looks only at where things are written, so laziness and inlining do not change the answer:

- What fails in the text of a user's definition is blamed on that definition, whenever it is run.
- A prelude definition or a `foreign` counts as part of the text that mentions it. With
  `def leader xs = head xs`, the `error` inside `head` is blamed on `leader`.
- What is written in the expression that is being evaluated is blamed on no definition.

The machine carries the answer on each stack. A compiler can settle it beforehand, by compiling a
prelude definition that `can_fail` once for each definition that it may be blamed on.
"""

from __future__ import annotations

from lampi.errors import Culprit, Stop
from lampi.terms import reach
from lampi.terms.core import Definition, Prim
from lampi.terms.naming import name_of


def blamed_inside(definition: Definition, outside: Definition | None) -> Definition | None:
    """Who is blamed in the text of `definition`, given who is blamed where it is mentioned."""
    value = definition.value
    is_foreign = isinstance(value, Prim) and value.primitive.foreign is not None
    return outside if definition.prelude or is_foreign else definition


def can_fail(definition: Definition) -> bool:
    """Whether a definition reaches a primitive that can fail on arguments of the right types."""
    return not all(primitive.total for primitive in reach.primitives(definition))


def blame(stop: Stop, definition: Definition | None) -> None:
    """Put an error or an interrupt down to `definition`, unless it has a culprit already."""
    if definition is not None and stop.culprit is None:
        stop.culprit = Culprit(name_of(definition), definition.span)
