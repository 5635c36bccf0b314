"""A world that remembers its answers, so that a run which starts again repeats nothing."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from sys import getsizeof

from lampi.errors import LampiError
from lampi.limits import Limits
from lampi.terms.core import Lit, Term
from lampi.terms.primitive import Primitive
from lampi.terms.traverse import same, subterms
from lampi.terms.world import World

_BYTES_PER_STACK = 10  # a small share of the memory that the `stacks` limit allows
_BYTES_PER_NODE = 100


@dataclass(slots=True, eq=False)
class _Entry:
    arguments: Sequence[Term]  # none for an action, which is known by its turn
    result: Term
    times: int = 1

    def has(self, arguments: Sequence[Term]) -> bool:
        return all(map(_same, self.arguments, arguments))


class Journal(World):
    """Records the calls of each action and `foreign` function, and equal ones in a row just once.

    It is bounded. When it is full it forgets the primitive at hand, and will not replay that.
    """

    def __init__(self, world: World, limits: Limits) -> None:
        self._world, self._most = world, limits.stacks * _BYTES_PER_STACK
        self._entries: dict[Primitive, list[_Entry]] = defaultdict(list)
        self._sizes: dict[Primitive, int] = defaultdict(int)
        self._size = 0
        self._forgotten: set[Primitive] = set()
        self._refused: set[Primitive] = set()
        self._replies: dict[Hashable, deque[_Entry]] = defaultdict(deque)

    def call(self, primitive: Primitive, arguments: Sequence[Term]) -> Term:
        if not primitive.action and not primitive.foreign:
            return self._world.call(primitive, arguments)
        if primitive in self._refused:
            raise LampiError(
                "limit",
                f"After a great many calls of {primitive.name}, this met a function, an open term "
                "or an unchecked mistake. The compiled engine cannot go on without repeating them.",
                hints=["The machine can: %engine machine"],
            )
        known_by = () if primitive.action else arguments
        if self._replies and (reply := self._replay(primitive, known_by)):
            return reply
        result = self._world.call(primitive, arguments)
        if primitive not in self._forgotten:
            self._record(primitive, known_by, result)
        return result

    def rewind(self) -> None:
        """Answer from the record each call that has been made, when it is made again."""
        self._refused = set(self._forgotten)
        self._replies.clear()
        for primitive, entries in self._entries.items():
            for entry in entries:
                reply = _Entry(entry.arguments, entry.result, entry.times)
                self._replies[_key(primitive, entry.arguments)].append(reply)

    def restart(self) -> bool:
        """Rewind, unless something has been forgotten."""
        if not self._forgotten:
            self.rewind()
        return not self._forgotten

    def _record(self, primitive: Primitive, arguments: Sequence[Term], result: Term) -> None:
        entries = self._entries[primitive]
        if entries and entries[-1].has(arguments) and _same(entries[-1].result, result):
            entries[-1].times += 1
        elif self._size > self._most:
            self._forgotten.add(primitive)
            self._size -= self._sizes.pop(primitive, 0)
            del self._entries[primitive]
        else:
            entries.append(_Entry(arguments, result))
            size = sum(map(_bytes, (*arguments, result)))
            self._sizes[primitive] += size
            self._size += size

    def _replay(self, primitive: Primitive, arguments: Sequence[Term]) -> Term | None:
        replies = self._replies.get(_key(primitive, arguments), deque())
        reply = next((each for each in replies if each.has(arguments)), None)
        if reply is None:
            return None
        reply.times -= 1
        if not reply.times:
            replies.remove(reply)
        return reply.result


def _key(primitive: Primitive, arguments: Sequence[Term]) -> Hashable:
    """Calls are found by their literals, since a later run may leave some out. NaN ≠ NaN."""
    values = [node.value for each in arguments for node in subterms(each) if isinstance(node, Lit)]
    return primitive, frozenset(value for value in values if value == value)


def _same(left: Term, right: Term) -> bool:
    """Most calls are on literals, which need no walk. Floats have NaN and two zeros."""
    if type(left) is Lit and type(right) is Lit and not isinstance(left.value, float):
        return type(left.value) is type(right.value) and left.value == right.value
    return same(left, right)


def _bytes(term: Term) -> int:
    if type(term) is Lit:
        return _BYTES_PER_NODE + getsizeof(term.value)
    return sum(_bytes(node) if type(node) is Lit else _BYTES_PER_NODE for node in subterms(term))
