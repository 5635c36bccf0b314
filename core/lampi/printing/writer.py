"""The state of one printing: its names, its options, and how much more it may print."""

from __future__ import annotations

from collections.abc import Container, Generator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from lampi.printing.layout import Mark, Part, Phrase
from lampi.printing.names import Binder, Names, Pattern
from lampi.terms.core import Binding, Let, Term
from lampi.terms.notation import ATOM
from lampi.terms.traverse import free_indices

Result = TypeVar("Result")

Writing = Generator[Term, Phrase, Result]
"""Yields each sub-term that it shows, and is sent that sub-term's phrase."""


@dataclass(slots=True)
class Writer:
    names: Names
    annotations: bool
    implicits: bool
    marked: Container[object]
    width: float  # of the whole text; infinite if it has no bound
    budget: float  # the nodes that may still be printed; each takes a character or more
    in_order: bool  # a let's value is written before its body, so that a cut falls at the end
    equations: bool = False  # a function is written with patterns, where it can be

    def spend(self) -> bool:
        """Pay for one node, if the budget allows."""
        self.budget -= 1
        return self.budget >= 0

    @property
    def cut(self) -> bool:
        return self.budget < 0

    def hide(self, *terms: Term | None) -> None:
        """Note which binders are used by terms that are left out."""
        if bound := self.names.bound:
            for term in terms:
                for index in free_indices(term) if term else ():
                    if index < len(bound):
                        bound[-1 - index].hidden_use = True

    def drops(self, binder: Binder) -> bool:
        """Whether a let is left out. Past a cut, some of its uses are unknown."""
        return bool(binder.selects) or (binder.invisible and not self.implicits and not self.cut)

    def under(self, binders: Sequence[Binder], body: Term) -> Writing[Phrase]:
        self.names.enter(binders)
        phrase = yield body
        self.names.leave(binders)
        return phrase

    def marks(self, *nodes: object) -> list[Part]:
        """For nodes that sugar absorbs, so that they have no phrase of their own."""
        return [Mark(node) for node in nodes if node in self.marked]

    def binding(self, node: object, *parts: Part) -> Phrase:
        """The text that introduces the variable of `node`."""
        marks = [Mark((node,))] if node in self.marked else []
        return Phrase(ATOM, *marks, *parts)

    def annotation(
        self, binder: Binder, type: Term | None, early: Phrase | None
    ) -> Writing[list[Part]]:
        """` : A`, if it was written `early`, before the body, or if a `'x` needs it."""
        if early is None and type is not None and binder.type_used:
            early = yield type
        if early is None:
            self.hide(type)
        return [] if early is None else [" : ", early]

    def equation(self, node: Let | Binding, binder: Binder) -> Writing[Phrase]:
        early = (yield node.annotation) if self.annotations and node.annotation else None
        value = yield node.value
        annotation = yield from self.annotation(binder, node.annotation, early)
        left = Pattern(binder) if binder.halves else binder
        return self.binding(node, left, *annotation, " = ", value)
