"""Watch how much of a machine is alive as it runs, in bounded memory."""

from __future__ import annotations

from lampi.machine.machine import Machine

Point = tuple[int, int]  # a number of steps, and how much was alive then

_MOST = 4096


class Samples:
    """Evenly spaced. When there are too many, every other one goes and the stride doubles."""

    def __init__(self) -> None:
        self.contexts: list[Point] = []
        self.stacks: list[Point] = []

    def run(self, machine: Machine) -> None:
        """Run to the end. If an error or an interrupt comes first, the samples so far remain."""
        stride = 1
        try:
            while not machine.done:
                self._take(machine)
                if len(self.stacks) > _MOST:
                    self.contexts, self.stacks = self.contexts[::2], self.stacks[::2]
                    stride *= 2
                machine.run(stride)
        finally:
            self._take(machine)

    def _take(self, machine: Machine) -> None:
        stats = machine.stats
        self.contexts.append((stats.steps, stats.live_contexts))
        self.stacks.append((stats.steps, stats.live_stacks))
