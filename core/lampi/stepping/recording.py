"""A world that remembers what each step got from outside, so that a replay repeats no effect."""

from __future__ import annotations

from collections.abc import Sequence

from lampi.terms.core import Term
from lampi.terms.primitive import Primitive
from lampi.terms.world import World


class Withheld(Exception):
    """A step cannot be made yet: it is only being looked at, or the world has no answer ready."""


class Recording(World):
    """Stands between a machine and the real world, for every clone of that machine."""

    def __init__(self, outside: World) -> None:
        self._outside = outside
        self._answers: dict[int, Term] = {}  # by step, since a step calls one primitive at most
        self._printed: list[tuple[int, str]] = []
        self._step = 0
        self._looking = False

    def begin(self, step: int, *, looking: bool = False) -> None:
        """Say which step is about to be made, counted from 0, and whether it may have effects."""
        self._step, self._looking = step, looking

    def had_effect(self, step: int) -> bool:
        return step in self._answers

    def printed(self, position: int) -> str:
        """All that the first `position` steps wrote."""
        return "".join(text for step, text in self._printed if step < position)

    def call(self, primitive: Primitive, arguments: Sequence[Term]) -> Term:
        if not (primitive.action or primitive.foreign):
            return super().call(primitive, arguments)
        if self._step not in self._answers:
            if self._looking:
                raise Withheld
            self._answers[self._step] = super().call(primitive, arguments)
        return self._answers[self._step]

    def write(self, text: str) -> None:
        self._printed.append((self._step, text))
        self._outside.write(text)

    def read_line(self) -> str:
        return self._outside.read_line()
