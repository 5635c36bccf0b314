"""A reader's place in a run, and the moves that change it."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from lampi.machine.machine import Machine
from lampi.machine.stacks import Stack, context
from lampi.stepping.frame import Frame, Pace
from lampi.stepping.frames import Frames
from lampi.stepping.history import History
from lampi.terms.classes import is_dispatch
from lampi.terms.core import Definition, Prim
from lampi.terms.naming import name_of
from lampi.terms.traverse import subterms

_AHEAD_STEPS = 2000
_AHEAD_SECONDS = 0.5

Move = Iterator[None]
"""A move forward may never end, so it yields after each step. To stop it, drop it."""


@dataclass(frozen=True, slots=True)
class _Evaluation:
    """A stack under evaluation, and the place it takes among those that wait, when it waits."""

    stack: int
    place: int

    @classmethod
    def at_focus(cls, machine: Machine) -> _Evaluation:
        return cls(machine.focus.id, len(machine.state.waiting))

    def resumed(self, frame: Frame) -> bool:
        there = frame.machine.state.waiting[self.place : self.place + 1]
        return not any(isinstance(each, Stack) and each.id == self.stack for each in there)

    def finished(self, frame: Frame) -> bool:
        return self.resumed(frame) and frame.machine.focus.id != self.stack


def opening_pace(machine: Machine) -> Pace:
    values = (each.value for each in subterms(machine.start) if isinstance(each, Definition))
    return "equations" if any(v and not isinstance(v, Prim) for v in values) else "rules"


class Stepper:
    """With no `pace` it opens on equations if the term calls a definition, and else on rules."""

    def __init__(
        self,
        machine: Machine,
        limit: int,
        pace: Pace | None = None,
        folded: frozenset[str] = frozenset(),
    ) -> None:
        self.frames = Frames(History(machine), pace or opening_pace(machine), folded)
        self.number = 0
        self.limit = self._allowance = limit

    @property
    def frame(self) -> Frame:
        return self.frames[self.number]

    @property
    def at_limit(self) -> bool:
        is_latest = self.number + 1 == len(self.frames)
        return is_latest and self.frames.scanned >= self.limit and not self.frames.complete

    def definitions(self) -> list[str]:
        """The names that the run could use: the reader's own first, then the prelude's."""
        start = self.frames.history.state(0)
        found = {binder.definition for binder in context(start.root) if binder.definition}
        todo = [start.term()]
        while todo:
            for node in subterms(todo.pop()):
                if isinstance(node, Definition) and node.value and node not in found:
                    found.add(node)
                    todo.append(node.value)
        written = (each for each in found if not is_dispatch(each))
        ordered = sorted(written, key=lambda definition: (definition.prelude, definition.name))
        return list(dict.fromkeys(each.operator or name_of(each) for each in ordered))

    def go_on(self) -> None:
        """Allow as many steps again."""
        self.limit += self._allowance

    def go_to(self, number: int) -> None:
        self.number = max(0, min(number, len(self.frames) - 1))

    @property
    def pace(self) -> Pace:
        return self.frames.pace

    def set_pace(self, pace: Pace) -> None:
        """Go to the frame of that pace which holds the present step."""
        self._reframe(pace, self.frames.folded)

    def set_folded(self, names: Iterable[str]) -> None:
        """Fold just these functions, which `definitions` lists, and stay at the same step."""
        self._reframe(self.pace, frozenset(names))

    def _reframe(self, pace: Pace, folded: frozenset[str]) -> None:
        before = self.frame
        frames = Frames(before.history, pace, folded)
        while frames.advance(limit=0):  # over the steps already made, and no others
            pass
        number = len(frames) - 1 if before.error else frames.number_at(before.position)
        self.frames, self.number = frames, number

    def look_ahead(self) -> None:
        """At the last known frame, find more that are quick and have no effect. So the length of
        a short run is known from the start."""
        deadline = time.monotonic() + _AHEAD_SECONDS
        horizon = self.frame.position + _AHEAD_STEPS
        going = self.number + 1 == len(self.frames)
        while going and self.frames.scanned < horizon and time.monotonic() < deadline:
            going = self.frames.advance(self.limit, looking=True)

    def catch_up(self) -> None:
        """If a move was dropped within a long frame, end that frame there and go to it."""
        if self.number + 1 == len(self.frames):
            while self.number + 1 == len(self.frames) and self.frames.advance(limit=0):
                pass
            self.go_to(self.number + 1)

    def into(self) -> Move:
        return self._until(lambda frame: True)

    def over(self) -> Move:
        """The next step with all that it waits for, or if it calls a definition, the whole call."""
        focus = _Evaluation.at_focus(self.frame.machine)
        yield from self.into()
        step = self.frame.step
        arrived = focus.finished if step and step.definition else focus.resumed
        if not arrived(self.frame):
            yield from self._until(arrived)

    def out(self) -> Move:
        """Finish the evaluation of the stack at the focus."""
        return self._until(_Evaluation.at_focus(self.frame.machine).finished)

    def to_use(self, name: str) -> Move:
        return self._until(lambda frame: any(step.definition == name for step in frame.steps))

    def to_end(self) -> Move:
        self.go_to(len(self.frames))
        return self._until(lambda frame: False)

    def _until(self, arrived: Callable[[Frame], bool]) -> Move:
        while True:
            going = True
            while going and self.number + 1 == len(self.frames):
                going = self.frames.advance(self.limit)
                yield
            if self.number + 1 == len(self.frames):
                return
            self.number += 1
            if arrived(self.frame):
                return
            yield
