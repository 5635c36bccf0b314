"""A run that is to be written to a file, with all that the file says of it."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import islice

from lampi.stepping.frame import Frame, Pace
from lampi.stepping.frames import Frames
from lampi.stepping.stepper import Stepper


@dataclass(frozen=True, slots=True)
class Run:
    stepper: Stepper
    title: str
    type: str | None = None
    definitions: str = ""  # their source
    looking: bool = False  # if so, it stops short of any effect that has not been run

    def frames(self, pace: Pace, most: int) -> list[Frame]:
        """The first `most`. If they stop short of the end, none is marked `last`."""
        frames = Frames(self.stepper.frames.history, pace, self.stepper.frames.folded)
        found = islice(frames.walk(self.stepper.limit, looking=self.looking), most)
        # Only the end of the walk tells that a frame is the last, so each is fetched again.
        return [frames[frame.number] for frame in list(found)]
