"""The prelude. An item of it is parsed and checked at its first look-up, once a process."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial

from lampi.check.scope import Entry, Scope
from lampi.errors import Source, Span
from lampi.host.threads import RLock
from lampi.limits import Limits
from lampi.syntax import tree
from lampi.syntax.parser import parse_items
from lampi.syntax.vocabulary import read_infix
from lampi.terms.core import Constructor, Definition, Term
from lampi.terms.known import OPAQUE_TYPES
from lampi.terms.notation import OPERATORS, Fixity

_FILES = ("basics", "classes", "numbers", "lists", "text", "actions", "proofs")

# An item starts at the margin with one of these, and runs to the next. An equation starts none.
_ITEM = re.compile(
    r"""\n(?:(?P<kind>data|def|foreign|class)\ (?:.*\ =>\ (?=.*\ where\n))?\(?(?P<name>[^\s)]+)
      | instance\ (?:.*\ =>\ )?(?P<class>\w+)\ \(?(?P<head>[A-Z]\w*|)
      | (?P<fixity>infix.*)
      | \(?(?P<signed>[^\s)]+)\)?\ :\ )""",
    re.VERBOSE,
)
_CONSTRUCTORS = re.compile(r"[=|] (\w+)")
_METHODS = re.compile(r"(?m)^  ((?:\S+, )*\S+) : ")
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


@dataclass(frozen=True, slots=True, eq=False)
class _Item:
    """A declaration, with the comments that follow it. It sees the items of a lower `rank`."""

    rank: int
    span: Span
    kind: str | None


class Prelude:
    """The names of some sources. Each item is a `data`, `def`, `foreign`, `class` or `instance`, a
    fixity, or a signature with its equations."""

    def __init__(self, *sources: Source) -> None:
        self.items: dict[str, _Item] = {}
        self.general: dict[str, _Item] = {}  # for an overloaded name, the one for a whole class
        self.instances: dict[tuple[str, str], _Item] = {}  # by class and head
        self.fixities: dict[str, Fixity] = {}
        self._in_types: dict[str, _Item] = {}
        self._count = 0
        for source in sources:
            starts = list(_ITEM.finditer(f"\n{source.text}"))
            ends = [*[each.start() for each in starts[1:]], len(source.text)]
            for found, end in zip(starts, ends, strict=True):
                self._enter(found, Span(source, found.start(), end))
        self._checked: dict[_Item, Mapping[str, Entry]] = {}
        self._lock = RLock()

    def _enter(self, found: re.Match[str], span: Span) -> None:
        item, name = _Item(self._count, span, found["kind"]), found["name"] or found["signed"]
        self._count += 1
        if found["fixity"]:
            infix = read_infix(Span(span.source, span.start, found.end() - 1))
            assert infix is not None
            self.fixities.update(dict.fromkeys(infix.names, infix.fixity))
        elif found["class"]:
            self.instances[found["class"], found["head"]] = item
        elif name.endswith(_IN_TYPES):
            self._in_types[name.removesuffix(_IN_TYPES)] = item
        elif item.kind == "class":
            self.items[name] = item
            for method in ", ".join(_METHODS.findall(span.text)).split(", "):
                self.general[method := method.strip("()")] = item
                if method not in OPERATORS:
                    self.items[method] = item
        elif name in self.items and name not in self.general:
            self.general[name] = item
        else:
            code = span.text.partition("\n\n")[0] if item.kind == "data" else ""
            self.items |= dict.fromkeys([name, *_CONSTRUCTORS.findall(code)], item)

    def scope(self) -> Scope:
        """A new scope that holds the prelude alone."""
        return Scope(_Before(self, self._count, private=False))

    def loaded(self, name: str) -> Entry | None:
        """A name's entry, if anything may have used it yet."""
        if name not in self.items:
            return _OPAQUE.get(name)
        return self._checked.get(self.items[name], {}).get(name)

    def load(self, item: _Item) -> Mapping[str, Entry]:
        """An item is published by one assignment, so an interrupt leaves it whole or absent."""
        if item not in self._checked:
            with self._lock:
                if item not in self._checked:
                    self._checked[item] = self._check(item)
        return self._checked[item]

    def _check(self, item: _Item) -> Mapping[str, Entry]:
        from lampi.check import typed
        from lampi.check.semantics import ranks

        scope = Scope(_Before(self, item.rank, private=True))
        [declaration] = parse_items(item.span, Limits(), scope)
        assert isinstance(declaration, tree.Declaration)
        entries = typed.declare(declaration, scope, Limits(), prelude=True).entries
        for name, entry in entries.items():
            scope.tell_fixity(name, entry)
            if isinstance(definition := entry.term, Definition) and not definition.is_method:
                is_general = self.general.get(name) is item
                definition.prelude = True
                definition.operator = name if is_general else _OPERATORS.get(name)
                if name in self._in_types and not is_general:
                    ranks.unfold_by(definition, partial(self._value, self._in_types[name]))
        return entries

    def _value(self, item: _Item) -> Term | None:
        [entry] = self.load(item).values()
        assert isinstance(entry.term, Definition)
        return entry.term.value


@dataclass(frozen=True, slots=True)
class _Before:
    """The items of a prelude below some rank. Only the prelude sees its `private` names."""

    prelude: Prelude
    rank: int
    private: bool

    def _item(self, name: str) -> _Item | None:
        item = self.prelude.items.get(name)
        return item if item and item.rank < self.rank and (self.private or name[0] != "_") else None

    def lookup(self, name: str) -> Entry | None:
        item = self._item(name)
        return self.prelude.load(item)[name] if item else _OPAQUE.get(name)

    def constructor(self, name: str) -> Constructor | None:
        item = self._item(name)
        term = self.prelude.load(item)[name].term if item and item.kind == "data" else None
        return term if isinstance(term, Constructor) else None

    def knows(self, name: str) -> bool:
        return name in _OPAQUE or self._item(name) is not None

    def fixity(self, name: str) -> Fixity | None:
        return self.prelude.fixities.get(name)

    def names(self) -> list[str]:
        return [*_OPAQUE, *filter(self._item, self.prelude.items)]

    def general(self, name: str, span: Span) -> Entry:
        item = self.prelude.general[name]
        assert item.rank < self.rank, span.text
        return self.prelude.load(item)[name]

    def instances(self, class_name: str, head: str | None) -> Iterator[Entry]:
        for key, item in self.prelude.instances.items():
            if key[0] == class_name and head in (key[1], None) and item.rank < self.rank:
                yield from self.prelude.load(item).values()


def _read(name: str) -> Source:
    with open(os.path.join(os.path.dirname(__file__), f"{name}.lampi"), encoding="utf-8") as file:
        return Source(file.read(), f"prelude/{name}.lampi")


PRELUDE = Prelude(*map(_read, _FILES))
