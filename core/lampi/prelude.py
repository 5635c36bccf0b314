"""The prelude. An item of it is parsed and checked at its first look-up, once a process."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

from lampi.check.scope import Entry, Scope
from lampi.errors import Source, Span
from lampi.host.threads import RLock
from lampi.limits import Limits
from lampi.syntax import layout, tree
from lampi.syntax.parser import parse_items
from lampi.syntax.vocabulary import read_infix
from lampi.terms.core import Constructor, Definition, Term
from lampi.terms.known import OPAQUE_TYPES
from lampi.terms.notation import Fixity

_DECLARED = re.compile(r"(?:(data|def|foreign) |(?=\S+ : ))\(?(\w+|[^\w\s)]+)")
_CONSTRUCTOR = re.compile(r"[=|] (\w+)")
_OPERATORS = {"addNat": "+", "mulNat": "*", "appendList": "++", "equalNat": "==", "lessNat": "<"}
_IN_TYPES = "_in_types"  # ends the name of the equations by which types unfold a definition
_OPAQUE_DOCS = {
    "Int": "Whole numbers of any size.",
    "Float": "Double-precision floating-point numbers.",
    "String": "Unicode text.",
    "Bytes": "Binary data.",
    "World": "The state that IO actions work on. `IO A` is `ST World A`.",
    "ST": "`ST s A` is an action on the state `s` that gives an `A`.",
    "Ref": "`Ref s A` is a reference, within the state `s`, that holds an `A`.",
}
_OPAQUE = {data.name: Entry(data, data.type, doc=_OPAQUE_DOCS[data.name]) for data in OPAQUE_TYPES}


@dataclass(frozen=True, slots=True)
class _Place:
    item: Span
    is_constructor: bool


class Prelude:
    """The names of a source. Each item is a `data`, `def` or `foreign`, a fixity, or a signature
    with its equations."""

    def __init__(self, source: Source) -> None:
        self.places: dict[str, _Place] = {}
        self._in_types: dict[str, Span] = {}
        self.fixities: dict[str, Fixity] = {}
        items: list[tuple[Span, re.Match[str]]] = []
        for item in layout.split(source):
            if declared := _DECLARED.match(source.text, item.start):
                items.append((item, declared))
            elif infix := read_infix(item):
                self.fixities.update(dict.fromkeys(infix.names, infix.fixity))
            else:
                items[-1] = Span(source, items[-1][0].start, item.end), items[-1][1]
        for item, declared in items:
            if declared[2].endswith(_IN_TYPES):
                self._in_types[declared[2].removesuffix(_IN_TYPES)] = item
                continue
            self.places[declared[2]] = _Place(item, is_constructor=False)
            for name in _CONSTRUCTOR.findall(item.text) if declared[1] == "data" else ():
                self.places[name] = _Place(item, is_constructor=True)
        self._end = len(source.text)
        self._checked: dict[int, Mapping[str, Entry]] = {}  # by where the item starts
        self._lock = RLock()

    def scope(self) -> Scope:
        """A new scope that holds the prelude alone."""
        return Scope(_Before(self, self._end))

    def loaded(self, name: str) -> Entry | None:
        """A name's entry, if anything may have used it yet."""
        if name not in self.places:
            return _OPAQUE.get(name)
        return self._checked.get(self.places[name].item.start, {}).get(name)

    def load(self, item: Span) -> Mapping[str, Entry]:
        """An item is published by one assignment, so an interrupt leaves it whole or absent."""
        if item.start not in self._checked:
            with self._lock:
                if item.start not in self._checked:
                    self._checked[item.start] = self._check(item)
        return self._checked[item.start]

    def _check(self, item: Span) -> Mapping[str, Entry]:
        from lampi.check import typed
        from lampi.check.semantics import ranks

        scope = Scope(_Before(self, item.start))
        [declaration] = parse_items(item, Limits(), scope)
        assert isinstance(declaration, tree.Declaration)
        entries = typed.declare(declaration, scope, Limits(), prelude=True).entries
        for name, entry in entries.items():
            scope.tell_fixity(name, entry)
            if isinstance(entry.term, Definition):
                entry.term.prelude, entry.term.operator = True, _OPERATORS.get(name)
                if name in self._in_types:
                    ranks.unfold_by(entry.term, partial(self._value, self._in_types[name]))
        return entries

    def _value(self, item: Span) -> Term | None:
        [entry] = self.load(item).values()
        assert isinstance(entry.term, Definition)
        return entry.term.value


@dataclass(frozen=True, slots=True)
class _Before:
    """The part of a prelude that stands before `end`. It is all that an item there can see."""

    prelude: Prelude
    end: int

    def _place(self, name: str) -> _Place | None:
        place = self.prelude.places.get(name)
        return place if place and place.item.start < self.end else None

    def lookup(self, name: str) -> Entry | None:
        place = self._place(name)
        return self.prelude.load(place.item)[name] if place else _OPAQUE.get(name)

    def constructor(self, name: str) -> Constructor | None:
        place = self._place(name)
        term = self.prelude.load(place.item)[name].term if place and place.is_constructor else None
        return term if isinstance(term, Constructor) else None

    def knows(self, name: str) -> bool:
        return name in _OPAQUE or self._place(name) is not None

    def fixity(self, name: str) -> Fixity | None:
        return self.prelude.fixities.get(name)

    def names(self) -> list[str]:
        return [*_OPAQUE, *filter(self._place, self.prelude.places)]


def _read_prelude() -> Source:
    with open(os.path.join(os.path.dirname(__file__), "prelude.lampi"), encoding="utf-8") as file:
        return Source(file.read(), "prelude.lampi")


PRELUDE = Prelude(_read_prelude())
