"""What a primitive is, and the few whose rule is part of each engine."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any


class Passing(Enum):
    """How a primitive gets its explicit arguments. It asks for them by need, left to right."""

    SCALARS = auto()
    """`function(*values)` on the Python values of literals, giving a scalar or a bool."""

    TERMS = auto()
    """`world.call(primitive, terms)` on whole normal forms, giving a closed term."""

    CONTROL = auto()
    """It steers evaluation, so each engine has a rule for it."""


@dataclass(frozen=True, slots=True, eq=False)
class Primitive:
    """An operation that is not written in lampi. It fails by raising a `LampiError`.

    An `action`, given all its arguments, is a value like a constructor's until it is run.
    """

    name: str
    implicit: int  # the type arguments that come first, and are never needed
    explicit: int
    passing: Passing
    function: Callable[..., Any] | None = None
    action: bool = False
    foreign: str | None = None  # the Python name, for one that a user declared
    total: bool = False  # it cannot fail on arguments of its type
    # What an engine calls in place of `function`, if it need not read its text: see `rope.py`.
    # It takes ropes as well as scalars, and may give one. `function` does neither.
    on_ropes: Callable[..., Any] | None = None
    # Worked out once, since the machine reads them at every step.
    arity: int = field(init=False)
    places: tuple[int, ...] = field(init=False)  # of the explicit arguments

    def __post_init__(self) -> None:
        object.__setattr__(self, "arity", self.implicit + self.explicit)
        object.__setattr__(self, "places", tuple(range(self.implicit, self.arity)))


def _control(name: str, implicit: int, explicit: int, *, action: bool = False) -> Primitive:
    return Primitive(name, implicit, explicit, Passing.CONTROL, action=action, total=True)


SEQ = _control("seq", 2, 2)  # {A B} a b
RUN_ST = _control("runST", 1, 1)  # {A} (λ{s}. action), or the bare action
PURE = _control("pure", 2, 1, action=True)  # {s A} a
BIND = _control("bind", 3, 2, action=True)  # {s A B} action next
NEW_REF = _control("newRef", 2, 1, action=True)  # {s A} a
READ_REF = _control("readRef", 2, 1, action=True)  # {s A} ref
WRITE_REF = _control("writeRef", 2, 2, action=True)  # {s A} ref a

# `letrec r = refCell {s A} a in …` is how a state that holds a reference unwinds: the binder is
# the cell, and `r` the reference. Checked source cannot name it.
REF_CELL = _control("refCell", 2, 1)

CONTROL = (SEQ, RUN_ST, PURE, BIND, NEW_REF, READ_REF, WRITE_REF, REF_CELL)
