"""The whole state of the machine: the root stack, the focus, and what waits for the focus."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from lampi.limits import Limits
from lampi.machine.heap import Heap
from lampi.machine.stacks import Binder, Form, Stack
from lampi.terms.core import Term
from lampi.terms.world import World

Strategy = Literal["need", "name", "value"]
STRATEGIES: tuple[Strategy, ...] = ("need", "name", "value")


@dataclass(frozen=True, slots=True)
class Part:
    """A stack that belongs to a result, and where it lies in that result."""

    stack: Stack
    folded: bool = False  # under an open binder
    links: int = 0  # how far down a list or its like
    matches: frozenset[Term] = frozenset()  # the stuck matches whose branches it is in


@dataclass(slots=True)
class Normalising:
    """A frame that takes `whole` to its normal form, part by part."""

    whole: Stack
    part: Part
    todo: list[Part] = field(default_factory=list)
    room: int | None = None  # parts left to print; None for a primitive's argument
    weak: bool = False  # stop at the weak head form
    stuck: bool = False


@dataclass(slots=True)
class Running:
    """A frame under which the stack's head is an action to run, and no mere constructor."""

    io: bool
    started: bool = False


@dataclass(frozen=True, slots=True)
class Forcing:
    """By value, a frame under which an argument is evaluated first, or the side of `binder`."""

    binder: Binder | None


Frame = Stack | Normalising | Running | Forcing
"""A stack among the frames waits for its variable's right-hand side, or for a sub-stack."""


@dataclass(slots=True)
class State:
    heap: Heap
    root: Stack
    focus: Stack
    waiting: list[Frame]
    limits: Limits
    world: World
    calls: Callable[[], dict[Term, Term]] = dict  # those that the program's matches stand for
    strategy: Strategy = "need"
    folded: bool = False  # whether the focus is needed under an open binder
    steps: int = 0
    cycles: list[Binder] = field(default_factory=list)  # dead, and about to be swept
    next_sweep: int = 0
    outside: bool = False  # whether a primitive is at work in the world, leaving the state whole
    whole: bool = True  # false while rules are at work, and after an interrupt that cut one short


Rule = Callable[[State, Stack], None]
"""One rewriting of the state, given the focus. If it raises, it has changed nothing."""

Outcome = Rule | Stack | Form | None
"""What a look at a head finds: a rule to apply, a sub-stack to evaluate first, or its form.
None means that it has pushed a frame and moved the focus itself."""
