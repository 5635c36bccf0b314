"""When two heads are the same, and which of their parts must then be compared."""

from __future__ import annotations

from typing import Any

from lampi.check.semantics import ranks
from lampi.check.semantics.evaluation import project, under, unnamed
from lampi.check.semantics.reduction import constructed, halves_of
from lampi.check.semantics.state import State
from lampi.check.semantics.values import (
    Applied,
    Case,
    Fix,
    Forced,
    Projection,
    Thunk,
    Value,
    Variable,
)
from lampi.terms.core import (
    Constructor,
    Definition,
    Lit,
    Numeral,
    Prim,
    Record,
    RecordType,
    Term,
    Universe,
)
from lampi.terms.traverse import same


def same_call(state: State, left: Applied, right: Applied) -> bool:
    return len(left.arguments) == len(right.arguments) and same_head(state, left.head, right.head)


def same_head(state: State, left: Any, right: Any) -> bool:
    """Whether two heads are the same name, literal or binding."""
    if left is right:
        return True
    if type(left) is not type(right):
        return False
    if type(left) in (Lit, Numeral, Record, RecordType, Universe):
        return same(left, right)
    if type(left) is Prim:
        return bool(left.primitive is right.primitive)
    if type(left) is Fix:
        return left.letrec is right.letrec and left.env is right.env and left.place == right.place
    if type(left) is Definition and left.name == right.name:
        from lampi.terms.digest import same_definition

        return state.unfinished.isdisjoint([left, right]) and same_definition(left, right)
    return False


def numeral_parts(left: Applied, right: Applied) -> tuple[Value, Value] | None:
    """A numeral that meets a constructor is taken apart."""
    if {type(left.head), type(right.head)} != {Numeral, Constructor}:
        return None
    first, second = constructed(left), constructed(right)
    return (first, second) if first and second and first.head is second.head else None


def parts(state: State, built: Forced, other: Value) -> list[tuple[Value, Value]]:
    """The fields of a record or pair that is written out, each with that field of the other."""
    if type(built) is not Applied:
        return []
    head, arguments = built.head, built.arguments
    if type(head) is Record:
        projections = [project(other, label) for label in head.labels]
        return list(zip(arguments[1:], projections, strict=False))
    halves = halves_of(state, head) if len(arguments) == 4 else []
    return [
        (own, Applied(half, (*arguments[:2], other), (True, True, False)))
        for own, half in zip(arguments[2:], halves, strict=False)
    ]


def cases(left: Applied, right: Applied) -> tuple[Applied, Applied] | None:
    """The matches at which two calls are stuck. Two recursive calls are not opened: it would
    never end."""
    opened = [(side.step and side.step.case) or side for side in (left, right)]
    if opened == [left, right] or (
        ranks.is_recursive(left.head) and ranks.is_recursive(right.head)
    ):
        return None
    return opened[0], opened[1]


def corresponding(left: object, right: object) -> list[tuple[Value, Value]] | None:
    """The pairs of parts that must agree for two stuck heads to be equal."""
    match left, right:
        case Projection() as a, Projection() as b if a.field.label == b.field.label:
            return [(a.record, b.record)]
        case Case() as a, Case() as b:
            return [(a.scrutinee, b.scrutinee), *_branches(a, b)]
        case Fix() as a, Fix() as b if _shape(a) == _shape(b):
            names = unnamed(len(a.letrec.bindings))
            envs = under(a.env, names), under(b.env, names)
            return [
                (Thunk(x.value, envs[0]), Thunk(y.value, envs[1]))
                for x, y in zip(a.letrec.bindings, b.letrec.bindings, strict=True)
            ]
    return None


def _shape(fix: Fix) -> tuple[int, int]:
    return fix.place, len(fix.letrec.bindings)


def _branches(left: Case, right: Case) -> list[tuple[Value, Value]]:
    bodies = [{each.constructor: each.body for each in c.match.branches} for c in (left, right)]
    pairs: list[tuple[Value, Value]] = []
    for constructor in bodies[0] | bodies[1]:
        fields = unnamed(len(constructor.fields))
        first = _branch(left, bodies[0].get(constructor), fields)
        second = _branch(right, bodies[1].get(constructor), fields)
        pairs += [(first, second)] if first and second else []
    if left.match.default and right.match.default:
        pairs.append((Thunk(left.match.default, left.env), Thunk(right.match.default, right.env)))
    return pairs


def _branch(case: Case, body: Term | None, fields: list[Variable]) -> Value | None:
    if body is not None:
        return Thunk(body, under(case.env, fields))
    return Thunk(case.match.default, case.env) if case.match.default else None
