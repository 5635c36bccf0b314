"""What the text of a declaration relied on, which its core terms may not show.

An annotation leaves no trace in a term. Yet `((1 : F ?goal) : Empty)` is accepted only because the
goal is open, and unification can copy a part out of any definition that an annotation mentions.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from lampi.check.scope import Declared, Note
from lampi.terms.classes import parts
from lampi.terms.core import DataType, Definition, Term


@dataclass(frozen=True, slots=True)
class Reliance:
    notes: tuple[Note, ...] = ()  # on its goals and open holes
    names: tuple[Term, ...] = ()


def unfinished(notes: Iterable[Note]) -> tuple[Note, ...]:
    return tuple(note for note in notes if note.kind in ("goal", "hole"))


def record(declared: Declared, mentioned: Collection[Term]) -> Declared:
    reliance = Reliance(unfinished(declared.notes), (*mentioned,))
    for name in [part for entry in declared.entries.values() for part in parts(entry.term)]:
        # Data types that are declared alike are one object. A finished declaration is enough.
        if isinstance(name, Definition | DataType) and not (
            reliance.notes and Reliance in name.derived
        ):
            name.derived[Reliance] = reliance
    return declared


def of(name: Definition | DataType) -> Reliance:
    reliance: Reliance = name.derived.get(Reliance, Reliance())
    return reliance
