"""What a branch of a match may assume: that the scrutinee is its pattern, and the indices agree.

Nothing is substituted. A variable is given a value in `state.facts`, where unfolding finds it, so
the goal and the whole context are refined at once. An equation that is about no variable, such as
`f x = True`, is kept too, and consulted whenever something is stuck.
"""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace

from lampi.check.holes.congruence import corresponding, same_head
from lampi.check.holes.constraints import decided
from lampi.check.holes.unification import convertible
from lampi.check.semantics.environment import extend, size
from lampi.check.semantics.evaluation import domain, force, instantiate, parameter
from lampi.check.semantics.occurrences import variables
from lampi.check.semantics.reduction import CANONICAL, constructed, whnf
from lampi.check.semantics.state import Facts, OutOfFuel, State
from lampi.check.semantics.values import (
    Applied,
    Forced,
    Function,
    Value,
    Variable,
    as_variable,
    head_of,
    hole_of,
)
from lampi.terms.core import Constructor, Numeral, Record

# A scrutinee is program, not type, so it may well run for ever. This much is spent on finding out.
_SCRUTINEE_FUEL = 8_000


@dataclass(slots=True, eq=False)
class _Equation:
    left: Value
    right: Value
    older: _Equation | None
    useless: bool = False

    def rewrite(self, state: State, stuck: Applied) -> Value | None:
        equation: _Equation | None = self
        while equation and not equation.is_about(state, stuck):
            equation = equation.older
        return equation.right if equation else None

    def sides(self) -> list[tuple[Value, Value]]:
        found, equation = [], self
        while equation.older:
            found.append((equation.left, equation.right))
            equation = equation.older
        return [(equation.left, equation.right), *reversed(found)]

    def is_about(self, state: State, stuck: Applied) -> bool:
        if self.useless or (self, stuck) in state.rewriting:
            return False
        if state.rewriting:
            return self._fits(state, stuck)
        with state.budget(_SCRUTINEE_FUEL), suppress(OutOfFuel):
            return self._fits(state, stuck)
        self.useless = True
        return False

    def _fits(self, state: State, stuck: Applied) -> bool:
        """Later matches may have made the two sides the same, and then there is nothing to say."""
        state.rewriting.add((self, stuck))
        try:
            return _is(state, self.left, stuck) and not _is(state, self.right, stuck)
        finally:
            state.rewriting.remove((self, stuck))


def _is(state: State, side: Value, stuck: Applied) -> bool:
    """Whether one side of an equation is some stuck value. The other equations count in their
    parts, so that `f a = g a` carries over from `h (f a)` to `h (g a)`."""
    facts = state.facts
    facts.plain = facts.plain or Facts(facts.values)
    with state.assuming(facts.plain):
        value = whnf(state, side)
        if _is_canonical(value):
            return False
        if convertible(state, value, stuck):
            return True
    assert type(value) is Applied
    if len(value.arguments) != len(stuck.arguments):
        return False
    is_same = same_head(state, value.head, stuck.head)
    pairs = [] if is_same else corresponding(value.head, stuck.head)
    return pairs is not None and all(
        convertible(state, *pair)
        for pair in [*pairs, *zip(value.arguments, stuck.arguments, strict=True)]
    )


def _record(state: State, left: Value, right: Value) -> None:
    older = state.facts.equations
    assert older is None or isinstance(older, _Equation)
    state.facts = replace(state.facts, equations=_Equation(left, right, older))


def _refine(state: State, variable: Variable, value: Value) -> bool:
    """An equation whose left side this lets compute is assumed afresh. Can that all be?"""
    before = state.facts
    state.facts = replace(before, values=extend(before.values, (variable, value)))
    if not isinstance(before.equations, _Equation):
        return True
    sides = before.equations.sides()
    woken = [each for each in sides if _ends(state, state.facts, each[0])]
    woken = [each for each in woken if not _ends(state, before, each[0])]
    if woken:
        state.facts = replace(state.facts, equations=None)
        for left, right in [each for each in sides if each not in woken]:
            _record(state, left, right)
    return all(equate(state, left, right) for left, right in woken)


def _ends(state: State, facts: Facts, value: Value) -> bool:
    """Whether a value soon computes to a constructor or a variable, with no equation's help."""
    facts.plain = facts.plain or Facts(facts.values)
    with state.assuming(facts.plain), state.budget(_SCRUTINEE_FUEL), suppress(OutOfFuel):
        form = whnf(state, value)
        return _is_canonical(form) or bool(as_variable(form))
    return False


def learn(state: State, scrutinee: Value, pattern: Applied) -> bool:
    """Assume that a scrutinee is a literal, or a constructor at new variables. Can that be?

    The scrutinee is not run, so `match 1 < 2 with` needs both its cases.
    """
    seen = _through_lets(state, scrutinee)
    if (free := as_variable(seen)) and not free.value:
        return (free, pattern.head) not in state.facts.excluded and equate(state, seen, pattern)
    if type(seen) is Applied and seen.head is pattern.head:
        start = seen.head.data.parameters if type(seen.head) is Constructor else 0
        for part, field in zip(seen.arguments[start:], pattern.arguments[start:], strict=False):
            variable = as_variable(field)
            if variable and not state.meaning(variable) and not _leads_to(state, part, variable):
                variable.value = part
    elif not _is_canonical(seen):
        _record(state, seen, pattern)
    return True


def exclude(state: State, scrutinee: Value, constructors: Iterable[Constructor]) -> None:
    """Assume that a scrutinee, if it is a variable, is made by none of some constructors."""
    if variable := as_variable(_through_lets(state, scrutinee)):
        pairs = [(variable, each) for each in constructors]
        state.facts = replace(state.facts, excluded=state.facts.excluded.union(pairs))


def contradict(state: State) -> None:
    """Go on into a case that cannot be. The term that is checked there must be thrown away."""
    state.facts = replace(state.facts, absurd=True)


def _leads_to(state: State, value: Value, field: Variable) -> bool:
    """Whether the indices have made an older value mention a new field."""
    return bool(size(state.facts.values)) and field in variables(state, value)


def _through_lets(state: State, value: Value) -> Forced:
    value, seen = force(state, value), set()
    while (variable := as_variable(value)) and variable.value and variable not in seen:
        seen.add(variable)
        value = force(state, variable.value)
    return value


def _is_canonical(value: Forced) -> bool:
    return type(value) is not Applied or type(value.head) in CANONICAL


def equate(state: State, first: Value, second: Value) -> bool:
    """Assume that two values are equal. Can that be?

    Constructors are injective and distinct; functions are neither. An equation that cannot be used
    is dropped, which only leaves the branch knowing less.
    """
    state.spend()
    left, right = decided(state, first), decided(state, second)
    if left is right:
        return True
    if _is_canonical(left) and _is_canonical(right):
        return _equate_parts(state, left, right)
    if hole_of(left) or hole_of(right):
        return True
    one, other = as_variable(left), as_variable(right)
    if other and (one is None or other.level > one.level):
        left, right, second, one = right, left, first, other
    if one and one not in variables(state, second):
        return _refine(state, one, second)
    if convertible(state, left, right):
        pass
    elif one is None:
        _record(state, *((right, left) if _is_canonical(left) else (left, right)))
    elif _encloses(state, right, one):
        return False
    elif not _is_canonical(right):
        _record(state, right, left)
    return True


def _encloses(state: State, value: Value, variable: Variable) -> bool:
    """Whether a variable lies under constructors alone, as in `Succ n`."""
    value = whnf(state, value)
    if type(value) is Applied and type(value.head) is Constructor:
        for argument in value.arguments[value.head.data.parameters :]:
            if _encloses(state, argument, variable):
                return True
    return as_variable(value) is variable


def _equate_parts(state: State, left: Forced, right: Forced) -> bool:
    if type(left) is Function and type(right) is Function:
        return not (left.lam.pi and right.lam.pi) or _equate_pis(state, left, right)
    if type(left) is Function or type(right) is Function:
        function = left if type(left) is Function else right
        assert type(function) is Function
        return not function.lam.pi
    assert type(left) is Applied and type(right) is Applied
    if not (type(left.head) is Numeral and type(right.head) is Numeral):
        left, right = constructed(left) or left, constructed(right) or right
    if _is_partial(left) or _is_partial(right):
        return True
    if not same_head(state, left.head, right.head):
        return False
    start = left.head.data.parameters if type(left.head) is Constructor else 0
    start = 1 if type(left.head) is Record else start
    for found, expected in zip(left.arguments[start:], right.arguments[start:], strict=False):
        if not equate(state, found, expected):
            return False
    return True


def _is_partial(value: Applied) -> bool:
    """A constructor that lacks arguments is a function."""
    head = head_of(value)
    return type(head) is Constructor and len(value.arguments) < head.arity


def _equate_pis(state: State, left: Function, right: Function) -> bool:
    if not equate(state, domain(left), domain(right)):
        return False
    variable = parameter(left)
    results = [instantiate(state, each, variable.reference) for each in (left, right)]
    if variable in variables(state, results[0]) | variables(state, results[1]):
        return True
    return equate(state, results[0], results[1])
