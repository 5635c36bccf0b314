"""Text that `++` has joined and nothing has read yet, so that appending copies no long text.

Only engines see a `Rope`. Whatever reads `Lit.value` gets the plain `str` or `bytes`.
"""

from __future__ import annotations

from typing import Any

_SHORT = 256  # copying text of up to this length costs less than a node would


class Rope:
    """The concatenation of `parts`, which are all of one `kind`: `str` or `bytes`."""

    __slots__ = ("kind", "length", "parts")

    def __init__(self, left: Text, right: Text) -> None:
        self.kind = kind_of(left)
        self.length = len(left) + len(right)
        self.parts: tuple[Any, ...] = (left, right)

    def __len__(self) -> int:
        return self.length

    def flatten(self) -> str | bytes:
        """The plain text. It takes the place of the parts, so a second reading is free."""
        pieces, todo = [], [self]
        while todo:
            part = todo.pop()
            if type(part) is Rope:
                todo += reversed(part.parts)
            else:
                pieces.append(part)
        whole: str | bytes = self.kind().join(pieces)
        self.parts = (whole,)
        return whole


Text = str | bytes | Rope


def kind_of(value: object) -> type:
    """The Python type of a scalar, or of the text that a rope stands for."""
    return value.kind if isinstance(value, Rope) else type(value)


def concatenate(left: Any, right: Any) -> Text:
    """Two texts of one kind, joined in constant time. Short pieces that meet become one."""
    if not left or not right:
        joined: Text = left or right
    elif _are_short(left, right):
        joined = left + right
    elif _is_pair(left) and _are_short(left.parts[1], right):
        joined = Rope(left.parts[0], left.parts[1] + right)
    elif _is_pair(right) and _are_short(left, right.parts[0]):
        joined = Rope(left + right.parts[0], right.parts[1])
    else:
        joined = Rope(left, right)
    return joined


def _is_pair(text: Text) -> bool:
    return type(text) is Rope and len(text.parts) == 2


def _are_short(left: Text, right: Text) -> bool:
    """A rope is never short, so these two are plain."""
    return len(left) + len(right) <= _SHORT
