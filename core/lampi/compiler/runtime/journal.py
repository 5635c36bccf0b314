"""The results of actions and foreign calls so far, so that a second attempt repeats none."""

from __future__ import annotations

from collections import defaultdict, deque
from dataclasses import dataclass

from lampi.errors import LampiError
from lampi.terms.core import Lit, Term
from lampi.terms.primitive import Primitive
from lampi.terms.traverse import same, subterms
from lampi.terms.world import World

_MOST_BYTES = 64_000_000
_MOST_PURE_BYTES = 1_000_000  # a stream of foreign calls must still run in little space
_BYTES_PER_NODE = 100


@dataclass(slots=True)
class _Entry:
    result: Term
    times: int = 1


class Journal:
    """It is bounded. Equal results of actions in a row are kept once, and past a size they are
    given up. Of pure calls, which may safely be repeated, only the first are kept."""

    def __init__(self, world: World) -> None:
        self._world = world
        self._entries: deque[_Entry] = deque()
        self._size = 0
        self._pure: dict[Primitive, deque[tuple[list[Term], Term]]] = defaultdict(deque)
        self._pure_size = 0
        self._rewound = False

    def call(self, primitive: Primitive, arguments: list[Term]) -> Term:
        if self._rewound:
            return self._replay(primitive, arguments) or self._world.call(primitive, arguments)
        result = self._world.call(primitive, arguments)
        if primitive.action:
            self._record(result)
        elif primitive.foreign and self._pure_size < _MOST_PURE_BYTES:
            self._pure[primitive].append((arguments, result))
            self._pure_size += sum(_bytes(term) for term in (*arguments, result))
        return result

    def _record(self, result: Term) -> None:
        last = self._entries[-1] if self._entries else None
        if self._size > _MOST_BYTES:
            self._entries.clear()
        elif last and (last.result is result or same(last.result, result)):
            last.times += 1
        else:
            self._entries.append(_Entry(result))
            self._size += _bytes(result)

    def _replay(self, primitive: Primitive, arguments: list[Term]) -> Term | None:
        if primitive.action and self._entries:
            entry = self._entries[0]
            entry.times -= 1
            if not entry.times:
                self._entries.popleft()
            return entry.result
        calls = self._pure.get(primitive)
        if calls and all(map(same, calls[0][0], arguments)):
            return calls.popleft()[1]
        return None

    def rewind(self) -> None:
        if self._size > _MOST_BYTES and not self._entries:
            raise LampiError(
                "limit",
                "After reading a great deal, this met a function in its result, an open term or an "
                "unchecked mistake. The compiled engine cannot go on without reading it all again.",
                hints=["The machine can: %engine machine"],
            )
        self._rewound = True


def _bytes(term: Term) -> int:
    texts = [node.value if isinstance(node, Lit) else None for node in subterms(term)]
    return sum(_BYTES_PER_NODE + (len(t) if isinstance(t, str | bytes) else 0) for t in texts)
