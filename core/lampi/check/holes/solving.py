"""Solving `hole arguments = value`: invert, quote, check for a cycle, abstract."""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum, auto
from functools import cache

from lampi.check.holes import congruence
from lampi.check.holes.abstraction import Abstractor
from lampi.check.semantics.environment import EMPTY, drop, latest, size, unshared
from lampi.check.semantics.evaluation import force
from lampi.check.semantics.failures import Blocked, Cycle, Escape, Unsupported
from lampi.check.semantics.occurrences import open_holes, variables
from lampi.check.semantics.pruning import successor
from lampi.check.semantics.quotation import Quoter, Refiner
from lampi.check.semantics.reduction import REDUCIBLE, blocker, is_kind, whnf
from lampi.check.semantics.state import State
from lampi.check.semantics.values import (
    ATOMS,
    NOTHING,
    Applied,
    Forced,
    Meta,
    Others,
    Overload,
    Role,
    Value,
    Variable,
    as_variable,
    former,
    head_of,
    hole_of,
    weaken,
)
from lampi.terms import classes, known
from lampi.terms.core import TYPE, Lam, Term


class Guess(Enum):
    """Which of a hole's arguments its solution abstracts over, when that is not decided."""

    VARIABLES = auto()
    ALL = auto()
    NONE = auto()


Equal = Callable[[Value, Value], bool]


def solve(
    state: State, flexible: Applied, value: Forced, equal: Equal, guessing: Guess | None = None
) -> None:
    """Make `flexible`, which has an open hole at its head, equal to `value`.

    Unless `guessing`, its arguments must be distinct variables, or tuples or records of them. A
    hole that the user wrote abstracts even over a variable that it can see, as a motive should.
    """
    meta: Meta = flexible.head.meta
    if meta.role is Role.POSTPONED or (meta.facts is not state.facts and _is_retyped(state, meta)):
        raise Blocked([meta])
    if meta.overload and flexible.arguments:
        raise Blocked([meta, *filter(None, [blocker(whnf(state, value))])])
    if meta.facts is not state.facts or flexible.arguments:
        state.doubtful[meta] = None
    if meta.overload:
        value = restrict(state, value, meta.overload)
    if not flexible.arguments and _is_atom(value):
        state.assign(meta, head_of(value), value)
        return
    quoter = _invert(state, flexible, equal, guessing)
    body = _quote_for(meta, quoter, value, size(meta.env) + len(flexible.arguments))
    if meta in (holes := open_holes(state, body)):
        raise Cycle(meta, value)
    if flexible.arguments:
        # A motive with holes that see its argument would have them solved by its other uses, one
        # instance at a time, which loses an index. One of those uses may well give all of it.
        vague = [each for each in holes if size(each.env) > size(meta.env)]
        has_index = any(not is_kind(state, each.type) for each in vague)
        if vague and not guessing and (has_index or not all(p.done for p in meta.waiting)):
            raise Blocked([meta, *vague])
        state.assign(meta, _abstract(quoter, flexible, body))
    else:
        state.assign(meta, body, value if quoter.exact and quoter.base is meta.env else None)


def _is_retyped(state: State, meta: Meta) -> bool:
    """Whether a match has told more about the type of a hole that was made outside it. A solution
    that is found in there need not have the type that the hole has outside."""
    if head_of(force(state, meta.type)) is TYPE:
        return False
    if state.facts.absurd and not meta.facts.absurd:
        return True
    refined = [each for each in variables(state, meta.type) if state.is_refined(each)]
    is_stuck = type(head_of(whnf(state, meta.type))) in REDUCIBLE
    with state.assuming(meta.facts):
        was_stuck = type(head_of(whnf(state, meta.type))) in REDUCIBLE
        return (was_stuck and not is_stuck) or not all(map(state.is_refined, refined))


def _is_atom(value: Forced) -> bool:
    return type(value) is Applied and not value.arguments and type(value.head) in ATOMS


def _invert(state: State, flexible: Applied, equal: Equal, guessing: Guess | None) -> Quoter:
    """A quoter that takes the variables given to a hole back to the hole's own binders."""
    meta, env = flexible.head.meta, flexible.head.env
    count = unshared(env, meta.env)
    if not count and not flexible.arguments:
        return Quoter(state, env)
    is_motive = meta.role is Role.WRITTEN and flexible.arguments
    quoter = (Refiner if is_motive else Quoter)(state, drop(env, count))
    if guessing is Guess.ALL or any(_leaves(quoter, each) for each in _compound(state, flexible)):
        quoter = Abstractor(state, quoter.base, equal)
    undecided = []
    for level, given in enumerate([*latest(env, count), *flexible.arguments], size(quoter.base)):
        given = force(state, given)
        if (variable := as_variable(given)) and quoter.level(variable) is None:
            quoter.levels[variable] = level
        elif level < size(env):
            # A name in scope that was given some other value is of no use to the solution.
            hole = hole_of(given)
            undecided += [hole] if hole and hole.role is not Role.POSTPONED else []
        elif isinstance(quoter, Abstractor) and (guessing is Guess.ALL or _leaves(quoter, given)):
            whole = Variable("x", NOTHING)
            quoter.levels[whole] = level
            _replace(quoter, given, whole.reference)
        elif not guessing and not (variable and meta.role is Role.WRITTEN):
            raise Blocked([meta, *filter(None, [hole_of(given)])])
        elif variable and guessing is not Guess.NONE:
            quoter.prefer(variable, level)
    if undecided and not guessing:
        quoter.waits_for = Blocked([meta, *undecided])
    return quoter


def _compound(state: State, flexible: Applied) -> list[Forced]:
    given = [force(state, each) for each in flexible.arguments]
    return [each for each in given if not as_variable(each)]


def _leaves(quoter: Quoter, value: Value) -> bool:
    """Whether a value is a variable that a hole cannot see, or a tuple or record of such."""
    value = force(quoter.state, value)
    if variable := as_variable(value):
        return quoter.level(variable) is None and not quoter.state.meaning(variable)
    parts = congruence.parts(quoter.state, value, NOTHING)
    return bool(parts) and all(_leaves(quoter, part) for part, _ in parts)


def _replace(quoter: Abstractor, old: Value, new: Value) -> None:
    """Put `new` for `old`, and the fields of `new` for those of `old`."""
    quoter.replacements.append((old, new))
    for part, field in congruence.parts(quoter.state, force(quoter.state, old), new):
        _replace(quoter, part, field)


def _quote_for(meta: Meta, quoter: Quoter, value: Value, depth: int) -> Term:
    try:
        return quoter.quote(value, depth)
    except Escape as escape:
        raise quoter.waits_for or Escape(escape.variable, meta) from None
    except Blocked as blocked:
        raise Blocked([meta, *blocked.metas]) from None


def _abstract(quoter: Quoter, flexible: Applied, body: Term) -> Term:
    depth = size(flexible.head.env)
    for place in reversed(range(len(flexible.arguments))):
        variable = as_variable(force(quoter.state, flexible.arguments[place]))
        name, annotation = "x", None
        if variable and variable.type is not NOTHING:
            name = variable.name if variable.name != "_" else name
            annotation = quoter.outside(depth + place).annotation(variable.type, depth + place)
        if annotation and flexible.head.meta in open_holes(quoter.state, annotation):
            annotation = None
        body = Lam(name, annotation, body, flexible.implicits[place])
    return body


def restrict(state: State, type: Value, overload: Overload) -> Forced:
    """Require a type to be one that an overload has. One that it lists comes back unfolded."""
    form = whnf(state, type)
    if head_of(form) in overload.types:
        return form
    meta = hole_of(form)
    if meta is None or meta.role is Role.POSTPONED or not _is_bare(form):
        if waiting := blocker(form):
            raise Blocked([waiting])
        if not may_have_instance(state, head_of(form), overload.others):
            raise Unsupported(overload, form)
        return force(state, type)
    old = meta.overload
    if old is overload:
        return form
    both = _intersection(old, overload) if old else overload
    if not both.types and both.others is not Others.ALL:
        raise Unsupported(overload, form)
    if len(both.types) == 1 and both.others is Others.NONE and not both.types[0].parameters:
        state.assign(meta, both.types[0], former(both.types[0]))
    elif not old or (both.types, both.others) != (old.types, old.others):
        new = successor(meta, meta.env if is_local(state, both) else EMPTY)
        new.overload = both
        state.assign(meta, weaken(new, size(meta.env) - size(new.env)))
    return force(state, form)


def may_have_instance(state: State, head: object, others: Others) -> bool:
    if others is not Others.NUMBERS:
        return others is Others.ALL
    if type(head) is Variable:
        return state.constrained
    return bool((name := classes.instance_key(head)) and state.scope.own_instances("Num", name))


@cache
def _intersection(old: Overload, new: Overload) -> Overload:
    """A type that both list comes first, as the default."""
    types = [each for each in old.types if each in new.types]
    for one, other in (old, new), (new, old):
        types += [each for each in one.types if each not in types and other.others is Others.ALL]
    symbol = old.symbol if new.others > old.others else new.symbol
    return Overload(tuple(types), symbol, min(old.others, new.others))


def is_local(state: State, overload: Overload) -> bool:
    """Whether a type that an overload has may mention a variable. Most numbers need no context."""
    if overload.others is Others.NUMBERS:
        return state.constrained or bool(state.scope.own_instances("Num"))
    return overload.others is Others.ALL or known.LIST in overload.types


def _is_bare(value: Forced) -> bool:
    return type(value) is Applied and not value.arguments
