"""A run as a reader sees it: a row of frames, each a step and the minor steps it caused."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from lampi.errors import LampiError
from lampi.machine.explain import listed
from lampi.machine.machine import Machine
from lampi.machine.steps import Step
from lampi.stepping.history import History


@dataclass(frozen=True, slots=True)
class Frame:
    """One picture of a run. Frame 0 is the start, and a run that fails has its error last."""

    history: History
    number: int
    position: int  # machine steps made so far
    steps: Sequence[Step]  # those since the frame before: the one it is about, then folded ones
    summary: bool = False  # it stands for a stretch of the prelude's work, not for one step
    last: bool = False
    error: LampiError | None = None

    @property
    def step(self) -> Step | None:
        return self.steps[0] if self.steps else None

    @property
    def rule(self) -> str:
        if self.step is None:
            return "error" if self.error else "start"
        return "prelude" if self.summary else self.step.rule

    @property
    def explanation(self) -> str:
        if self.step is None:
            return self.error.message if self.error else "The term is wound into a stack."
        if not self.summary:
            return self.step.explanation
        names = self.inside
        return f"{listed(names)} {'go' if names[1:] else 'goes'} on, inside the prelude."

    @property
    def wording(self) -> str:
        """The explanation, with mentions of its binders."""
        return self.step.wording if self.step and not self.summary else self.explanation

    @property
    def inside(self) -> list[str]:
        """The prelude definitions whose insides are folded here."""
        names = (step.prelude for step in self.steps[not self.summary :] if not step.bookkeeping)
        return list(dict.fromkeys(filter(None, names)))

    @property
    def folded(self) -> Sequence[Step]:
        """The steps that the explanation does not tell."""
        return self.steps if self.summary else self.steps[1:]

    @property
    def machine(self) -> Machine:
        """The state. It is only lent, until that of another frame is asked for."""
        return self.history.state(self.position)

    @property
    def printed(self) -> str:
        return self.history.world.printed(self.position)


class Frames:
    """The frames of a history that are known so far, and the means to find more."""

    def __init__(self, history: History, *, every_rule: bool = False) -> None:
        self.history = history
        self.every_rule = every_rule
        self._ends = [0]  # the position of each frame
        self.scanned = 0  # the steps before this position are in a frame, or in the one to come
        self._entered = False  # whether the frame to come has gone into the prelude

    def __len__(self) -> int:
        return len(self._ends) + (self.complete and self.history.error is not None)

    def __getitem__(self, number: int) -> Frame:
        history, ends = self.history, self._ends
        last = self.complete and number == len(self) - 1
        if last and history.error:
            return Frame(history, number, ends[-1], (), last=True, error=history.error)
        start = ends[max(number - 1, 0)]
        steps = history.steps[start : ends[number]]
        summary = bool(steps) and not self.every_rule and self._in_prelude(start)
        return Frame(history, number, ends[number], steps, summary, last)

    @property
    def complete(self) -> bool:
        return self.history.complete and self._ends[-1] == len(self.history.steps)

    def number_at(self, position: int) -> int:
        """The frame that holds the step into `position`, or else the latest one."""
        return min(bisect_left(self._ends, position), len(self._ends) - 1)

    def advance(self, limit: int, *, looking: bool = False) -> bool:
        """Work on the next frame for one step. False if the end or the step limit forbids it.

        Finding where a frame ends means making the step after it, but never one with an effect.
        When `looking`, a frame does not begin with an effect either.
        """
        position, steps = self.scanned, self.history.steps
        begun = position > self._ends[-1]
        if position == len(steps) < limit:
            self.history.extend(looking=looking or begun)
        known = position < len(steps)
        if begun and not (known and self._folds(position)):
            self._entered = False
            self._ends.append(position)
        elif known and self.every_rule:
            self.scanned += 1
            self._ends.append(self.scanned)
        elif known:
            self.scanned += 1
        return begun or known

    def walk(self, limit: int, *, looking: bool = False) -> Iterator[Frame]:
        """Every frame from the start. If they stop short of the end, none is marked `last`."""
        number, going = 0, True
        while going:
            going = self.advance(limit, looking=looking)
            while number < len(self):
                yield self[number]
                number += 1

    def _folds(self, position: int) -> bool:
        """Whether a step joins the frame before it.

        The prelude's work joins the call that began it. When it goes on after a step of the
        reader's own code, it gets a frame, so that the effect of that step can be seen first.
        """
        step, leading = self.history.steps[position], self.history.steps[self._ends[-1]]
        if step.bookkeeping or not self._in_prelude(position):
            return step.bookkeeping
        self._entered |= bool(leading.prelude) or leading.definition == step.prelude
        return self._entered

    def _in_prelude(self, position: int) -> bool:
        """An effect is always shown, wherever it is written."""
        history = self.history
        return bool(history.steps[position].prelude) and not history.world.had_effect(position)


def frames(machine: Machine, limit: int, *, every_rule: bool = False) -> Iterator[Frame]:
    """Run a wound machine frame by frame, for at most `limit` steps."""
    return Frames(History(machine), every_rule=every_rule).walk(limit)
