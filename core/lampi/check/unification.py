"""Making two values equal, up to β, η and unfolding, by solving holes."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from lampi.check import ranks
from lampi.check.environment import EMPTY, extend, latest, size, unshared
from lampi.check.evaluation import (
    apply,
    domain,
    force,
    instantiate,
    parameter,
    project,
    under,
    unnamed,
)
from lampi.check.failures import Blocked, Cycle, Failure, Mismatch
from lampi.check.pruning import prune_arguments, prune_names
from lampi.check.reduction import CANONICAL, REDUCIBLE, blocker, constructed, unfold, whnf
from lampi.check.solving import solve
from lampi.check.state import State
from lampi.check.values import (
    Applied,
    Case,
    Fix,
    Forced,
    Function,
    Meta,
    Projection,
    Role,
    Thunk,
    Unknown,
    Value,
    Variable,
    head_of,
    hole_of,
)
from lampi.terms import digest, known
from lampi.terms.core import (
    Branch,
    Constructor,
    Definition,
    Lit,
    Match,
    Numeral,
    Prim,
    Record,
    RecordType,
    Term,
    Universe,
    Var,
)
from lampi.terms.traverse import same

Waiting = tuple[Value, Value, list[Meta]]


def convertible(state: State, left: Value, right: Value) -> bool:
    """Whether two values are equal as they stand, with no hole solved."""
    return Unifier(state, solving=False).succeeds(left, right)


class Unifier:
    """Raises a `Failure`, or leaves in `waiting` the parts that it cannot decide yet.

    Two calls of one definition are first compared by a unifier that does no `unfolding`. That is
    quick, and if it fails its solutions are undone.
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
            self.state.undo(mark)
            del self.waiting[waiting:]
            self.equal.clear()
            return False
        return True

    def unify(self, found: Value, expected: Value) -> None:
        if found is expected:
            return
        state = self.state
        left, right = pair = force(state, found), force(state, expected)
        if left is right or pair in self.equal:
            return
        while (following := self._compare(left, right, pair)) is not None:
            left, right = force(state, following[0]), force(state, following[1])
            if left is right:
                break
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
            return self._functions(left, right)
        if left_kind is Function and not left.lam.pi:
            return self._eta(left, right)
        if right_kind is Function and not right.lam.pi:
            return self._eta(right, left)[::-1]
        alike = left_kind is right_kind and self._same_call(left, right)
        if alike and left_kind not in REDUCIBLE:
            return self._arguments(left, right)
        if alike and self._by_name(left, right):
            return None
        if self.unfolding and (unfolded := self._unfold(left, right)):
            return unfolded
        return self._stuck(left, right, alike, written)

    def _functions(self, left: Function, right: Function) -> tuple[Value, Value]:
        if left.lam.pi != right.lam.pi or left.lam.implicit != right.lam.implicit:
            raise Mismatch(left, right)
        if left.lam.pi:
            self.unify(domain(left), domain(right))
        self.state.spend()
        argument = parameter(right if left.lam.name == "_" else left).reference
        bodies = instantiate(self.state, left, argument), instantiate(self.state, right, argument)
        return self.unify(*bodies)  # type: ignore[return-value]

    def _eta(self, function: Function, other: Forced) -> tuple[Value, Value]:
        argument = parameter(function).reference
        applied = apply(self.state, other, (argument,), (function.lam.implicit,))
        return instantiate(self.state, function, argument), applied

    def _same_call(self, left: Applied, right: Applied) -> bool:
        return len(left.arguments) == len(right.arguments) and (
            left.head is right.head or same_head(self.state, left.head, right.head)
        )

    def _arguments(self, left: Applied, right: Applied) -> None:
        for found, expected in zip(left.arguments, right.arguments, strict=True):
            self.unify(found, expected)

    def _by_name(self, left: Applied, right: Applied) -> bool:
        """Compare two calls of one name without unfolding it."""
        if not left.arguments:
            return True
        if not self.unfolding and not ranks.by_cases(left.head):
            self._arguments(left, right)
            return True
        if ranks.is_rigid(self.state, left.head):
            return False
        # A function that goes by cases is far from injective, so no hole is solved under it.
        solving = self.solving and not ranks.by_cases(left.head)
        quick = Unifier(self.state, solving, unfolding=False)
        return quick.attempt(quick._arguments, left, right)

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
        self.state.spend()
        return unfold(self.state, value) if type(value) is Applied else None

    def _stuck(
        self, left: Forced, right: Forced, alike: bool, written: tuple[Forced, Forced]
    ) -> tuple[Value, Value] | None:
        if type(left) is Applied and type(right) is Applied:
            if (parts := _numeral_parts(left, right)) is not None:
                return parts
            if not self.unfolding:
                raise Mismatch(left, right)
            if self._expands(left, right):
                return None
        if self.unfolding and (metas := [*filter(None, [blocker(left), blocker(right)])]):
            return self._wait(left, right, metas)
        if type(left) is Applied and type(right) is Applied:
            cases = _cases(left, right)
            if alike and not cases:
                return self._arguments(left, right)
            if alike and self.attempt(self._arguments, left, right):
                return None
            if self._eliminations(*(cases or (left, right)), tentative=bool(cases)):
                return None
        raise Mismatch(_clearest(left, written[0]), _clearest(right, written[1]))

    def _expands(self, left: Applied, right: Applied) -> bool:
        """η for records and pairs: compare one that is written out with the parts of the other."""
        for built, other in (left, right), (right, left):
            parts = _parts(built, other) if type(other.head) not in CANONICAL else None
            if parts is not None:
                for own, projected in parts:
                    self.unify(*((own, projected) if built is left else (projected, own)))
                return True
        return False

    def _eliminations(self, left: Applied, right: Applied, tentative: bool) -> bool:
        """Compare two stuck matches, fields or `letrec`s part by part."""
        pairs = _corresponding(left.head, right.head)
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
            return self._same_hole(left, right)
        sides = [(left, right), (right, left)]
        if left_meta is None or (right_meta and _solve_first(right_meta, left_meta)):
            sides.reverse()
        waits: list[Meta] = []
        for flexible, other in sides:
            if not hole_of(flexible):
                continue
            try:
                if not self.solving:
                    raise Blocked([])
                return _solve_keeping_names(self.state, flexible, other)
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
        return self._wait(left, right, waits)

    def _same_hole(self, left: Applied, right: Applied, guessing: bool = False) -> None:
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
        if all(keep):
            return None
        waits = [*filter(None, undecided)]
        if (waits and not guessing) or meta.role is Role.POSTPONED or not self.solving:
            return self._wait(left, right, [meta, *waits])
        if all(keep[:count]):
            return prune_arguments(state, meta, keep[count:], left.implicits)
        prune_names(state, meta, keep[:count])
        return self.unify(left, right)

    def guess(self, found: Value, expected: Value) -> None:
        """Choose among the solutions of a pair that had to wait, as if it were first-order."""
        left, right = force(self.state, found), force(self.state, expected)
        if type(left) is Applied and type(right) is Applied:
            if hole_of(left) and hole_of(left) is hole_of(right):
                if not self.attempt(self._arguments, left, right) or not left.arguments:
                    self._same_hole(left, right, guessing=True)
                return None
            if self._same_call(left, right):
                return self._arguments(left, right)
            if not _abstracts(self.state, left, right) and self.attempt(self._last, left, right):
                return None
        for flexible, other in (left, right), (right, left):
            if type(flexible) is Applied and hole_of(flexible):
                try:
                    return solve(self.state, flexible, other, guessing=True)
                except Blocked:
                    continue
        raise Mismatch(left, right)

    def _last(self, left: Applied, right: Applied) -> None:
        """`?F a = G b` by `?F = G` and `a = b`."""
        if not (left.arguments and right.arguments and (hole_of(left) or hole_of(right))):
            raise Mismatch(left, right)
        self.unify(left.arguments[-1], right.arguments[-1])
        self.unify(_but_last(left), _but_last(right))


def _but_last(value: Applied) -> Applied:
    return Applied(value.head, value.arguments[:-1], value.implicits[:-1])


def _abstracts(state: State, left: Applied, right: Applied) -> bool:
    """Whether a hole is applied to variables alone, so that a guess can abstract over them."""
    flexible = left if hole_of(left) else right
    return bool(hole_of(flexible)) and all(
        type(head_of(force(state, each))) is Variable for each in flexible.arguments
    )


def _solve_first(meta: Meta, other: Meta) -> bool:
    """Of two holes, the one to solve is the less constrained, the deeper, or the less awaited."""
    if (meta.overload is None) != (other.overload is None):
        return meta.overload is None
    if size(meta.env) != size(other.env):
        return size(meta.env) > size(other.env)
    return len(meta.waiting) < len(other.waiting)


def _solve_keeping_names(state: State, flexible: Applied, value: Forced) -> None:
    """A hole that the user wrote lives on in the hole that solves it."""
    solve(state, flexible, value)
    meta, heir = flexible.head.meta, hole_of(force(state, value))
    if heir and heir.role is Role.INFERRED and meta.role is not Role.INFERRED:
        heir.name, heir.role, heir.span = meta.name, meta.role, meta.span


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
        return state.unfinished.isdisjoint([left, right]) and digest.same_definition(left, right)
    return False


def _numeral_parts(left: Applied, right: Applied) -> tuple[Value, Value] | None:
    """A numeral that meets a constructor is taken apart."""
    if {type(left.head), type(right.head)} != {Numeral, Constructor}:
        return None
    first, second = constructed(left), constructed(right)
    return (first, second) if first and second and first.head is second.head else None


def _parts(built: Applied, other: Applied) -> list[tuple[Value, Value]] | None:
    head = built.head
    if type(head) is Record:
        projections = [project(other, label) for label in head.labels]
        return list(zip(built.arguments[1:], projections, strict=False))
    if head is known.PAIR_VALUE and len(built.arguments) == head.arity:
        halves = [Thunk(half, extend(EMPTY, other)) for half in _HALVES]
        return list(zip(built.arguments[2:], halves, strict=True))
    return None


_HALVES = [Match(Var(0), (Branch(known.PAIR_VALUE, ("x", "y"), Var(index)),)) for index in (1, 0)]


def _cases(left: Applied, right: Applied) -> tuple[Applied, Applied] | None:
    """The matches at which two calls are stuck. Two recursive calls are not opened: it would
    never end."""
    cases = [(side.step and side.step.case) or side for side in (left, right)]
    if cases == [left, right] or (ranks.is_recursive(left.head) and ranks.is_recursive(right.head)):
        return None
    return cases[0], cases[1]


def _corresponding(left: object, right: object) -> list[tuple[Value, Value]] | None:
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
    return case.match.default and Thunk(case.match.default, case.env)


def _clearest(stuck: Forced, written: Forced) -> Forced:
    """What a value computes to, if that is canonical; else the value as it was written."""
    return stuck if type(head_of(stuck)) in CANONICAL else written
