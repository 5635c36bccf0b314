"""Ours: tell binders of one name apart, so that a sentence and a picture can name them alike.

A sentence is written before its step has made its binders. So it is first written with mentions,
each a name together with the id of its binder, between characters that no source text prints as.
"""

from __future__ import annotations

import re
from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Collection
from heapq import heappop, heappush
from typing import NamedTuple

from lampi.machine.stacks import Binder, Stack, all_stacks, context
from lampi.terms.notation import Method

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_MENTION = re.compile("\ue000([^\ue000-\ue003]+)([\ue001\ue002])([0-9]{1,18})\ue003")


class Mention(NamedTuple):
    name: str
    id: int
    new: bool = False  # it means the first binder of this name that is made from `id` on

    def __str__(self) -> str:
        kind = "\ue002" if self.new else "\ue001"
        return self.name if self.name == "_" else f"\ue000{self.name}{kind}{self.id}\ue003"


def mention(binder: Binder) -> str:
    return str(Mention(binder.name, binder.id))


def mentions_in(wording: str) -> list[Mention]:
    return list(map(_read, _MENTION.finditer(wording)))


def spelt(wording: str, spell: Callable[[Mention], str] = lambda each: each.name) -> str:
    """`wording` as a sentence to read. By default each binder has the name that the user wrote."""
    return _MENTION.sub(lambda found: spell(_read(found)), wording)


def _read(found: re.Match[str]) -> Mention:
    return Mention(found[1], int(found[3]), found[2] == "\ue002")


class Numbering:
    """Gives each binder one name for its life: its own, or if another has that when it is made,
    its own with the least subscript that is free. A name that is written twice in the first state,
    or is `taken` by a definition, always has a subscript."""

    def __init__(self, root: Stack, taken: Collection[str] = ()) -> None:
        self._written = [""]  # by id
        self._numbers = array("L", [0])  # by id; 0 is not shown
        self._alive: set[int] = set()
        self._highest: Counter[str] = Counter()
        self._free: dict[str, list[int]] = defaultdict(list)  # heaps
        binders = [binder for stack, _ in all_stacks(root) for binder in context(stack)]
        written = Counter(each.name for each in binders if each.definition is None)
        self._taken = {*taken, *written}
        self._never_bare = {*taken, *(name for name, count in written.items() if count > 1)}
        for binder in sorted(binders, key=lambda each: each.id):
            self.add(binder)

    def add(self, binder: Binder) -> None:
        """A replay makes binders again, and they keep their names."""
        if (skipped := binder.id - len(self._numbers)) < 0:
            return
        name, number = binder.name, 0
        if name != "_" and binder.definition is None and not isinstance(name, Method):
            self._alive.add(binder.id)
            number = heappop(self._free[name]) if self._free[name] else self._next(name)
        self._written += [""] * skipped + [name]
        self._numbers.extend([0] * skipped + [number])

    def _next(self, name: str) -> int:
        self._highest[name] += 1
        if self._highest[name] == 1 and name not in self._never_bare:
            return 0
        while subscripted(name, self._highest[name]) in self._taken:
            self._highest[name] += 1
        return self._highest[name]

    def remove(self, binder: Binder) -> None:
        if binder.id in self._alive:
            self._alive.remove(binder.id)
            heappush(self._free[binder.name], self._numbers[binder.id])

    def name(self, written: str, id: int) -> str:
        return subscripted(written, self._numbers[id]) if id < len(self._numbers) else written

    def spell(self, mention: Mention) -> str:
        name, id, new = mention
        return self.name(name, (self.first(name, id) if new else 0) or id)

    def first(self, name: str, id: int) -> int:
        """The id of the first binder of this name that was made from `id` on, or else 0."""
        ids = range(id, len(self._written)) if name != "_" else ()
        return next((each for each in ids if self._written[each] == name), 0)


def subscripted(name: str, number: int) -> str:
    return name + str(number).translate(_SUBSCRIPTS) if number else name
