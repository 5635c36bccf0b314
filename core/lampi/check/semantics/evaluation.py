"""Terms to values. Only β happens here: definitions, matches and primitives wait to be unfolded.

So evaluation depends on no hole and no match, and its results can be kept for good.
"""

from __future__ import annotations

from typing import Any

from lampi.check.semantics.environment import EMPTY, Env, drop, extend, lookup
from lampi.check.semantics.state import OutOfFuel, State
from lampi.check.semantics.values import (
    ATOMS,
    NOTHING,
    Applied,
    Case,
    Fix,
    Forced,
    Function,
    Meta,
    Moved,
    Projection,
    Shared,
    Thunk,
    TypeReference,
    Unknown,
    Value,
    Variable,
    atom,
)
from lampi.terms.core import App, Field, Lam, Let, LetRec, Match, Term, Var


def evaluate(state: State, term: Any, env: Env) -> Forced:
    # The hottest loop of the checker: the tests are in the order of their frequency.
    while True:
        kind = type(term)
        if kind is Var:
            value: Value = lookup(env, term.index)
            return run(state, value) if type(value) is Thunk else value  # type: ignore[return-value]
        if kind is Lam:
            return Function(term, env)
        if kind is App:
            arguments, implicits = [], []
            while type(term) is App:
                arguments.append(delay(term.argument, env))
                implicits.append(term.implicit)
                term = term.function
            function = evaluate(state, term, env)
            return apply(state, function, tuple(arguments[::-1]), tuple(implicits[::-1]))
        if kind in ATOMS:
            return atom(term)
        if kind is Meta:
            return term.reference if env is term.env else Applied(Unknown(term, env))
        if kind is Moved:
            inner = drop(env, term.dropped)
            for each in term.values:
                inner = extend(inner, delay(each, env))
            term, env = term.term, inner
        elif kind is Let:
            term, env = term.body, extend(env, delay(term.value, env))
        elif kind is LetRec:
            term, env = term.body, tie(term, env)
        elif kind is Shared:
            return run(state, term.thunk_in(env))
        elif kind is TypeReference:
            term = term.type
        elif kind is Match:
            return Applied(Case(term, env, delay(term.scrutinee, env)))
        elif kind is Field:
            return Applied(Projection(term, env, delay(term.record, env)))
        else:
            return NOTHING


def delay(term: Term, env: Env) -> Value:
    if type(term) is Var:
        value: Value = lookup(env, term.index)
        return value
    return atom(term) if type(term) in ATOMS else Thunk(term, env)


def run(state: State, thunk: Thunk) -> Forced:
    if thunk.value is None:
        thunk.value = evaluate(state, thunk.term, thunk.env)
    return thunk.value


def tie(letrec: LetRec, env: Env) -> Env:
    """The environment inside a `letrec`."""
    fixes = [Fix(letrec, env, place) for place in range(len(letrec.bindings))]
    for fix in fixes:
        env = extend(env, Applied(fix))
    for fix, binding in zip(fixes, letrec.bindings, strict=True):
        fix.value = delay(binding.value, env)
    return env


def apply(
    state: State, function: Value, arguments: tuple[Value, ...], implicits: tuple[bool, ...]
) -> Forced:
    result: Any = run(state, function) if type(function) is Thunk else function
    used, count = 0, len(arguments)
    while used < count:
        if type(result) is Applied:
            return Applied(
                result.head,
                result.arguments + arguments[used:],
                result.implicits + implicits[used:],
            )
        term, env = result.lam, result.env
        while used < count and type(term) is Lam:
            term, env = term.body, extend(env, arguments[used])
            used += 1
        state.fuel -= 1
        if state.fuel < 0:
            raise OutOfFuel
        result = evaluate(state, term, env)
    return result  # type: ignore[no-any-return]


def force(state: State, value: Any) -> Forced:
    """Look through thunks and solved holes."""
    while True:
        if type(value) is Thunk:
            value = value.value or run(state, value)
        if type(value) is not Applied or type(head := value.head) is not Unknown:
            return value  # type: ignore[no-any-return]
        solution = head.meta.solution
        if solution is None:
            return value
        if head.solution is not solution:
            head.solution, head.value = solution, delay(solution, head.env)
        if value.arguments:
            assert head.value is not None
            value = apply(state, head.value, value.arguments, value.implicits)
        else:
            value = head.value


def domain(function: Function) -> Value:
    if function.domain is None:
        annotation = function.lam.annotation
        function.domain = NOTHING if annotation is None else delay(annotation, function.env)
    return function.domain


def instantiate(state: State, function: Function, argument: Value) -> Forced:
    """The body of a λ, or the codomain of a Π, at an argument."""
    return evaluate(state, function.lam.body, extend(function.env, argument))


def parameter(function: Function) -> Variable:
    """A new variable to open a λ or a Π with."""
    return Variable(function.lam.name, domain(function))


def under(env: Env, variables: list[Variable]) -> Env:
    for variable in variables:
        env = extend(env, variable.reference)
    return env


def unnamed(count: int) -> list[Variable]:
    """New variables to open a branch or a `letrec` with."""
    return [Variable("_", NOTHING) for _ in range(count)]


def project(record: Value, label: str) -> Applied:
    return Applied(Projection(Field(Var(0), label), extend(EMPTY, record), record))
