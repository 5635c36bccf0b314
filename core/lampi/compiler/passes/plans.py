"""What the passes work out about a procedure, and the code that a group of them becomes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from types import CodeType
from typing import Any

from lampi.compiler.passes.ir import Expression, Procedure, Variable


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

    @property
    def inputs(self) -> tuple[type, ...]:
        """Native code takes the values of the constants after its arguments."""
        return *self.parameters, *self.constants.values()


@dataclass(slots=True, eq=False)
class Unit:
    """Procedures that need each other, compiled together. It is finished once it has `code`."""

    procedures: Sequence[Procedure]
    code: CodeType | None = None
    constants: dict[str, Any] = field(default_factory=dict)  # by their names in the code
    mentions: dict[Procedure, None] = field(default_factory=dict)
    shared: dict[Procedure, None] = field(default_factory=dict)  # constants it reads as globals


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
    captures: Sequence[Procedure] = ()  # if it is a constant: the others that its thunk holds
    native: Any = None  # its machine code, once it has been hot


def plan_of(procedure: Procedure) -> Plan:
    assert procedure.plan is not None
    return procedure.plan


def signature_of(procedure: Procedure) -> Signature:
    signature = plan_of(procedure).signature
    assert signature is not None
    return signature


Callers = dict[Procedure, list[Procedure]]
"""For each procedure of a unit, those of the unit that mention it."""
