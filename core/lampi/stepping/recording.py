"""A world that remembers what each step got from outside, so that a replay repeats no effect."""

from __future__ import annotations

from collections.abc import Sequence

from lampi.terms.core import Term
from lampi.terms.primitive import Primitive
from lampi.terms.world import World


class Withheld(Exception):
    """A step would have reached outside while it was only being looked at."""


class Recording(World):
    """Stands between a machine and the real world, for every clone of that machine."""

    def __init__(self, outside: World) -> None:
        self._outside = outside
        self._answers: dict[tuple[int, int], Term] = {}  # by step, and by turn within the step
        self._printed: list[tuple[int, str]] = []
        self._step = self._turn = 0
        self._looking = False

    def begin(self, step: int, *, looking: bool = False) -> None:
        """Say which step is about to be made, counted from 0, and whether it may have effects."""
        self._step, self._turn, self._looking = step, 0, looking

    def printed(self, position: int) -> str:
        """All that the first `position` steps wrote."""
        return "".join(text for step, text in self._printed if step < position)

    def call(self, primitive: Primitive, arguments: Sequence[Term]) -> Term:
        if not (primitive.action or primitive.foreign):
            return super().call(primitive, arguments)
        key = self._step, self._turn
        self._turn += 1
        if key not in self._answers:
            if self._looking:
                raise Withheld
            self._answers[key] = super().call(primitive, arguments)
        return self._answers[key]

    def write(self, text: str) -> None:
        self._printed.append((self._step, text))
        self._outside.write(text)

    def read_line(self) -> str:
        return self._outside.read_line()
