"""Types with one value. Any two terms of such a type are equal, and a hole of it fills itself."""

from __future__ import annotations

from lampi.check.semantics.evaluation import apply, domain, force, instantiate
from lampi.check.semantics.reduction import arity_and_result, whnf
from lampi.check.semantics.state import State
from lampi.check.semantics.values import (
    Applied,
    Case,
    Function,
    Projection,
    Thunk,
    Value,
    Variable,
    closed,
)
from lampi.terms import known
from lampi.terms.core import Constructor, Definition, Record, RecordType


def only_value(state: State, type: Value) -> Value | None:
    """The value of Unit, or of a pair or record whose parts have one value each."""
    state.spend()
    form = whnf(state, type)
    if not isinstance(form, Applied):
        return None
    if form.head is known.UNIT:
        return Applied(known.UNIT_VALUE)
    if form.head is known.PAIR:
        halves = [*filter(None, [only_value(state, each) for each in form.arguments])]
        pair = Applied(known.PAIR_VALUE, form.arguments, (True, True))
        return apply(state, pair, tuple(halves), (False, False)) if len(halves) == 2 else None
    if not isinstance(form.head, RecordType):
        return None
    record, telescope = Applied(Record(form.head.labels), (form,), (True,)), form.arguments[0]
    while isinstance(field := whnf(state, telescope), Function):
        if (value := only_value(state, domain(field))) is None:
            return None
        record = Applied(record.head, (*record.arguments, value), (*record.implicits, False))
        telescope = instantiate(state, field, value)
    return record


def type_of(state: State, value: Value) -> Value | None:
    """The type of a value, if its head tells. Conversion itself keeps no types."""
    value = force(state, value)
    if not isinstance(value, Applied):
        return None
    type: Value | None = None
    match value.head:
        case Variable() as variable:
            type = variable.type
        case Definition(type=written) | Constructor(type=written) if written:
            type = closed(written)
        case Projection() as part if part.field.type:
            type = Thunk(part.field.type, part.env)
        case Case() as case if case.match.type:
            type = Thunk(case.match.type, case.env)
        case Record() if value.arguments:
            return value.arguments[0]
    for argument in value.arguments:
        if not (type and isinstance(function := whnf(state, type), Function)):
            return None
        type = instantiate(state, function, argument)
    return type


def is_singleton(state: State, type: Value) -> bool:
    """Whether a type has one value. A function that gives such a value is one too."""
    return only_value(state, arity_and_result(state, type)[1]) is not None
