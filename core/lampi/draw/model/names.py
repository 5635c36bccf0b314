"""The names of one state's binders, the same in its diagram, its source and its sentence."""

from __future__ import annotations

from lampi.machine.mentions import Numbering, spelt
from lampi.machine.stacks import Binder


class Names:
    def __init__(self, numbering: Numbering) -> None:
        self.numbering = numbering

    def of(self, binder: Binder) -> str:
        return self.numbering.name(binder.name, binder.id)

    def sentence(self, wording: str) -> str:
        return spelt(wording, self.numbering.spell)
