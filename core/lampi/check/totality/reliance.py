"""What the text of a declaration relied on, which its core terms may not show.

An annotation leaves no trace in a term. Yet `((1 : F ?goal) : Empty)` is accepted only because the
goal is open, and unification can copy a part out of any definition that an annotation mentions.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from lampi.check.scope import Declared, Note
from lampi.terms.classes import parts
from lampi.terms.core import DataType, Definition, Term


@dataclass(frozen=True, slots=True)
class Reliance:
    notes: tuple[Note, ...] = ()  # on its goals and open holes
    names: tuple[Term, ...] = ()  # those it mentions that may be ill-typed


def unfinished(notes: Iterable[Note]) -> tuple[Note, ...]:
    return tuple(note for note in notes if note.kind in ("goal", "hole"))


def record(declared: Declared, mentioned: Iterable[Term]) -> Declared:
    reliance = Reliance(unfinished(declared.notes), (*filter(_is_suspect, mentioned),))
    for name in names_of(declared):
        # Data types that are declared alike are one object. A sound declaration is enough.
        if reliance == Reliance() or Reliance not in name.derived:
            name.derived[Reliance] = reliance
    return declared


def names_of(declared: Declared) -> list[Definition | DataType]:
    """What a declaration makes. That includes a definition for each method of an instance."""
    names = [part for entry in declared.entries.values() for part in parts(entry.term)]
    return [name for name in names if isinstance(name, Definition | DataType)]


def of(name: Definition | DataType) -> Reliance:
    reliance: Reliance = name.derived.get(Reliance, Reliance())
    return reliance


def _is_suspect(term: Term) -> bool:
    is_loaded = isinstance(term, Definition) and term.loaded
    return is_loaded or (isinstance(term, Definition | DataType) and of(term) != Reliance())
