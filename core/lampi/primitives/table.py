"""The table of every built-in primitive. The prelude gives the named ones their types."""

from __future__ import annotations

from lampi.primitives import actions, arithmetic, packed, text
from lampi.terms.primitive import CONTROL, Primitive

TABLE: dict[str, Primitive] = {
    primitive.name: primitive
    for group in (CONTROL, *(topic.PRIMITIVES for topic in (arithmetic, text, actions, packed)))
    for primitive in group
}
