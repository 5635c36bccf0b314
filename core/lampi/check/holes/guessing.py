"""The last resort for an equation that has more than one solution: take it as first-order.

So `?m + ?n = a + b` gives `?m = a`, and `?F Int = List Int` gives `?F = List`.
"""

from __future__ import annotations

from contextlib import suppress
from functools import partial

from lampi.check.holes.congruence import same_call
from lampi.check.holes.solving import solve
from lampi.check.holes.unification import Unifier
from lampi.check.semantics.evaluation import force
from lampi.check.semantics.failures import Blocked, Mismatch
from lampi.check.semantics.state import State
from lampi.check.semantics.values import Applied, Value, as_variable, hole_of


def guess(unifier: Unifier, found: Value, expected: Value) -> bool:
    """Whether a guess solved some hole. If none did, nothing has changed."""
    mark = len(unifier.state.trail)
    worked = unifier.attempt(partial(_guess, unifier), found, expected)
    return worked and len(unifier.state.trail) > mark


def _guess(unifier: Unifier, found: Value, expected: Value) -> None:
    state = unifier.state
    left, right = force(state, found), force(state, expected)
    if type(left) is Applied and type(right) is Applied:
        if hole_of(left) and hole_of(left) is hole_of(right):
            if not (left.arguments and unifier.attempt(unifier.arguments, left, right)):
                unifier.same_hole(left, right, guessing=True)
            return
        if same_call(state, left, right):
            unifier.arguments(left, right)
            return
        if not _abstracts(state, left, right) and unifier.attempt(
            partial(_last, unifier), left, right
        ):
            return
    for flexible, other in (left, right), (right, left):
        if type(flexible) is Applied and hole_of(flexible):
            with suppress(Blocked):
                solve(state, flexible, other, guessing=True)
                return
    raise Mismatch(left, right)


def _last(unifier: Unifier, left: Applied, right: Applied) -> None:
    """`?F a = G b` by `?F = G` and `a = b`."""
    if not (left.arguments and right.arguments and (hole_of(left) or hole_of(right))):
        raise Mismatch(left, right)
    unifier.unify(left.arguments[-1], right.arguments[-1])
    unifier.unify(_but_last(left), _but_last(right))


def _but_last(value: Applied) -> Applied:
    return Applied(value.head, value.arguments[:-1], value.implicits[:-1])


def _abstracts(state: State, left: Applied, right: Applied) -> bool:
    """Whether a hole is applied to variables alone, so that a guess can abstract over them."""
    flexible = left if hole_of(left) else right
    variables = [as_variable(force(state, each)) for each in flexible.arguments]
    return bool(hole_of(flexible)) and all(variables)
