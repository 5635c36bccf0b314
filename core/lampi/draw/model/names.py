"""The names of one state's binders, the same in its diagram, its source and its sentence."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cache

from lampi.machine.mentions import Mention, Numbering, mentions_in, spelt
from lampi.machine.stacks import Binder

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


class Names:
    """A name that would stand for two things gets the binder's number as a subscript."""

    def __init__(
        self, shown: Iterable[Binder], definitions: set[str], numbering: Callable[[], Numbering]
    ) -> None:
        self._binders: dict[str, list[Binder]] = defaultdict(list)
        for binder in shown:
            self._binders[binder.name].append(binder)
        self._definitions = definitions
        self._numbering = cache(numbering)

    def of(self, binder: Binder) -> str:
        name = binder.name
        plain = self._meanings(name) <= 1 or name == "_" or binder.definition is not None
        return name if plain else self._numbered(name, binder.id)

    def sentence(self, wording: str) -> str:
        """A binder that has gone is named as it was in the picture before."""
        old = {each for each in mentions_in(wording) if not each.new}

        def spell(mention: Mention) -> str:
            if binder := self._find(mention):
                return self.of(binder)
            name = mention.name
            rivals = self._meanings(name) + sum(each.name == name for each in old - {mention})
            return self._numbered(name, mention.id) if rivals and not mention.new else name

        return spelt(wording, spell)

    def _find(self, mention: Mention) -> Binder | None:
        later = (each for each in self._binders.get(mention.name, ()) if each.id >= mention.id)
        first = min(later, key=lambda each: each.id, default=None)
        return first if first and (mention.new or first.id == mention.id) else None

    def _meanings(self, name: str) -> int:
        return len(self._binders.get(name, ())) + (name in self._definitions)

    def _numbered(self, name: str, id: int) -> str:
        if number := self._numbering().of(id):
            name += str(number).translate(_SUBSCRIPTS)
            while self._meanings(name):
                name += "'"
        return name
