"""Ours: tell binders of one name apart, so that a sentence and a picture can name them alike.

Only a picture knows which names need a subscript. So a sentence is first written with mentions,
each a name together with the id of its binder, between characters that no source text prints as.
"""

from __future__ import annotations

import re
from array import array
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from lampi.machine.stacks import Binder, Stack, all_stacks, context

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
    """Counts the binders of each name from 1, in the order in which they were made."""

    def __init__(self, root: Stack) -> None:
        self._counts: Counter[str] = Counter()
        self._numbers = array("L", [0])  # by id
        binders = [binder for stack, _ in all_stacks(root) for binder in context(stack)]
        for binder in sorted(binders, key=lambda each: each.id):
            self.add(binder)

    def add(self, binder: Binder) -> None:
        """A replay makes binders again, and they keep their numbers."""
        if (skipped := binder.id - len(self._numbers)) >= 0:
            self._counts[binder.name] += 1
            self._numbers.extend([0] * skipped + [self._counts[binder.name]])

    def name(self, name: str, id: int) -> str:
        return name

    def of(self, id: int) -> int:
        """0 for a binder that was gone before the counting began."""
        return self._numbers[id] if id < len(self._numbers) else 0
