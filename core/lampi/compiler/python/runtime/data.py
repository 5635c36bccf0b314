"""Constructors, records and numerals at run time, and the data that primitives hand back."""

from __future__ import annotations

from lampi.compiler.ir import arity_of, record_tag
from lampi.compiler.python.runtime.thunks import Thunk, Unsupported, Value
from lampi.terms.core import Constructor, Lit, Numeral, Record, Term, spine
from lampi.terms.known import BOOL, FALSE, SUCC, TRUE, ZERO


def constructor_value(constructor: Constructor) -> Value:
    """The value of a constructor with no fields."""
    return constructor is TRUE if constructor.data is BOOL else (constructor,)


def tag_of(value: Value) -> object:
    if type(value) is bool:
        return TRUE if value else FALSE
    return value[0] if type(value) is tuple else None


def select(record: Value, label: str, _: object) -> Value:
    """A field of a record that has been forced."""
    if type(record) is list:
        record = record[0]
    return record[record[0].places[label]]


def numeral(number: int, _: object = None) -> Value:
    """A Nat that unfolds as it is needed."""
    return (SUCC, [None, _count_down, number - 1]) if number else (ZERO,)


def _count_down(thunk: Thunk) -> Value:
    return numeral(thunk[2])


def compact_number(value: Value) -> int | None:
    """The number that a part of a `numeral` stands for."""
    return value[2] if type(value) is list and value[1] is _count_down else None


def load(term: Term) -> Value:
    """The value of closed data, or a thunk for it."""
    if isinstance(term, Constructor) and not term.arity:
        return constructor_value(term)
    return term.value if isinstance(term, Lit) else [None, _load, term]


def _load(thunk: Thunk) -> Value:
    term, thunk[2] = thunk[2], None
    head, applications = spine(term)
    if isinstance(term, Numeral):
        return numeral(term.value)
    if isinstance(head, Constructor | Record):
        erased, arity = arity_of(head)
        if len(applications) == arity:
            fields = [load(each.argument) for each in applications[erased:]]
            if isinstance(head, Record):
                return record_tag(head.labels), *fields
            return (head, *fields) if fields else constructor_value(head)
    raise Unsupported
