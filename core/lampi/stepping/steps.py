"""The record of one step, which the stepper, the trace and the exported page all read."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Step:
    """It holds ids and words alone, so a long history keeps no state alive."""

    rule: str
    explanation: str
    wording: str  # the same with mentions, from which a picture gives binders their subscripts
    bookkeeping: bool = False  # it tidies up after an earlier step
    stack: int | None = None  # the id of the stack that it rewrote, or went on to
    binder: int | None = None  # the id of the binder that it was about
    definition: str | None = None  # the definition that it unfolded or used
    first_stack: int = 0  # a stack with this id or a greater one did not exist before the step
    first_binder: int = 0
