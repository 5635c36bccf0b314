"""The top-level names that an elaborator reads, and what it hands back."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, Protocol

from lampi.errors import LampiError, Span
from lampi.terms.core import Constructor, Definition, Term
from lampi.terms.notation import Fixity, is_symbol

_MEANINGS_KEPT = 4


@dataclass(frozen=True, slots=True)
class Entry:
    """What a name stands for. `term` is a Definition, DataType, Constructor or Prim."""

    term: Term
    type: Term | None  # None when unchecked
    checked: bool = True
    doc: str = ""
    span: Span | None = None  # the whole declaration
    instance: tuple[str, str] | None = None  # the class and the head that an instance is for
    defaults: Mapping[str, Term] = field(default_factory=dict)  # for the methods of a class


@dataclass(frozen=True, slots=True)
class Note:
    """Something to tell the user that does not stop the cell."""

    kind: Literal["goal", "hole", "warning"]
    message: str
    span: Span
    # For a goal: the checker's context and facts there, which `%split` takes up again.
    place: Any = field(default=None, compare=False, repr=False)

    def __str__(self) -> str:
        return f"{self.kind} at {self.span.place()}\n{self.span.excerpt()}\n{self.message}"


@dataclass(frozen=True, slots=True)
class Declared:
    """The names that a declaration makes, in order. The session binds them."""

    entries: Mapping[str, Entry]
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True, slots=True)
class Checked:
    """An expression as a closed term."""

    term: Term
    type: Term | None  # None when unchecked
    notes: tuple[Note, ...] = ()
    yields: Term | None = None  # `A`, when the type is `IO A`: such an expression is run


class Parent(Protocol):
    """Names that lie under a scope's own, and may be worked out on demand."""

    def lookup(self, name: str) -> Entry | None: ...

    def constructor(self, name: str) -> Constructor | None: ...

    def knows(self, name: str) -> bool: ...

    def fixity(self, name: str) -> Fixity | None: ...

    def names(self) -> list[str]: ...

    def general(self, name: str, span: Span) -> Entry: ...

    def instances(self, class_name: str, head: str | None) -> Iterator[Entry]: ...


class Scope:
    """The user's names over those of the prelude, or a declaration's own over the user's."""

    def __init__(self, parent: Parent | None = None) -> None:
        self._parent = parent
        self._history: dict[str, list[Entry]] = {}
        self._fixities: dict[str, Fixity] = {}
        outer = parent if isinstance(parent, Scope) else None
        self._prelude: Parent | None = outer._prelude if outer else parent
        # The user's instances of each class, the latest first. No list is ever changed.
        self._instances: dict[str, list[Entry]] = dict(outer._instances) if outer else {}
        # Equality and order on data, as far as they have been needed with these instances.
        self.derived: dict[object, Definition] = dict(outer.derived) if outer else {}

    def lookup(self, name: str) -> Entry | None:
        history = self._history.get(name)
        if history:
            return history[-1]
        return self._parent.lookup(name) if self._parent else None

    def from_prelude(self, name: str) -> Entry | None:
        """The prelude's meaning of a name, even if the user has given it another."""
        return self._prelude.lookup(name) if self._prelude else None

    def required(self, name: str, span: Span) -> Entry:
        """What the notation at `span` stands for."""
        if entry := self.from_prelude(name):
            return entry
        raise LampiError("scope", f"This needs {name} from the prelude.", span)

    def general(self, name: str, span: Span) -> Entry:
        """What an overloaded name or operator of the prelude is for a whole class."""
        return self._prelude.general(name, span) if self._prelude else self.required(name, span)

    def own_instances(self, class_name: str, head: str | None = None) -> list[Entry]:
        """The latest first. With no `head`, those for any."""
        own = self._instances.get(class_name, [])
        return own if head is None else [e for e in own if e.instance == (class_name, head)]

    def instances(self, class_name: str, head: str | None) -> Iterator[Entry]:
        """The prelude's come last, so that they are loaded only if none of the user's will do."""
        yield from self.own_instances(class_name, head)
        if self._prelude:
            yield from self._prelude.instances(class_name, head)

    def without_names(self) -> Scope:
        """A scope with the same instances, in which each name is the prelude's."""
        scope = Scope(self)
        scope._parent = self._prelude
        return scope

    def constructor(self, name: str) -> Constructor | None:
        """The constructor that a name means. Unlike `lookup`, it loads no prelude function."""
        if history := self._history.get(name):
            term = history[-1].term
            return term if isinstance(term, Constructor) else None
        return self._parent.constructor(name) if self._parent else None

    def knows(self, name: str) -> bool:
        """Whether a name is in scope. It loads nothing."""
        return name in self._history or bool(self._parent and self._parent.knows(name))

    def is_own(self, name: str) -> bool:
        """Whether the user has given a name a meaning."""
        parent = self._parent
        return name in self._history or (isinstance(parent, Scope) and parent.is_own(name))

    def fixity(self, name: str) -> Fixity | None:
        return self._fixities.get(name) or (self._parent.fixity(name) if self._parent else None)

    def declare_fixity(self, name: str, fixity: Fixity) -> None:
        self._fixities[name] = fixity
        for entry in self.meanings(name)[:1]:
            self.tell_fixity(name, entry)

    def tell_fixity(self, name: str, entry: Entry) -> None:
        """An operator carries its fixity, for the printer."""
        if is_symbol(name) and isinstance(entry.term, Definition | Constructor):
            entry.term.derived[Fixity] = self.fixity(name)

    def meanings(self, name: str) -> list[Entry]:
        """The last few things that the user has made a name stand for, the latest first."""
        return self._history.get(name, [])[::-1]

    def names(self) -> list[str]:
        """Every name in scope, the user's first. It loads nothing."""
        inherited = self._parent.names() if self._parent else []
        own = [name for name, history in self._history.items() if not history[-1].instance]
        return [*own, *(name for name in inherited if name not in self._history)]

    def own(self) -> dict[str, Entry]:
        """The user's names, in the order of their first declaration."""
        return {name: history[-1] for name, history in self._history.items()}

    def bind(self, name: str, entry: Entry) -> None:
        self._history[name] = [*self._history.get(name, [])[1 - _MEANINGS_KEPT :], entry]
        self.tell_fixity(name, entry)
        if entry.instance:
            class_name, replaced = entry.instance[0], self._history[name]
            others = [each for each in self.own_instances(class_name) if each not in replaced]
            self._instances[class_name], self.derived = [entry, *others], {}
