"""The steps that a function is made of, between `generate`, which lists them, and `emit`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from lampi.compiler.ir import Kind
from lampi.compiler.native.llvm.writer import Word


class TooLarge(Exception):
    """Native code for this would take too long to make, or too much room at once."""


@dataclass(slots=True, eq=False)
class Register:
    """Holds a value. Forcing it puts the value of its thunk in the same register."""

    kind: Kind = None  # what is known of it from the start
    constant: Word | None = None


@dataclass(slots=True, eq=False)
class Do:
    """`write(function, *inputs)` writes some instructions, and gives the word for `target`.

    A step with a target is left out if nothing reads that.
    """

    write: Callable[..., Any]
    inputs: Sequence[Register]
    target: Register | None = None
    needed: bool = False  # even so


@dataclass(slots=True, eq=False)
class Branch:
    """`choose(function, labels, *inputs)` goes to the label of an arm. The word that it gives is
    put in `target` on the first arm only, which is a fast path."""

    choose: Callable[..., Any]
    inputs: Sequence[Register]
    arms: Sequence[list[Step]]
    target: Register | None = None
    live: frozenset[Register] = field(default_factory=frozenset)  # afterwards


@dataclass(slots=True, eq=False)
class Call:
    """With no target, a tail call. With no code, the first value is a function, and has it."""

    code: Word | None
    values: Sequence[Register]
    target: Register | None
    point: int | None = None  # if not the usual one
    live: frozenset[Register] = field(default_factory=frozenset)  # afterwards, so in its frame


@dataclass(slots=True, eq=False)
class Give:
    """Return an evaluated value. With none, give up."""

    value: Register | None


Step = Do | Branch | Call | Give


def find_live(steps: list[Step], live: frozenset[Register]) -> frozenset[Register]:
    """The registers that are read in or after `steps`, given those that are read after them.

    A frame saves no others, so it keeps no consumed stream alive.
    """
    kept = []
    for step in reversed(steps):
        reads: Sequence[Register]
        if isinstance(step, Do):
            if step.target and step.target not in live and not step.needed:
                continue
            live, reads = live - {step.target}, step.inputs
        elif isinstance(step, Branch):
            step.live = live
            first, *others = [find_live(arm, live) for arm in step.arms]
            live, reads = (first - {step.target}).union(*others), step.inputs
        elif isinstance(step, Call):
            live = step.live = live - {step.target} if step.target else frozenset()
            reads = step.values
        else:
            live, reads = frozenset(), [step.value] if step.value else []
        live |= {each for each in reads if each.constant is None}
        kept.append(step)
    steps[:] = reversed(kept)
    return live
