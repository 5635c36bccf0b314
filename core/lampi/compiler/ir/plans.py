"""What the passes work out about a procedure."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any

from lampi.compiler.ir import Expression, Lambda, Procedure, Variable


class Ending(Enum):
    """What an evaluation does once it has forced the arguments that it surely forces."""

    QUIET = auto()
    """It forces no other, and cannot fail."""

    UNKNOWN = auto()

    NEVER = auto()
    """It does not return: the first guess for a recursive call."""


@dataclass(frozen=True, slots=True)
class Demand:
    """The places of the parameters that are forced first, in order, with the kind each must be."""

    order: tuple[tuple[int, type], ...] = ()
    ending: Ending = Ending.QUIET


@dataclass(frozen=True, slots=True)
class Signature:
    """The types, each int, float or bool, of a function that is nothing but arithmetic."""

    parameters: tuple[type, ...]
    result: type
    constants: dict[Procedure, type]  # those that it or its callees mention


@dataclass(slots=True, eq=False)
class Unit:
    """Procedures that need each other, compiled together."""

    procedures: Sequence[Procedure]
    finished: bool = False  # the passes are done with it


@dataclass(slots=True, eq=False)
class Plan:
    unit: Unit
    parameters: Sequence[Variable]
    body: Expression
    kept: Sequence[int] = ()  # the places of these parameters among those that it is written with
    recursive: bool = False
    demand: Demand = field(default_factory=Demand)
    signature: Signature | None = None
    needed: frozenset[int] = frozenset()  # if it has a signature: those it needs, in any order
    derived: dict[object, Any] = field(
        default_factory=dict
    )  # what back ends keep, each by its own key
    native: Any = None  # its machine code, once it has some


def plan_of(procedure: Procedure) -> Plan:
    assert procedure.plan is not None
    return procedure.plan


def plan_strictly(
    procedure: Procedure, parameters: Sequence[Variable], body: Expression, order: Iterable[int]
) -> None:
    """For a procedure that is written in this form, and evaluates all its arguments in `order`."""
    demand = Demand(tuple((place, object) for place in order))
    procedure.simplified = Lambda(parameters, body)
    procedure.plan = Plan(Unit([procedure], finished=True), parameters, body, demand=demand)


Callers = dict[Procedure, list[Procedure]]
"""For each procedure of a unit, those of the unit that mention it."""
