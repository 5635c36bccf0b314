"""A run as a reader sees it: a row of frames, each a step and the minor steps that follow it.

There are three paces. At "every rule" a frame is one step of the machine. At "rules" the
bookkeeping joins the step that caused it. At "equations" a frame is one line of a calculation.
At the last two, a function that is folded takes one frame from its call to its value.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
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
PACES: tuple[Pace, ...] = ("equations", "rules", "every rule")

_LINE_WIDTH = 1200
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
            return Line(_as_written(self.history, _LINE_WIDTH))
        place = self.reason and self.reason.place
        return Line(self._before.text, tuple(self._before.places.get(place, ())))

    @cached_property
    def line(self) -> Line:
        """The line now, with the part marked that has changed.

        A long one is cut, and a local function is only named once it has been shown. While a guard
        is at work, its state follows as a comment.
        """
        return self._line(_LINE_WIDTH, self._known(self._start))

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
        line = self.history.line(self.position, _LINE_WIDTH, self._known(self._start))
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
        return self._write(self._at, place, _LINE_WIDTH, self._known(self.since))

    def _write(self, position: int, about: Key | None, width: int | None, known: int) -> Written:
        history = self.history
        line = history.line(position, width, known)
        if about is None or width is None or not line.lacks(about):
            return line
        return with_guard(line, history.state(position), history.graph(position), about, width)

    def _line(self, width: int | None, known: int) -> Line:
        if not self.number:
            return Line(_as_written(self.history, width))
        if (reason := self.reason) is None:
            return Line(self._write(self.position, None, width, known).text)
        # The steps that follow the leading one may use up its result, which then cannot be marked,
        # or settle its guard. So the line is also written as that step leaves it.
        made = self._write(self._made, reason.result, width, known)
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
        if self.summary or not self.steps:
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


def _as_written(history: History, width: int | None) -> str:
    return render(history.term, width=width, equations=True).text


def _winding_shows(history: History) -> bool:
    """Whether the first state, with its λs and `let`s paired, is another line than the term."""
    wound = history.line(0, _LINE_WIDTH, 0).text
    start, cut, _ = wound.partition("…")
    written = _as_written(history, _LINE_WIDTH)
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
