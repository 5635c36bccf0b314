"""A world that remembers what each step got from outside, so that a replay repeats no effect."""

from __future__ import annotations

from collections.abc import Sequence

from lampi.machine.machine import Machine
from lampi.terms.core import Term
from lampi.terms.primitive import Primitive
from lampi.terms.world import World


class Withheld(Exception):
    """A step cannot be made yet: it is only being looked at, or the world has no answer ready."""


class Recording(World):
    """Stands between a machine and the real world, for every clone of that machine."""

    def __init__(self, machine: Machine) -> None:
        self._outside = machine.world
        self._answers: dict[int, Term] = {}  # by step, since a step calls one primitive at most
        self._printed: dict[int, str] = {}
        self._machine = machine
        self._looking = False

    def serve(self, machine: Machine, *, looking: bool = False) -> None:
        """Say which clone is about to step, and whether it is barred from new effects."""
        self._machine, self._looking = machine, looking

    @property
    def _step(self) -> int:
        return self._machine.state.steps

    def had_effect(self, step: int) -> bool:
        return step in self._answers

    def printed(self, position: int) -> str:
        """All that the first `position` steps wrote."""
        return "".join(text for step, text in self._printed.items() if step < position)

    def call(self, primitive: Primitive, arguments: Sequence[Term]) -> Term:
        if not (primitive.action or primitive.foreign):
            return super().call(primitive, arguments)
        if self._step not in self._answers:
            if self._looking:
                raise Withheld
            self._answers[self._step] = super().call(primitive, arguments)
        return self._answers[self._step]

    def write(self, text: str) -> None:
        self._printed[self._step] = text
        self._outside.write(text)

    def read_line(self) -> str:
        return self._outside.read_line()
