"""One expression under each of the three strategies."""

from __future__ import annotations

from dataclasses import dataclass

from lampi.errors import LampiError
from lampi.machine import delta
from lampi.machine.machine import Machine
from lampi.machine.state import Rule, Strategy
from lampi.printing import show
from lampi.stepping.calculation import Calculation

HEADINGS = ("strategy", "result", "machine steps", "primitives", "peak contexts")

_RESULT_WIDTH = 60
_SAMPLES = 400


@dataclass(frozen=True, slots=True)
class Run:
    """`result` is a value if the run `ended`, and otherwise says why there is none.
    `contexts` samples those alive, as pairs of a step and a number, for a plot."""

    strategy: Strategy
    result: str
    ended: bool
    steps: int
    primitives: int
    peak_contexts: int
    contexts: tuple[tuple[int, int], ...]
    calculation: Calculation

    @property
    def cells(self) -> tuple[str, ...]:
        """Its row under `HEADINGS`."""
        counts = self.steps, self.primitives, self.peak_contexts
        return f"by {self.strategy}", self.result, *(f"{each:,}" for each in counts)


@dataclass(frozen=True, slots=True)
class Comparison:
    """What `%compare` shows: a table, and in a notebook the three calculations side by side."""

    runs: tuple[Run, ...]

    def __str__(self) -> str:
        rows = [HEADINGS, *(run.cells for run in self.runs)]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return "\n".join(
            "  ".join(
                cell.ljust(width) if place < 2 else cell.rjust(width)
                for place, (cell, width) in enumerate(zip(row, widths, strict=True))
            )
            for row in rows
        )


def measure(machine: Machine, calculation: Calculation) -> Run:
    """Run a wound machine to its end, or to the limit on steps."""
    limit, alive, primitives = machine.limits.steps, [], 0

    def count(rule: Rule) -> bool:
        nonlocal primitives
        alive.append(machine.stats.live_contexts)
        primitives += rule in (delta.compute, delta.call) and len(alive) <= limit
        return len(alive) > limit

    try:
        ended = machine.run_until(count) is None
        result = f"no end within the limit of {limit:,} steps"
        result = show(machine.result(), width=_RESULT_WIDTH) if ended else result
    except LampiError as error:
        ended, result = False, f"error: {error.problem}"
    samples = tuple(enumerate(alive))[:: len(alive) // _SAMPLES + 1]
    stats = machine.stats
    counts = stats.steps, primitives, stats.peak_contexts
    return Run(machine.strategy, result, ended, *counts, samples, calculation)
