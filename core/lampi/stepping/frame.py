"""One picture of a run: its steps, its sentence, and the lines before and after it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile
from operator import eq
from typing import Literal

from lampi.errors import LampiError
from lampi.machine.machine import Machine
from lampi.printing import render
from lampi.stepping.calls import Event, Place, Reason
from lampi.stepping.graph import Key
from lampi.stepping.history import History
from lampi.stepping.lines import TESTING, Range, Written, with_guard
from lampi.stepping.steps import Step
from lampi.stepping.titles import Titles

Pace = Literal["equations", "rules", "every rule"]

LINE_WIDTH = 1200
_SUBSTITUTION = Reason("β", "each name stands for what it is bound to")


@dataclass(frozen=True, slots=True)
class Line:
    """A state as a line of a calculation. `marks` are the ranges of `text`, as for slices, that a
    step rewrote or is about to. `reason` leads to it from the line before, and `why` is what
    needed that step; both are empty for the first line."""

    text: str
    marks: tuple[Range, ...] = ()
    reason: str = ""
    why: str = ""


@dataclass(frozen=True, slots=True)
class Question:
    """What a student may be asked before a frame is shown. The `places` are ranges of `text`, the
    line before, and may nest. `equations` is empty if the step uses none."""

    text: str
    places: tuple[Range, ...]
    place: Range  # the right one
    equations: tuple[str, ...]
    equation: str | None


@dataclass(frozen=True)
class Frame:
    """One picture of a run. Frame 0 is the start, and a run that fails has its error last."""

    history: History
    pace: Pace
    number: int
    position: int  # machine steps made so far
    steps: Sequence[Step] = ()  # those since the frame before
    lead: int = 0  # which of them the frame is about
    since: int = 0  # the position at which the frame before began
    fold: tuple[str, Place] | None = None  # if the frame is a whole call of a folded function
    last: bool = False
    error: LampiError | None = None

    @property
    def step(self) -> Step | None:
        return self.steps[self.lead] if self.steps else None

    @property
    def summary(self) -> str | None:
        """The folded function, if the frame is a whole call of one."""
        return self.fold[0] if self.fold else None

    @property
    def rule(self) -> str:
        """A word for the frame: the machine's rule, or at the pace of equations its kind."""
        if self.error or not self.number:
            return "error" if self.error else "start"
        if self.reason and (self.summary or self.pace == "equations"):
            return self.reason.kind
        return self.step.rule if self.step else "start"

    @property
    def reason(self) -> Reason | None:
        """The equation or primitive used, and why. None where the line is as it was."""
        if self.fold:
            name, (stack, _) = self.fold
            return Reason("folded", f"{name}, folded to one step", place=stack, result=stack)
        if self.steps:
            return self._event.reason
        return _SUBSTITUTION if self.number and not self.error else None

    @property
    def explanation(self) -> str:
        """A sentence on all that the frame does."""
        return self._sentence or self.steps[self.lead].explanation

    @property
    def wording(self) -> str:
        """The explanation, with mentions of its binders."""
        return self._sentence or self.steps[self.lead].wording

    @property
    def _sentence(self) -> str | None:
        if self.error:
            return self.error.message
        if self.summary:
            return f"{self.summary} is folded, so its call is evaluated in one step."
        if self.reason and self.pace == "equations":
            return str(self.reason)
        return None if self.steps else "The term is wound into a stack."

    @property
    def folded(self) -> Sequence[Step]:
        """The steps that the explanation does not tell."""
        return self.steps if self._sentence else self.steps[1:]

    @property
    def machine(self) -> Machine:
        """The state. It is only lent, until another state or line is asked for."""
        return self.history.state(self.position)

    @property
    def printed(self) -> str:
        return self.history.world.printed(self.position)

    @cached_property
    def before(self) -> Line | None:
        """The line before, with the part marked that this frame rewrites. None for frame 0.

        Ask for it before `line`, and for that before `machine`, and no step is replayed twice.
        """
        if not self.number:
            return None
        if not self.steps and not self.error:
            return Line(as_written(self.history, LINE_WIDTH))
        place = self.reason and self.reason.place
        return Line(self._before.text, tuple(self._before.places.get(place, ())))

    @cached_property
    def line(self) -> Line:
        """The line now, with the part marked that has changed.

        A long one is cut, and a local function is only named once it has been shown. While a guard
        is at work, its state follows as a comment.
        """
        return self._line(LINE_WIDTH, self._known(self._start))

    @property
    def whole_line(self) -> Line:
        """As `line`, but with nothing left out or added: it is source."""
        return self._line(None, 0)

    def question(self) -> Question | None:
        """None if the frame rewrites nothing that shows in the line before."""
        reason = self.reason
        if reason is None or not self.steps or not self._before.places.get(reason.place):
            return None
        text, places, work, *_ = self._before
        ranges = {each for key in (*work, reason.place) for each in places.get(key, ())[:1]}
        equations = reason.function.equations() if reason.function else []
        equations = equations if reason.text in equations else []
        return Question(
            text,
            tuple(sorted(ranges, key=lambda each: (each[0], -each[1]))),
            places[reason.place][0],
            tuple(equations),
            reason.text if equations else None,
        )

    def titles(self) -> Titles:
        """They are lent with the `machine`."""
        line = self.history.line(self.position, LINE_WIDTH, self._known(self._start))
        return Titles(self.history.graph(self.position), line.names, self.history.numbering)

    @property
    def _start(self) -> int:
        return self.position - len(self.steps)

    @property
    def _at(self) -> int:
        """The position from which the leading step is made."""
        return self._start + self.lead

    @property
    def _event(self) -> Event:
        return self.history.events[self._at]

    def _known(self, start: int) -> int:
        """The binders whose ids are less were there before the frame that starts here."""
        return self.history.steps[start].first_binder if 0 < start < self.position else 0

    @cached_property
    def _before(self) -> Written:
        place = self.reason and self.reason.place
        return self._write(self._at, place, LINE_WIDTH, self._known(self.since))

    def _write(self, position: int, about: Key | None, width: int | None, known: int) -> Written:
        history = self.history
        line = history.line(position, width, known)
        if about is None or width is None or not line.lacks(about):
            return line
        return with_guard(line, history.state(position), history.graph(position), about, width)

    def _line(self, width: int | None, known: int) -> Line:
        if not self.number:
            return Line(as_written(self.history, width))
        if (reason := self.reason) is None:
            return Line(self._write(self.position, None, width, known).text)
        # The steps that follow the leading one may use up its result, which then cannot be marked,
        # or settle its guard. So a line that is not cut is also written as that step leaves it.
        is_whole = width and self.steps and self._before.passed is not None
        made = self._write(self._made if is_whole else self.position, reason.result, width, known)
        line = self._write(self.position, None, width, known)
        if made.text == line.text or made.text.startswith(line.text + TESTING):
            line = made
        marks = line.places.get(reason.result, ())
        if not marks and width and self.steps:
            marks = _difference(self._before.text, line.text)
        return Line(line.text, tuple(marks), str(reason), reason.why)

    @property
    def _made(self) -> int:
        """The position after the leading step, and those that complete it."""
        if self.summary:
            return self.position
        later = reversed(range(self._at + 1, self.position))
        return 1 + next((n for n in later if self.history.events[n].completes), self._at)


def _difference(before: str, now: str) -> list[Range]:
    """The words of `now` between those that both begin with, and those that both end with."""
    old, new = before.split(" "), now.split(" ")
    start = sum(takewhile(bool, map(eq, old, new)))
    end = len(new) - sum(takewhile(bool, map(eq, old[start:][::-1], new[start:][::-1])))
    left = sum(len(word) + 1 for word in new[:start])
    return [(left, left + len(" ".join(new[start:end])))] if start < end else []


def as_written(history: History, width: int | None) -> str:
    return render(history.term, width=width, equations=True).text
