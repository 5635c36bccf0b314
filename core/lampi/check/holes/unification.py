"""Making two values equal, up to β, η and unfolding, by solving holes."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from lampi.check.holes import congruence, singletons
from lampi.check.holes.solving import solve
from lampi.check.semantics import ranks
from lampi.check.semantics.environment import latest, size, unshared
from lampi.check.semantics.evaluation import apply, domain, force, instantiate, parameter
from lampi.check.semantics.failures import Blocked, Cycle, Failure, Mismatch
from lampi.check.semantics.pruning import prune_arguments, prune_names
from lampi.check.semantics.reduction import (
    CANONICAL,
    REDUCIBLE,
    blocker,
    is_irrefutable,
    stuck_matches,
    unfold,
    whnf,
)
from lampi.check.semantics.state import OutOfFuel, State
from lampi.check.semantics.values import (
    Applied,
    Forced,
    Function,
    Meta,
    Role,
    Unknown,
    Value,
    head_of,
    hole_of,
)

Waiting = tuple[Value, Value, list[Meta]]

_WASTE = 20  # One part in this many of the fuel may go on arguments that turn out to differ.
_ETA_FUEL = 40_000


def convertible(state: State, left: Value, right: Value) -> bool:
    """Whether two values are equal as they stand, with no hole solved."""
    return Unifier(state, solving=False).succeeds(left, right)


class Unifier:
    """Raises a `Failure`, or leaves in `waiting` the parts that it cannot decide yet.

    Two calls of one definition are first compared by a unifier that does no `unfolding`. That is
    quick, and if it fails its solutions are undone. Then their arguments are compared in full, and
    only if those differ are the calls unfolded.
    """

    __slots__ = ("equal", "solving", "state", "unfolding", "waiting")

    def __init__(self, state: State, solving: bool = True, unfolding: bool = True) -> None:
        self.state = state
        self.solving = solving
        self.unfolding = unfolding
        self.waiting: list[Waiting] = []
        self.equal: set[tuple[Value, Value]] = set()  # so that a shared part is compared once

    def succeeds(self, left: Value, right: Value) -> bool:
        return self.attempt(self.unify, left, right)

    def attempt(self, method: Callable[[Any, Any], None], left: Value, right: Value) -> bool:
        """Whether a method of this unifier succeeds. If not, it leaves no trace."""
        mark, waiting = len(self.state.trail), len(self.waiting)
        try:
            method(left, right)
        except Failure:
            self._retract(mark, waiting)
            return False
        return True

    def _retract(self, mark: int, waiting: int) -> None:
        self.state.undo(mark)
        del self.waiting[waiting:]
        self.equal.clear()

    def unify(self, found: Value, expected: Value) -> None:
        if found is expected:
            return
        state = self.state
        left, right = pair = force(state, found), force(state, expected)
        if left is right or pair in self.equal:
            return
        state.spend()
        calls, waiting = None, len(self.waiting)
        while (following := self._compare(left, right, pair)) is not None:
            if head_of(left) is head_of(right):
                calls = left, right
            left, right = force(state, following[0]), force(state, following[1])
            if left is right:
                break
        if calls and len(self.waiting) > waiting and head_of(left) is not head_of(right):
            # Calls of one function wait as that, even if one unfolds: a guess may equate them.
            first, second, metas = self.waiting[-1]
            if first is left and second is right and not (hole_of(left) or hole_of(right)):
                self.waiting[-1] = *calls, metas
        self.equal.add(pair)

    def _compare(
        self, left: Any, right: Any, written: tuple[Forced, Forced]
    ) -> tuple[Value, Value] | None:
        """Decide, or give the pair that is left after a step. `written` is the pair before any."""
        left_kind = type(left.head) if type(left) is Applied else Function
        right_kind = type(right.head) if type(right) is Applied else Function
        if left_kind is Unknown or right_kind is Unknown:
            return self._flexible(left, right)
        if left_kind is Function and right_kind is Function:
            self._functions(left, right)
            return None
        if left_kind is Function and not left.lam.pi:
            return self._eta(left, right)
        if right_kind is Function and not right.lam.pi:
            return self._eta(right, left)[::-1]
        alike = left_kind is right_kind and congruence.same_call(self.state, left, right)
        if alike and left_kind not in REDUCIBLE:
            self.arguments(left, right)
            return None
        if alike and self._by_name(left, right):
            return None
        if self.unfolding and (unfolded := self._unfold(left, right)):
            return unfolded
        mark, waiting = len(self.state.trail), len(self.waiting)
        try:
            return self._stuck(left, right, alike, written)
        except Mismatch:
            if not (self.unfolding and _equal_by_eta(self.state, left, right)):
                raise
            self._retract(mark, waiting)
            return None

    def _functions(self, left: Function, right: Function) -> None:
        state = self.state
        if left.lam.pi != right.lam.pi or left.lam.implicit != right.lam.implicit:
            raise Mismatch(left, right)
        if left.lam.pi:
            self.unify(domain(left), domain(right))
        argument = parameter(right if left.lam.name == "_" else left).reference
        self.unify(instantiate(state, left, argument), instantiate(state, right, argument))

    def _eta(self, function: Function, other: Forced) -> tuple[Value, Value]:
        argument = parameter(function).reference
        applied = apply(self.state, other, (argument,), (function.lam.implicit,))
        return instantiate(self.state, function, argument), applied

    def arguments(self, left: Applied, right: Applied) -> None:
        for found, expected in zip(left.arguments, right.arguments, strict=True):
            self.unify(found, expected)

    def _by_name(self, left: Applied, right: Applied) -> bool:
        """Compare two calls of one name without unfolding it."""
        if not left.arguments:
            return True
        if not self.unfolding and not ranks.by_cases(left.head):
            self.arguments(left, right)
            return True
        if ranks.is_rigid(self.state, left.head):
            return False
        # A function that goes by cases is far from injective, so no hole is solved under it.
        solving = self.solving and not ranks.by_cases(left.head)
        quick = Unifier(self.state, solving, unfolding=False)
        if quick.attempt(quick.arguments, left, right):
            return True
        return self.unfolding and _equal_arguments(self.state, left, right)

    def _unfold(self, left: Forced, right: Forced) -> tuple[Value, Value] | None:
        """Unfold the later definition, which may lead to the earlier one; or both if they tie."""
        order = ranks.rank(left) - ranks.rank(right)
        new_left = self._step(left) if order >= 0 else None
        new_right = self._step(right) if order <= 0 or new_left is None else None
        if order < 0 and new_right is None:
            new_left = self._step(left)
        if new_left is None and new_right is None:
            return None
        return new_left or left, new_right or right

    def _step(self, value: Forced) -> Value | None:
        return unfold(self.state, value) if type(value) is Applied else None

    def _stuck(
        self, left: Forced, right: Forced, alike: bool, written: tuple[Forced, Forced]
    ) -> tuple[Value, Value] | None:
        if type(left) is Applied and type(right) is Applied:
            if (parts := congruence.numeral_parts(left, right)) is not None:
                return parts
            if not self.unfolding:
                raise Mismatch(left, right)
            if self._expands(left, right):
                return None
        if self.unfolding and (metas := [*filter(None, [blocker(left), blocker(right)])]):
            self._wait(left, right, metas)
            return None
        if type(left) is Applied and type(right) is Applied:
            cases = congruence.cases(left, right)
            if alike and not cases:
                self.arguments(left, right)
                return None
            if alike and self.attempt(self.arguments, left, right):
                return None
            first, second = cases or (left, right)
            if self._eliminations(first, second, tentative=bool(cases)):
                return None
        raise Mismatch(_clearest(left, written[0]), _clearest(right, written[1]))

    def _expands(self, left: Applied, right: Applied) -> bool:
        """η for records and pairs: compare one that is written out with the parts of the other."""
        for built, other in (left, right), (right, left):
            is_stuck = type(other.head) not in CANONICAL
            if is_stuck and (parts := congruence.parts(self.state, built, other)):
                for own, projected in parts:
                    found, expected = (own, projected) if built is left else (projected, own)
                    self.unify(found, expected)
                return True
        return False

    def _eliminations(self, left: Applied, right: Applied, tentative: bool) -> bool:
        """Compare two stuck matches, fields or `letrec`s part by part."""
        pairs = congruence.corresponding(left.head, right.head)
        if pairs is None or len(left.arguments) != len(right.arguments):
            return False
        for found, expected in [*pairs, *zip(left.arguments, right.arguments, strict=True)]:
            if not tentative:
                self.unify(found, expected)
            elif not self.succeeds(found, expected):
                return False
        return True

    def _wait(self, left: Value, right: Value, metas: list[Meta]) -> None:
        if not (self.solving and self.unfolding):
            raise Mismatch(left, right)
        self.waiting.append((left, right, metas))

    def _flexible(self, left: Any, right: Any) -> tuple[Value, Value] | None:
        left_meta, right_meta = hole_of(left), hole_of(right)
        if left_meta is right_meta:
            self.same_hole(left, right)
            return None
        is_overloaded = (left_meta and left_meta.overload) or (right_meta and right_meta.overload)
        if is_overloaded and self.solving and (parts := _by_last_argument(self.state, left, right)):
            self.unify(*parts[0])
            return parts[1]
        sides = [(left, right), (right, left)]
        if left_meta is None or (right_meta and _solve_first(right_meta, left_meta)):
            sides.reverse()
        waits: list[Meta] = []
        for flexible, other in sides:
            if not (self.solving and hole_of(flexible)):
                continue
            try:
                _solve_keeping_names(self.state, flexible, other)
                return None
            except Blocked as blocked:
                waits += blocked.metas
            except Cycle:
                if (unfolded := self._unfold(left, right)) is not None:
                    return unfolded
                if not (hole := blocker(other)):
                    raise
                waits += [hole, flexible.head.meta]
        if type(left) is Function and not left.lam.pi:
            return self._eta(left, right)
        if type(right) is Function and not right.lam.pi:
            return self._eta(right, left)[::-1]
        if not self.solving and self.unfolding and (unfolded := self._unfold(left, right)):
            return unfolded
        self._wait(left, right, waits)
        return None

    def same_hole(self, left: Any, right: Any, guessing: bool = False) -> None:
        """A hole that is given different things on the two sides cannot depend on them."""
        state, meta = self.state, left.head.meta
        if len(left.arguments) != len(right.arguments):
            raise Mismatch(left, right)
        count = unshared(left.head.env, right.head.env)
        given = [[*latest(side.head.env, count), *side.arguments] for side in (left, right)]
        keep, undecided = [], []
        for found, expected in zip(*given, strict=True):
            keep.append(convertible(state, found, expected))
            if not keep[-1]:
                undecided += [blocker(whnf(state, found)), blocker(whnf(state, expected))]
        waits = [*filter(None, undecided)]
        if all(keep):
            return
        if (waits and not guessing) or meta.role is Role.POSTPONED or not self.solving:
            self._wait(left, right, [meta, *waits])
        elif all(keep[:count]):
            prune_arguments(state, meta, keep[count:], left.implicits)
        else:
            prune_names(state, meta, keep[:count])
            self.unify(left, right)


def _equal_arguments(state: State, left: Applied, right: Applied) -> bool:
    """Whether the arguments of two calls are equal, as far as some spare fuel can tell."""
    key = left.arguments, right.arguments
    if key in state.unequal:
        return False
    unifier, equal = Unifier(state, solving=False), False
    fuel = min(state.fuel, (state.limits.fuel // _WASTE - state.wasted) // 2)
    with state.budget(fuel):
        with suppress(OutOfFuel):
            equal = unifier.attempt(unifier.arguments, left, right)
        used = fuel - state.fuel
    if equal:
        state.spend(used)
    else:
        state.wasted += used
        state.unequal.add(key)
    return equal


def _equal_by_eta(state: State, left: Forced, right: Forced) -> bool:
    """Whether two values that are stuck are equal by the η laws that need more than their shapes:
    a type may have one value alone, and a pair that is not known still has two halves."""
    with state.budget(min(state.fuel, _ETA_FUEL)), suppress(OutOfFuel):
        type = singletons.type_of(state, left)
        if type and singletons.is_singleton(state, type):
            other = singletons.type_of(state, right)
            return other is not None and convertible(state, type, other)
        cases = (each for side in (left, right) for each in stuck_matches(state, side))
        if not state.facts.eta and any(is_irrefutable(state, each.match) for each in cases):
            with state.assuming(replace(state.facts, eta=True)):
                return convertible(state, left, right)
    return False


def _by_last_argument(state: State, left: Forced, right: Forced) -> list[tuple[Value, Value]]:
    """A hole under a class is a type constructor: `?m a = State s Int` is `?m = State s` and
    `a = Int`. A synonym is unfolded first, unless it stands for a function type."""
    if not (_is_constructor_hole(left) or _is_constructor_hole(right)):
        return []
    parts = []
    for side in left, right:
        form = whnf(state, side)
        form = side if type(form) is Function else form
        if type(form) is not Applied or (blocker(form) and not _is_constructor_hole(form)):
            return []
        if not form.arguments:
            raise Mismatch(left, right)
        function = Applied(form.head, form.arguments[:-1], form.implicits[:-1])
        parts.append((function, form.arguments[-1]))
    return list(zip(*parts, strict=True))


def _is_constructor_hole(value: Forced) -> bool:
    meta = hole_of(value)
    return bool(meta and meta.overload and type(value) is Applied and value.arguments)


def _solve_first(meta: Meta, other: Meta) -> bool:
    """Of two holes, the one to solve is the less constrained, the deeper, or the less awaited."""
    if (meta.overload is None) != (other.overload is None):
        return meta.overload is None
    if size(meta.env) != size(other.env):
        return size(meta.env) > size(other.env)
    return len(meta.waiting) < len(other.waiting)


def _solve_keeping_names(state: State, flexible: Applied, value: Forced) -> None:
    """A hole that the user wrote lives on in the hole that solves it."""
    solve(state, flexible, value, partial(convertible, state))
    meta, heir = flexible.head.meta, hole_of(force(state, value))
    if heir and heir.role is Role.INFERRED and meta.role in (Role.WRITTEN, Role.GOAL):
        heir.name, heir.role, heir.span = meta.name, meta.role, meta.span


def _clearest(stuck: Forced, written: Forced) -> Forced:
    """What a value computes to, if that is canonical; else the value as it was written."""
    return stuck if type(head_of(stuck)) in CANONICAL else written
