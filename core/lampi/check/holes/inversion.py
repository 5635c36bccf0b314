"""Solving a hole that a function matches on, by the one case that gives the wanted result.

So `El ?t = Int` gives `?t = TInt`, and `?n + 1 = 3` gives `?n = Succ ?k`, and so on.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from lampi.check.holes.unification import Unifier
from lampi.check.semantics.evaluation import domain, instantiate
from lampi.check.semantics.failures import Mismatch
from lampi.check.semantics.occurrences import heads
from lampi.check.semantics.reduction import CANONICAL, blocker, stuck_matches, whnf
from lampi.check.semantics.state import State
from lampi.check.semantics.values import Applied, Function, Meta, Role, Unknown, Value, closed
from lampi.terms.core import Constructor, DataType

_LOOKAHEAD = 16  # constructors; a case that has not failed by then counts as possible


def invert(unifier: Unifier, left: Value, right: Value) -> None:
    state = unifier.state
    if hole := _matched_hole(state, left, right):
        match list(_possible_cases(state, *hole, left, right, _LOOKAHEAD)):
            case [(constructor, True)]:
                _suppose(unifier, *hole, constructor, left, right)
                return
    raise Mismatch(left, right)


def _matched_hole(state: State, left: Value, right: Value) -> tuple[Meta, Applied] | None:
    """The hole that one side waits to match on, and its data type, if the other is a result."""
    stuck, result = (right, left) if _is_canonical(state, left) else (left, right)
    meta = _scrutinee(state, stuck) if _is_canonical(state, result) else None
    type = meta and whnf(state, meta.type)
    if not (meta and isinstance(type, Applied) and isinstance(type.head, DataType)):
        return None
    if any(isinstance(head, Unknown) and head.meta is meta for head in heads(state, result)):
        return None
    return meta, type


def _possible_cases(
    state: State, meta: Meta, type: Applied, left: Value, right: Value, lookahead: int
) -> Iterator[tuple[Constructor, bool]]:
    """The constructors that the hole may start with, and whether each lets both sides compute."""
    assert isinstance(type.head, DataType)
    for constructor in type.head.constructors:
        mark, trial = len(state.trail), Unifier(state)
        fits = trial.attempt(partial(_suppose, trial, meta, type, constructor), left, right)
        computes = fits and _is_canonical(state, left) and _is_canonical(state, right)
        if computes and lookahead:
            fits = all(_may_hold(state, a, b, lookahead - 1) for a, b, _ in trial.waiting)
        state.undo(mark)
        if fits:
            yield constructor, computes


def _may_hold(state: State, left: Value, right: Value, lookahead: int) -> bool:
    """False for an equation such as `?k + 1 = 0`, in which every case of the hole fails."""
    hole = _matched_hole(state, left, right)
    return hole is None or any(_possible_cases(state, *hole, left, right, lookahead))


def _is_canonical(state: State, value: Value) -> bool:
    form = whnf(state, value)
    return isinstance(form, Function) or type(form.head) in CANONICAL


def _scrutinee(state: State, stuck: Value) -> Meta | None:
    """The hole that a value waits to match on. A goal is the user's to fill."""
    for case in stuck_matches(state, stuck):
        form = whnf(state, case.scrutinee)
        if isinstance(form, Applied) and isinstance(form.head, Unknown) and not form.arguments:
            meta = blocker(form)
            return meta if meta and meta.role in (Role.INFERRED, Role.WRITTEN) else None
    return None


def _suppose(
    unifier: Unifier, meta: Meta, type: Applied, constructor: Constructor, left: Value, right: Value
) -> None:
    """Solve a hole by a constructor at new holes, and then make the two sides equal."""
    state, count = unifier.state, constructor.data.parameters
    arguments: list[Value] = []
    own: Value = closed(constructor.type)
    while isinstance(own := whnf(state, own), Function):
        field = Meta(meta.env, meta.facts, domain(own), meta.span, meta.name, Role.INFERRED)
        arguments.append(
            type.arguments[len(arguments)] if len(arguments) < count else field.reference
        )
        own = instantiate(state, own, arguments[-1])
    unifier.unify(own, type)
    value = Applied(constructor, tuple(arguments), (True,) * count + constructor.fields)
    unifier.unify(meta.reference, value)
    unifier.unify(left, right)
