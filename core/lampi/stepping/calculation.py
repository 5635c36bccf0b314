"""An evaluation as a lecturer writes it, line by line."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from lampi.machine.machine import Machine
from lampi.stepping.frame import Line
from lampi.stepping.frames import Frames
from lampi.stepping.history import History


@dataclass(frozen=True, slots=True)
class Calculation:
    """What `%calc` shows. The first line has no reason. `ending` says why it stops short."""

    lines: tuple[Line, ...]
    ending: str = ""

    def __str__(self) -> str:
        rows = []
        for line in self.lines:
            rows += [f"= {{ {line.reason} }}"] * bool(line.reason) + [f"  {line.text}"]
        return "\n".join(rows + [self.ending] * bool(self.ending))


def lines(
    machine: Machine, folded: frozenset[str] = frozenset(), *, whole: bool = False
) -> Iterator[Line]:
    """Run a wound machine as far as its lines are asked for. If it fails, so does this.

    With `whole`, nothing is cut from a line's text, which is then its source.
    """
    limit, history = machine.limits.steps, History(machine)
    history.record.shown = {}
    for frame in (frames := Frames(history, "equations", folded)).walk(limit):
        if frame.error:
            raise frame.error
        yield frame.whole_line if whole else frame.line
    if not frames.complete:
        raise machine.limits.exceeded("steps")
