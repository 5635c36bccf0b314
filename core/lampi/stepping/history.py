"""Every state of one run, kept as occasional clones and reached again by replay.

A position is a number of steps made: 0 is the machine as wound, and `steps[n]` leads from
position `n` to `n + 1`.
"""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass

from lampi.errors import LampiError
from lampi.machine.machine import Machine
from lampi.machine.steps import Step
from lampi.stepping.recording import Recording, Withheld

_LEAST_GAP = 500  # steps between clones of a small state
_LOOK_BACK = 200  # steps that stay cheap to reach behind a position that was costly


@dataclass(slots=True)
class _Replay:
    """A machine and its position."""

    machine: Machine
    position: int

    def clone(self) -> _Replay:
        return _Replay(self.machine.clone(), self.position)


class History:
    """The run of a machine, which it takes over. Steps are made on demand.

    A step that is cut short, by an interrupt or by the world, may leave its machine half changed.
    So a working machine is detached while it steps, and is rebuilt from a clone if it is missing.
    """

    def __init__(self, machine: Machine) -> None:
        self.world = machine.world = Recording(machine.world)
        self.steps: list[Step] = []
        self.contexts = [machine.stats.live_contexts]  # alive at each position
        self.error: LampiError | None = None  # what the step after the last one raised
        self.complete = machine.done
        self._clones = [_Replay(machine, 0)]
        self._nearby = self._clones[0]
        self._front: _Replay | None = None  # makes new steps
        self._viewed: _Replay | None = None

    def extend(self, *, looking: bool = False) -> bool:
        """Make one more step, if there is one. When `looking`, make none that has an effect."""
        if self.complete:
            return False
        position = len(self.steps)
        front, self._front = self._front, None
        if front is None or front.position != position:
            front = self._rebuild(position)
        self.world.begin(position, looking=looking)
        try:
            step = front.machine.step()
        except Withheld:
            return False
        except LampiError as error:
            self.error, self.complete = error.with_traceback(None), True
            return False
        if step is not None:
            self._record(step, front)
        self.complete = step is None or front.machine.done
        return step is not None

    def state(self, position: int) -> Machine:
        """The machine at a position already reached. It is only lent: read it, then let it go."""
        viewed, self._viewed = self._viewed, None
        start = self._closest(position)
        if viewed is None or not start.position <= viewed.position <= position:
            viewed = start.clone()
            if position - start.position > _LEAST_GAP + _LOOK_BACK:
                self._nearby = self._replay(viewed, position - _LOOK_BACK).clone()
        self._viewed = self._replay(viewed, position)
        return viewed.machine

    def _record(self, step: Step, front: _Replay) -> None:
        stats = front.machine.stats
        self.contexts[len(self.steps) + 1 :] = [stats.live_contexts]
        self.steps.append(step)
        front.position += 1
        # A larger state is cloned more rarely, so that all clones together grow with the number
        # of steps alone, and replaying to a position costs about as much as the clone before it.
        gap = max(_LEAST_GAP, (stats.live_contexts + stats.live_stacks) // 2)
        if front.position - self._clones[-1].position >= gap:
            self._clones.append(front.clone())
        self._front = front

    def _closest(self, position: int) -> _Replay:
        place = bisect_right(self._clones, position, key=lambda clone: clone.position)
        clone = self._clones[place - 1]
        return self._nearby if clone.position < self._nearby.position <= position else clone

    def _rebuild(self, position: int) -> _Replay:
        return self._replay(self._closest(position).clone(), position)

    def _replay(self, replay: _Replay, position: int) -> _Replay:
        for step in range(replay.position, position):
            self.world.begin(step)
            replay.machine.step()
        replay.position = position
        return replay
