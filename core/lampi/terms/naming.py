"""Tells apart declared terms that share a name: one that the name no longer means prints as `T†`.

Names are written in many places that know no scope, such as a machine's rules. So whoever has
the scope puts a `Naming` in force, and they all call `name_of`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace

from lampi.terms.core import Constructor, DataType, Definition, Prim, Term

Named = Definition | DataType | Constructor | Prim

MARK = "†"


@dataclass(frozen=True, slots=True)
class Naming:
    """`meaning` looks a name up. A name's other terms are numbered in the order they are met."""

    meaning: Callable[[str], Term | None]
    others: dict[str, list[Term]] = field(default_factory=dict)
    marked: set[str] = field(default_factory=set)
    unfinished: frozenset[Term] = frozenset()  # they cannot be hashed yet

    def of(self, term: Named) -> str:
        name = _plain(term)
        meant = self.meaning(name)
        if meant is term or self._means(meant, term):
            return name
        others = self.others.setdefault(name, [])
        place = next((n for n, each in enumerate(others) if self._same(each, term)), len(others))
        others[place : place + 1] = [term]
        # A loaded term may bring a name that means nothing here. The first of those needs no mark.
        if number := place + (meant is not None):
            name += f"{MARK}{number if number > 1 else ''}"
            self.marked.add(name)
        return name

    def _means(self, meant: Term | None, term: Named) -> bool:
        if isinstance(meant, Definition) and meant.is_method and meant.prelude:
            return isinstance(term, Prim)  # `negate`
        if isinstance(meant, Constructor) and isinstance(term, DataType):
            return self._same(meant.data, term)
        if isinstance(meant, Constructor) and isinstance(term, Constructor):
            # Data types may share a constructor's name. It is theirs while they are in scope.
            return self._same(meant, term) or self._means(self.meaning(term.data.name), term.data)
        return meant is not None and self._same(meant, term)

    def _same(self, left: Term, right: Term) -> bool:
        """A cell that is run again, or a term that is loaded, gives a definition a second object.
        Data types that are declared alike are one object already."""
        from lampi.terms.digest import same_definition

        left, right = _behind_aliases(left), _behind_aliases(right)
        if left is right:
            return True
        if isinstance(left, Prim) and isinstance(right, Prim):
            return left.primitive.foreign == right.primitive.foreign
        if isinstance(left, Definition) and isinstance(right, Definition):
            return self.unfinished.isdisjoint([left, right]) and same_definition(left, right)
        return False


_NAMING: ContextVar[Naming | None] = ContextVar("naming", default=None)


@contextmanager
def in_force(naming: Naming | None) -> Iterator[None]:
    """With None, every name is plain."""
    token = _NAMING.set(naming)
    try:
        yield
    finally:
        _NAMING.reset(token)


def including(names: Mapping[str, Term]) -> Naming | None:
    """The naming in force, as a declaration sees it before its own `names` are bound."""
    if (outer := _NAMING.get()) is None:
        return None
    return replace(
        outer,
        meaning=lambda name: names.get(name) or outer.meaning(name),
        unfinished=frozenset(names.values()),
    )


def name_of(term: Named) -> str:
    naming = _NAMING.get()
    is_only_a_name = isinstance(term, Definition) and term.value is None and term.type is None
    is_method = isinstance(term, Definition) and term.is_method
    return _plain(term) if naming is None or is_only_a_name or is_method else naming.of(term)


def footnote(shown: object) -> str | None:
    """What the marks in the text of `shown` mean, if it has any."""
    naming = _NAMING.get()
    if naming is None or not naming.marked:
        return None
    text = str(shown)
    found = [name for name in naming.marked if name in text]
    if not found:
        return None
    note = f"{MARK} marks an earlier definition, which its name no longer means."
    return note + " Numbers tell several apart." * any(name[-1] != MARK for name in found)


def _plain(term: Named) -> str:
    return term.primitive.name if isinstance(term, Prim) else term.name


def _behind_aliases(term: Term) -> Term:
    """`%load HASH as f` may define `f` as the stored `f`, and a `foreign` names its primitive."""
    while (
        isinstance(term, Definition)
        and isinstance(term.value, Definition | Prim)
        and _plain(term.value) == term.name
        and term.value is not term
    ):
        term = term.value
    return term
