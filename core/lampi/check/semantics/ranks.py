"""What the checker notes about a definition, to decide when and in what order to unfold it."""

from __future__ import annotations

import sys
from collections.abc import Callable
from itertools import count

from lampi.check.semantics.state import State
from lampi.check.semantics.values import Fix, Forced, Variable, head_of
from lampi.terms.core import Constructor, DataType, Definition, Lam, Let, Match, Prim, Term
from lampi.terms.traverse import free_indices

_serials = count(1)


def enrol(definition: Definition) -> None:
    """Rank a finished definition above all that it uses."""
    definition.derived[rank] = next(_serials)


def rank(value: Forced) -> int:
    head = head_of(value)
    serial: int = head.derived.get(rank, 0) if type(head) is Definition else sys.maxsize
    return serial


def unfold_by(definition: Definition, equations: Callable[[], Term | None]) -> None:
    """Have types unfold a definition to what `equations` gives, which must have the same values.

    A loop takes constant space, but an induction needs `length (x :: xs)` to be `1 + length xs`.
    """
    definition.derived[unfold_by] = equations


def value_in_types(definition: Definition) -> Term | None:
    equations = definition.derived.get(unfold_by)
    return equations() if equations else definition.value


def is_recursive(head: object) -> bool:
    if type(head) is Definition:
        return bool(head.group) or head.value is None or unfold_by in head.derived
    return type(head) is Fix


def is_rigid(state: State, head: object) -> bool:
    """Whether a name has no value to unfold."""
    if type(head) is Variable:
        return state.meaning(head) is None
    return type(head) is Definition and head.value is None and head not in state.values


def by_cases(head: object) -> bool:
    """Whether a function computes on its arguments, as opposed to abbreviating a term."""
    if type(head) is not Definition:
        return type(head) in (Fix, Prim)
    if head.value is None:
        return False
    if by_cases not in head.derived:
        body = head.value
        while isinstance(body, Lam | Let):
            body = body.body
        head.derived[by_cases] = is_recursive(head) or isinstance(body, Match)
    return bool(head.derived[by_cases])


def independent(state: State, name: Term) -> frozenset[Term]:
    """The Πs at the start of a finished name's type whose codomains ignore their argument."""
    if not isinstance(name, Definition | DataType | Constructor) or name in state.unfinished:
        return frozenset()
    if independent not in name.derived:
        found, type = [], name.type
        while isinstance(type, Lam):
            if not type.implicit and type.name != "_" and 0 not in free_indices(type.body):
                found.append(type)
            type = type.body
        name.derived[independent] = frozenset(found)
    result: frozenset[Term] = name.derived[independent]
    return result
