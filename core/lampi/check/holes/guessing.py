"""The last resort for an equation that has more than one solution: try the likely ones in turn.

So `?m + ?n = a + b` gives `?m = a`, and `?F Int = List Int` gives `?F = List`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

from lampi.check.holes.congruence import corresponding, same_head
from lampi.check.holes.inversion import invert
from lampi.check.holes.solving import Guess, solve
from lampi.check.holes.unification import Unifier, convertible
from lampi.check.semantics.evaluation import force
from lampi.check.semantics.failures import Blocked, Mismatch
from lampi.check.semantics.values import Applied, Forced, Meta, Value, as_variable, hole_of

_Way = Callable[[Value, Value], None]


def guess(
    unifier: Unifier, found: Value, expected: Value, fits: Callable[[list[Meta]], bool]
) -> bool:
    """Whether a guess solved some holes in a way that `fits`. If none did, nothing has changed."""
    state = unifier.state
    mark, ready = len(state.trail), len(state.ready)

    def tested(way: _Way, left: Value, right: Value) -> None:
        way(left, right)
        if len(state.trail) == mark or not fits(state.trail[mark:]):
            raise Mismatch(left, right)

    left, right = force(state, found), force(state, expected)
    for way in _ways(unifier, left, right):
        if unifier.attempt(partial(tested, way), left, right):
            return True
        del state.ready[ready:]
    return False


def _ways(unifier: Unifier, left: Forced, right: Forced) -> Iterator[_Way]:
    """The guesses to try, the likeliest first."""
    state, flexible = unifier.state, left if hole_of(left) else right
    if not (type(flexible) is Applied and hole_of(flexible)):
        yield partial(_parts, unifier)
        yield partial(invert, unifier)
    elif hole_of(left) is hole_of(right):
        yield partial(_parts, unifier)
        yield partial(unifier.same_hole, guessing=True)
    else:
        if all(as_variable(force(state, each)) for each in flexible.arguments):
            yield partial(_abstract, unifier, Guess.VARIABLES)
        yield partial(_last, unifier)
        yield from (partial(_abstract, unifier, each) for each in Guess)


def _parts(unifier: Unifier, left: Value, right: Value) -> None:
    """Take a function or a match to be injective, and if that solves nothing, those inside it."""
    if not (type(left) is Applied and type(right) is Applied):
        raise Mismatch(left, right)
    is_same = hole_of(left) or same_head(unifier.state, left.head, right.head)
    pairs = [] if is_same else corresponding(left.head, right.head)
    if pairs is None or len(left.arguments) != len(right.arguments):
        raise Mismatch(left, right)
    mark, waiting = len(unifier.state.trail), len(unifier.waiting)
    for pair in [*pairs, *zip(left.arguments, right.arguments, strict=True)]:
        unifier.unify(*pair)
    for found, expected, _ in unifier.waiting[waiting:]:
        if len(unifier.state.trail) == mark:
            guess(unifier, found, expected, lambda solved: True)


def _abstract(unifier: Unifier, over: Guess, left: Value, right: Value) -> None:
    state = unifier.state
    for flexible, other in (left, right), (right, left):
        if type(flexible) is Applied and hole_of(flexible):
            with suppress(Blocked):
                solve(state, flexible, force(state, other), partial(convertible, state), over)
                return
    raise Mismatch(left, right)


def _last(unifier: Unifier, left: Value, right: Value) -> None:
    """`?F a = G b` by `?F = G` and `a = b`."""
    if not (
        type(left) is Applied and left.arguments and type(right) is Applied and right.arguments
    ):
        raise Mismatch(left, right)
    unifier.unify(left.arguments[-1], right.arguments[-1])
    unifier.unify(_but_last(left), _but_last(right))


def _but_last(value: Applied) -> Applied:
    return Applied(value.head, value.arguments[:-1], value.implicits[:-1])
