"""What can be told of the size of an argument without running anything.

A constructor with no fields has size 0, and any other is larger than its fields together. An Int
is as large as its height above the lowest literal in the program. Total code makes only finite
data, so nothing can get smaller for ever.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass
from enum import IntEnum

from lampi.check.totality.selections import labels
from lampi.terms import known
from lampi.terms.core import HOLE, App, Constructor, Lit, Prim, Term, Var, spine, telescope

_LARGEST_NUMERAL = 200  # No pattern takes a greater one apart.
_KEEPS_ABOVE = {">": known.TRUE, ">=": known.TRUE, "<": known.FALSE, "<=": known.FALSE}


class Change(IntEnum):
    UNKNOWN = 0
    NO_LARGER = 1
    SMALLER = 2


@dataclass(slots=True, eq=False)
class Part:
    """A value of which we know only what it was taken out of, if anything."""

    whole: Part | None = None
    gives_parts: bool = False  # a function whose results are parts of `whole` too
    name: str = ""


@dataclass(frozen=True, slots=True, eq=False)
class Built:
    constructor: Constructor
    fields: tuple[Size, ...]


Size = Part | Built
Shapes = Mapping[Part, Built]  # what the enclosing matches have found out


def numeral(value: int) -> Size:
    if value > _LARGEST_NUMERAL:
        return Part()
    size = Built(known.ZERO, ())
    for _ in range(value):
        size = Built(known.SUCC, (size,))
    return size


def take_apart(size: Size, constructor: Constructor, shapes: Shapes) -> Built:
    """A value as a branch for `constructor` sees it."""
    shape = shapes.get(size) if isinstance(size, Part) else size
    if shape and shape.constructor is constructor:
        return shape
    whole = size if isinstance(size, Part) else None
    return Built(constructor, tuple([Part(whole, each) for each in _recursive(constructor)]))


def _recursive(constructor: Constructor) -> list[bool]:
    """Whether each field ends in the constructor's own type, as that of `Limit (Nat -> Ord)` does.

    Other functions may give more than they hold: `f : (A : Type) -> A -> A` gives any argument.
    """
    fields = telescope(constructor.type)[0][constructor.data.parameters :]
    results = [telescope(each.annotation or HOLE)[1] for each in fields]
    return [spine(each)[0] in constructor.data.group for each in results]


def after(size: Size, use: Size | str) -> Size:
    """A value once it is given an argument, or a field is selected from it."""
    if isinstance(size, Built):
        fields = dict[object, Size](zip(labels(size.constructor), size.fields, strict=True))
        return fields.get(use, Part())
    if isinstance(use, str):
        return Part(size)
    return Part(size.whole, True) if size.gives_parts else Part()


def bounded_by(test: Term, outcome: Constructor, size: Callable[[Var], Part]) -> Part | None:
    """The Int that the outcome of a test shows to be above some literal, as `n > 0` does."""
    match _operation(test):
        case name, Var() as number, Lit(int()) if _KEEPS_ABOVE.get(name) is outcome:
            return size(number)
        case name, Lit(int()), Var() as number if _KEEPS_ABOVE.get(name, outcome) is not outcome:
            return size(number)
    return None


def counted_down(term: Term, size: Callable[[Var], Part], bounded: Container[Part]) -> Part:
    """`n - 1` counts as a part of `n`, but only where `n` is known to be above some literal."""
    match _operation(term):
        case "-", Var() as number, Lit(int(step)) if step > 0 and size(number) in bounded:
            return Part(size(number))
    return Part()


def _operation(term: Term) -> tuple[str, Term, Term] | None:
    match term:
        case App(App(Prim(primitive), left), right) if not primitive.foreign:
            return primitive.name, left, right
    return None


class Comparison:
    """Compares sizes at one place in a term."""

    def __init__(self, shapes: Shapes) -> None:
        self._shapes = shapes
        self._done: dict[tuple[Built, Part], Change] = {}

    def change(self, old: Size, new: Size) -> Change:
        if new is old:
            return Change.NO_LARGER
        if isinstance(new, Part):
            whole = new.whole
            while whole and whole is not old:
                whole = whole.whole
            return Change.SMALLER if whole else Change.UNKNOWN
        assert isinstance(old, Part)
        if (new, old) not in self._done:
            self._done[new, old] = self._rebuilt(old, new)
        return self._done[new, old]

    def _rebuilt(self, old: Part, new: Built) -> Change:
        """`x :: rest` is smaller than `x :: y :: rest`, and `Succ k` no larger than `Succ k`."""
        shape = self._shapes.get(old)
        for field in shape.fields if shape else ():
            if self.change(field, new):
                return Change.SMALLER
        if not new.fields:
            return Change.NO_LARGER
        if shape is None or shape.constructor is not new.constructor:
            return Change.UNKNOWN
        changes = [self.change(*pair) for pair in zip(shape.fields, new.fields, strict=True)]
        return max(changes) if all(changes) else Change.UNKNOWN
