"""A run as a reader sees it: a row of frames, each a step and the minor steps that follow it.

There are three paces. At "every rule" a frame is one step of the machine. At "rules" the
bookkeeping joins the step that caused it. At "equations" a frame is one line of a calculation.
At the last two, a function that is folded takes one frame from its call to its value.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import replace

from lampi.machine.machine import Machine
from lampi.stepping.calls import Place
from lampi.stepping.frame import LINE_WIDTH, Frame, Pace, as_written
from lampi.stepping.history import History

PACES: tuple[Pace, ...] = ("equations", "rules", "every rule")


def _winding_shows(history: History) -> bool:
    """Whether the first state, with its λs and `let`s paired, is another line than the term."""
    wound = history.line(0, LINE_WIDTH, 0).text
    start, cut, _ = wound.partition("…")
    written = as_written(history, LINE_WIDTH)
    return not written.startswith(start) if cut else written != wound


class Frames:
    """The frames of a history that are known so far, and the means to find more."""

    def __init__(
        self, history: History, pace: Pace = "rules", folded: frozenset[str] = frozenset()
    ) -> None:
        self.history, self.pace, self.folded = history, pace, folded
        self._ends = [0]  # the position of each frame
        self._leads: list[int | None] = [None]  # that of its leading step
        self.scanned = 0  # the steps before this position are in a frame, or in the one to come
        self._lead: int | None = None  # of the frame to come
        self._fold: Place | None = None  # its folded call, while that is still being evaluated
        if pace == "equations" and _winding_shows(history):
            self._ends, self._leads = [0, 0], [None, None]

    def __len__(self) -> int:
        return len(self._ends) + (self.complete and self.history.error is not None)

    def __getitem__(self, number: int) -> Frame:
        history, ends = self.history, self._ends
        frame = Frame(history, self.pace, number, ends[min(number, len(ends) - 1)])
        last = self.complete and number == len(self) - 1
        if last and history.error:
            return replace(frame, last=True, error=history.error)
        if (lead := self._leads[number]) is None:
            return replace(frame, last=last)
        start, since = ends[number - 1], ends[max(number - 2, 0)]
        start = start if self._leads[number - 1] is not None else 0
        steps, fold = history.steps[start : ends[number]], self._folds(lead)
        return replace(frame, steps=steps, lead=lead - start, since=since, fold=fold, last=last)

    @property
    def complete(self) -> bool:
        done = self.history.complete and self.scanned == len(self.history.steps)
        return done and self._lead is None and self._ends[-1] == self.scanned

    def number_at(self, position: int) -> int:
        """The frame that holds the step into `position`, or else the latest one."""
        return min(bisect_left(self._ends, position), len(self._ends) - 1)

    def advance(self, limit: int, *, looking: bool = False) -> bool:
        """Work on the next frame for one step. False if the end or the step limit forbids it.

        Finding where a frame ends means making the step after it, but never one with an effect.
        When `looking`, a frame does not begin with an effect either.
        """
        position, steps = self.scanned, self.history.steps
        begun = self._lead is not None
        if position == len(steps) < limit:
            self.history.extend(looking=looking or begun)
        known = position < len(steps)
        if begun and not (known and self._joins(position)):
            self._ends.append(position)
            self._leads.append(self._lead)
            self._lead = None
        elif known:
            self.scanned += 1
            if not begun and (self.pace != "equations" or self.history.events[position].reason):
                fold = self._folds(position)
                self._lead, self._fold = position, fold[1] if fold else None
        elif self.history.complete:  # the run ends with steps that show in no line
            self._ends[-1] = position
        return begun or known

    def walk(self, limit: int, *, looking: bool = False) -> Iterator[Frame]:
        """Every frame from the start. If they stop short of the end, none is marked `last`."""
        number, going = 0, True
        while going:
            going = self.advance(limit, looking=looking)
            while number < len(self):
                yield self[number]
                number += 1

    def _folds(self, position: int) -> tuple[str, Place] | None:
        """The call of a folded function that begins with this step. Among equations it begins only
        once its arguments are ready, so that the work on them is seen."""
        event = self.history.events[position]
        found = [(event.calls, event.place)] if self.pace == "rules" else []
        if self.pace == "equations" and event.reason:
            function = event.reason.function
            found = [
                event.guard or (None, event.place),
                (function.name if function else None, event.place),
            ]
        return next(((name, place) for name, place in found if name and name in self.folded), None)

    def _joins(self, position: int) -> bool:
        """Whether a step is part of the frame before it. An effect or a write never is."""
        step, event = self.history.steps[position], self.history.events[position]
        shown = step.rule == "writeRef" or self.history.world.had_effect(position)
        if self.pace == "every rule" or shown:
            return False
        if call := self._fold:
            tidies = step.rule in ("collect", "sweep")
            if event.place == call or event.place.depth > call.depth or tidies:
                return True
        self._fold = None
        return event.reason is None if self.pace == "equations" else step.bookkeeping


def frames(machine: Machine, limit: int, pace: Pace = "rules") -> Iterator[Frame]:
    """Run a wound machine frame by frame, for at most `limit` steps."""
    return Frames(History(machine), pace).walk(limit)
