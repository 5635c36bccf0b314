"""Values that are stuck, and the destructors that can get stuck. Only general code has them.

A neutral value is `(NEUTRAL, head, arguments, retry)`. Its head is a term, the level of an open
binder, `(Member, group)`, `(Match, scrutinee, branches)`, `(Field, record)`, or `(value,)` for one
that is applied and is no function.

What is only folded (a recursive name, or a primitive met under a binder) is neutral too, with a
thunk in `retry` for its value. Outside binders `need` goes on to that. So work that was stopped
under a binder can be shared with the parts of a result that lie outside it.

A match, field or application that does not fit its value is folded under a binder, and no error:
a well-typed term has such things in the impossible branches of a stuck match.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from lampi.compiler.runtime.closures import TAILS, Code, Entries, entries, is_function, later
from lampi.compiler.runtime.data import describe_value, tag_of
from lampi.compiler.runtime.thunks import BUSY, RUN, Labels, Thunk, Value, force, ill_typed
from lampi.terms import failures
from lampi.terms.core import Definition, Field, Match, Prim

Arguments = tuple[Any, Value, bool] | None
"""A linked list from the last to the first: (earlier arguments, argument, whether implicit)."""


@dataclass(frozen=True, slots=True)
class Member:
    """One binder of a recursive group."""

    names: tuple[str, ...]
    place: int


def spine_entries(extend: Code, short_cut: Code | None = None) -> Entries:
    """The entries of a value that `extend(value, argument, implicit)` applies."""

    def explicit(value: Value, argument: Value, _tails: int) -> Value:
        return extend(value, argument, False)

    def implicit(value: Value, argument: Value, _tails: int) -> Value:
        return extend(value, argument, True)

    return implicit, *entries(short_cut or explicit, 1)[1:]


def _extend(value: Value, argument: Value, implicit: bool) -> Value:
    _, head, arguments, retry = value
    if retry is not None:
        retry = [None, _apply_unfolded, value, argument, implicit]
        if not RUN.get().under_binder:
            return retry
    return NEUTRAL, head, (arguments, argument, implicit), retry


def _apply_unfolded(thunk: Thunk) -> Value:
    _, _, function, argument, implicit = thunk
    function = need_function(need(function))
    thunk[2] = thunk[3] = None
    return later(function, argument, implicit)


def _call_neutral(value: Value, argument: Value, tails: int) -> Value:
    """A short cut for the usual case: a recursive function is called outside every binder."""
    function: Value = value[3][0] if type(value[3]) is list else None
    if not is_function(function) or function[0] is NEUTRAL or RUN.get().under_binder:
        return _extend(value, argument, False)
    return function[0][1](function, argument, function := (argument := (value := tails)))


NEUTRAL = spine_entries(_extend, _call_neutral)


def neutral(head: object, retry: Thunk | None = None) -> Value:
    return NEUTRAL, head, None, retry


def is_neutral(value: Value) -> bool:
    return type(value) is tuple and value[0] is NEUTRAL


def link(erased: int, explicit: Iterable[Value]) -> Arguments:
    arguments: Arguments = None
    for _ in range(erased):
        arguments = arguments, None, True
    for argument in explicit:
        arguments = arguments, argument, False
    return arguments


def unlink(arguments: Arguments) -> list[tuple[Value, bool]]:
    found = []
    while arguments is not None:
        arguments, argument, implicit = arguments
        found.append((argument, implicit))
    return found[::-1]


def stuck(head: Prim, explicit: Iterable[Value], retry: Thunk | None = None) -> Value:
    return NEUTRAL, head, link(head.primitive.implicit, explicit), retry


def need(value: Value) -> Value:
    """The weak head form. Outside binders it is never folded."""
    if type(value) is list:
        value = value[0] or force(value)
    # Names that only stand for each other make a cycle, which Brent's method finds.
    first = mark = None
    steps = 0
    while type(value) is tuple and value[0] is NEUTRAL and (retry := value[3]) is not None:
        if RUN.get().under_binder:
            break
        if retry is mark or retry is first:
            raise failures.needs_itself(_name(value[1]))
        steps += 1
        if not steps & (steps - 1):
            first, mark = first or retry, retry
        value = retry[0] or force(retry) if type(retry) is list else retry
    return value


def _name(head: Any) -> str:
    match head:
        case Definition():
            return head.name
        case (Member(names, place), _):
            return names[place]
    return "an expression"


def need_function(value: Value) -> Value:
    if type(value) is list:
        value = value[0] or force(value)
    if is_function(value):
        return value
    if RUN.get().under_binder:
        return neutral((value,), [value])
    raise ill_typed(lambda: failures.not_a_function(describe_value(value)))


OTHER = (None,)
"""What the branches of a match are given, to choose its default."""


def match(term: Match, scrutinee: Value, branches: Value, _: object = None) -> Value:
    """`branches` is a function from data to the value of its branch.

    The work is handed back as a thunk, so that the caller's frames do not wait as well.
    """
    return [None, _match, term, scrutinee, branches]


def _match(thunk: Thunk) -> Value:
    _, _, term, value, branches = thunk
    thunk[1:] = (BUSY,)
    if (run := RUN.get()).fuel is not None:
        run.spend()
    if type(value) is list:
        value = value[0] or force(value)
    tag = tag_of(value)
    if tag is NEUTRAL and (tag := tag_of(value := need(value))) is NEUTRAL:
        retry = value[3] and [None, _match_again, term, value, branches]
        return neutral((term, value, branches), retry)
    for branch in term.branches:
        if branch.constructor is tag:
            value = (tag,) if type(value) is bool else value
            break
    else:
        if term.default is None and run.under_binder:
            return neutral((term, value, branches), [None, _match_again, term, value, branches])
        if term.default is None:
            raise failures.no_branch(describe_value(value))
        value = OTHER
    return branches[0][1](branches, value, branches := (value := TAILS))


def _match_again(thunk: Thunk) -> Value:
    return match(thunk[2], thunk[3], thunk[4])


def select(term: Field, record: Value, _: object = None) -> Value:
    value = need(record)
    tag = tag_of(value)
    if tag is NEUTRAL:
        return neutral((term, value), value[3] and [None, _select_again, term, value])
    if isinstance(tag, Labels) and term.label in tag.places:
        return value[tag.places[term.label]]
    if RUN.get().under_binder:
        return neutral((term, value), [None, _select_again, term, value])
    raise failures.no_field(term.label, describe_value(value))


def _select_again(thunk: Thunk) -> Value:
    return select(thunk[2], thunk[3])
