"""The text of a small stack, to stand in a sentence."""

from __future__ import annotations

from itertools import islice

from lampi.machine.get_ast import get_ast
from lampi.machine.stacks import Binder, Dtor, Stack, context, references
from lampi.terms.printer import show

WIDTH = 40  # characters
_PARTS = 12  # stacks; a step's cost must not grow with what it happens to move


def quote(stack: Stack) -> str | None:
    """None for a stack that is too large to quote, or has a context beyond its own λs."""
    parts = [stack]
    outer: dict[Binder, None] = {}
    own: set[Binder] = set()
    for part in parts:
        if len(parts) + len(part.pending) + len(part.open) > _PARTS or isinstance(part.head, Dtor):
            return None
        if list(islice(context(part), _PARTS + 1)) != part.open:
            return None
        own.update(part.open)
        outer.update(dict.fromkeys(references(part)))
        parts += [each.argument for each in part.pending]
        parts += [each.annotation for each in part.open if isinstance(each.annotation, Stack)]
    free = [binder for binder in outer if binder not in own]
    text = show(get_ast(stack, free), [binder.name for binder in free], width=WIDTH + 1)
    return text if len(text) <= WIDTH else None
