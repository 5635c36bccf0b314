"""Every state of one run, kept as occasional clones and reached again by replay.

A position is a number of steps made: 0 is the machine as wound, and `steps[n]` leads from
position `n` to `n + 1`.
"""

from __future__ import annotations

from bisect import bisect_right
from functools import lru_cache

from lampi.errors import LampiError
from lampi.host.memory import collector_paused
from lampi.machine.machine import Machine
from lampi.machine.mentions import Numbering
from lampi.stepping.calls import Calls, Event
from lampi.stepping.graph import Graph
from lampi.stepping.lines import Written, write
from lampi.stepping.recording import Recording, Withheld
from lampi.stepping.steps import Step
from lampi.terms import reach
from lampi.terms.core import Definition, Term

_LEAST_GAP = 1000  # steps between clones of a small state
_LINES_KEPT = 8  # the line of one frame is the line before in the next
_LOOK_BACK = 1000  # steps that become cheap to reach once the reader starts to go back


class History:
    """The run of a machine that is wound and not yet run. Steps are made on demand.

    A step that is cut short, by an interrupt or by the world, may leave its machine half changed.
    So a working machine is detached while it steps, and is rebuilt from a clone if it is missing.
    """

    def __init__(self, machine: Machine) -> None:
        self.numbering = Numbering(machine.root, _names_in(machine.start))
        machine.state.heap.numbering = self.numbering
        self.world = machine.world = Recording(machine)
        self.term = machine.start
        self._calls = Calls(machine.strategy)
        self.record = self._calls.record
        self.steps: list[Step] = []
        self.events: list[Event] = []  # one for each step
        self.contexts = [machine.stats.live_contexts]  # alive at each position
        self.error: LampiError | None = None  # what the step after the last one raised
        self.complete = machine.done
        self._clones = [machine]
        self._nearby = machine  # one more clone, a little behind the reader
        self._front: Machine | None = None  # makes new steps
        self._viewed: Machine | None = None
        self._graph: Graph | None = None  # of the state that is viewed
        self.line = lru_cache(_LINES_KEPT)(self._line)

    def extend(self, *, looking: bool = False) -> bool:
        """Make one more step, if there is one. When `looking`, make none that has an effect."""
        if self.complete:
            return False
        front, self._front = self._front, None
        front = front or self._rebuild(len(self.steps))
        self.world.serve(front, looking=looking)
        try:
            made = self._calls.step(front)
        except Withheld:
            return False
        except LampiError as error:
            self.error, self.complete = error.with_traceback(None), True
            return False
        if made is not None:
            self._record(*made, front)
        self.complete = front.done
        return made is not None

    def state(self, position: int) -> Machine:
        """The machine at a position already reached. It is only lent: read it, then let it go."""
        viewed, self._viewed = self._viewed, None
        if not viewed or _position(viewed) != position:
            self._graph = None
        start = _position(self._closest(position))
        going_back = viewed and 0 < _position(viewed) - position <= _LOOK_BACK
        if going_back and position - start > 2 * _LOOK_BACK:
            self._nearby = self._rebuild(position - _LOOK_BACK)
        if viewed and start <= _position(viewed) <= position:
            self._viewed = self._replay(viewed, position)
            return viewed
        if viewed:  # Left to Python's collector, it would cause searches of the whole history.
            viewed.state.heap.numbering = None
            viewed.discard()
        self._viewed = self._rebuild(position)
        return self._viewed

    def graph(self, position: int) -> Graph:
        """That same state, as lines are written from it."""
        root = self.state(position).root
        self._graph = self._graph or Graph(root, self.record, position)
        return self._graph

    def _line(self, position: int, width: int | None, known: int) -> Written:
        return write(self.state(position), self.graph(position), width, known)

    def _record(self, step: Step, event: Event, front: Machine) -> None:
        stats = front.stats
        self.contexts[stats.steps :] = [stats.live_contexts]
        self.events[len(self.steps) :] = [event]
        self.steps.append(step)
        # A larger state is cloned more rarely, so that all clones together grow with the number
        # of steps alone, and replaying to a position costs about as much as the clone before it.
        gap = max(_LEAST_GAP, stats.live_contexts + stats.live_stacks)
        if stats.steps - _position(self._clones[-1]) >= gap:
            self._clones.append(_clone(front))
        self._front = front

    def _closest(self, position: int) -> Machine:
        clone = self._clones[bisect_right(self._clones, position, key=_position) - 1]
        return self._nearby if _position(clone) < _position(self._nearby) <= position else clone

    def _rebuild(self, position: int) -> Machine:
        return self._replay(_clone(self._closest(position)), position)

    def _replay(self, machine: Machine, position: int) -> Machine:
        if steps := position - _position(machine):
            self.world.serve(machine)
            machine.run(steps)
        return machine


def _names_in(term: Term) -> set[str]:
    return {each.name for each in reach.everything(term) if isinstance(each, Definition)}


def _position(machine: Machine) -> int:
    return machine.state.steps


def _clone(machine: Machine) -> Machine:
    with collector_paused():
        return machine.clone()
