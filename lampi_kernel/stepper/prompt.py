"""The world of a stepper: what is printed shows in its frames, and it has its own input box."""

from __future__ import annotations

from lampi.stepping.recording import Withheld
from lampi.terms.world import World


class Prompt(World):
    """Jupyter's own input box belongs to a running cell, and a stepper outlives its cell."""

    def __init__(self) -> None:
        self.asking = False
        self.answer: str | None = None

    def write(self, text: str) -> None:
        """The history has it already."""

    def read_line(self) -> str:
        line, self.answer = self.answer, None
        self.asking = line is None
        if line is None:
            raise Withheld
        return line
