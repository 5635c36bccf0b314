"""The results of the actions done so far, so that a second attempt repeats none of them."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass

from lampi.errors import LampiError
from lampi.terms.core import Lit, Term
from lampi.terms.primitive import Primitive
from lampi.terms.traverse import same, subterms
from lampi.terms.world import World

_MOST_BYTES = 64_000_000
_BYTES_PER_NODE = 100


@dataclass(slots=True)
class _Entry:
    result: Term
    times: int = 1


class Journal:
    """It is bounded: equal results in a row are kept once, and past a size it is given up."""

    def __init__(self, world: World) -> None:
        self._world = world
        self._entries: deque[_Entry] = deque()
        self._size = 0
        self._rewound = False

    def call(self, primitive: Primitive, arguments: list[Term]) -> Term:
        if primitive.action and self._rewound and self._entries:
            entry = self._entries[0]
            entry.times -= 1
            if not entry.times:
                self._entries.popleft()
            return entry.result
        result = self._world.call(primitive, arguments)
        if primitive.action and not self._rewound:
            self._record(result)
        return result

    def _record(self, result: Term) -> None:
        if self._size > _MOST_BYTES:
            self._entries.clear()
        elif self._entries and same(self._entries[-1].result, result):
            self._entries[-1].times += 1
        else:
            self._entries.append(_Entry(result))
            self._size += sum(_bytes(node) for node in subterms(result))

    def rewind(self) -> None:
        if self._size > _MOST_BYTES and not self._entries:
            raise LampiError(
                "limit",
                "After reading a great deal, this met a function in its result, an open term or an "
                "unchecked mistake. The compiled engine cannot go on without reading it all again.",
                hints=["The machine can: %engine machine"],
            )
        self._rewound = True


def _bytes(node: Term) -> int:
    text = node.value if isinstance(node, Lit) else None
    return _BYTES_PER_NODE + (len(text) if isinstance(text, str | bytes) else 0)
