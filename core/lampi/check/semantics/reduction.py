"""Unfolding values one step at a time: definitions, local names, matches, fields, primitives."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from lampi.check.semantics import ranks
from lampi.check.semantics.environment import EMPTY, extend
from lampi.check.semantics.evaluation import apply, evaluate, force, instantiate, parameter
from lampi.check.semantics.sharing import shared
from lampi.check.semantics.state import State
from lampi.check.semantics.values import (
    NOTHING,
    Applied,
    Case,
    Fix,
    Forced,
    Function,
    Meta,
    Moved,
    Projection,
    Step,
    Thunk,
    Unknown,
    Value,
    Variable,
    closed,
    head_of,
)
from lampi.errors import LampiError
from lampi.terms import known
from lampi.terms.core import (
    HOLE,
    App,
    Branch,
    Constructor,
    DataType,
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
from lampi.terms.primitive import SEQ, Passing

CANONICAL = frozenset([Constructor, DataType, Lit, Numeral, Record, RecordType, Universe])

_NAT_OPERATORS: dict[str | None, Callable[[int, int], int]] = {"+": int.__add__, "*": int.__mul__}
_BITS_PER_FUEL = 64
# Nearly all work that never ends calls a function that recurses or matches. Making those dear stops
# it soon, and leaves the fuel for large computations that do neither, as on Church numerals.
_CASES_FUEL = 20


def whnf(state: State, value: Value) -> Forced:
    """Unfold a value until its head is canonical or stuck."""
    while True:
        if type(value) is Thunk or (type(value) is Applied and type(value.head) is Unknown):
            value = force(state, value)
        if type(value) is not Applied or type(value.head) not in REDUCIBLE:
            return value  # type: ignore[return-value]
        if (result := unfold(state, value)) is None:
            return value
        value = result


def unfold(state: State, value: Applied) -> Value | None:
    """What a forced value becomes in one step, if it makes progress."""
    head = value.head
    if type(head) is Variable:
        meaning = state.meaning(head)
        if meaning is None and not (value.arguments and state.facts.equations):
            value.step = None
            return None
        if not value.arguments:
            state.spend()
            return meaning
    rule = REDUCIBLE.get(type(head))
    if rule is None:
        return None
    state.spend()
    step = value.step
    if step is None or step.facts is not state.facts or step.version < _valid_from(state, step):
        step = Step(state.facts, state.version, None)
        step.result = rule(state, value, step)
        if step.result is None and state.facts.equations:
            step.result = state.facts.equations.rewrite(state, value)
        value.step = step
    return step.result


def _valid_from(state: State, step: Step) -> int:
    """Progress stands until a solution is undone; being stuck, until any hole changes."""
    return state.version if step.result is None else state.retracted


def blocker(stuck: Forced) -> Meta | None:
    """The hole whose solution would let a value in weak head form go on."""
    if type(stuck) is not Applied:
        return None
    if type(stuck.head) is Unknown:
        return stuck.head.meta
    return stuck.step.blocker if stuck.step else None


def stuck_matches(state: State, value: Value) -> Iterator[Case]:
    """The match that a value is stuck at, then the one that its scrutinee is, and so on."""
    while type(value := whnf(state, value)) is Applied:
        if type(case := ((value.step and value.step.case) or value).head) is not Case:
            return
        yield case
        value = case.scrutinee


def arity_and_result(state: State, type: Value) -> tuple[int, Forced]:
    """How many arguments a value of some type takes, implicit ones too, and what it then gives."""
    count = 0
    while isinstance(type := whnf(state, type), Function):
        state.spend()
        count, type = count + 1, instantiate(state, type, parameter(type).reference)
    return count, type


def is_kind(state: State, type: Value) -> bool:
    """Whether the values of a type are types, or families of them."""
    return isinstance(head_of(arity_and_result(state, type)[1]), Universe)


def as_equation(state: State, type: Value) -> Applied | None:
    """A type as the prelude's `Eq {A} left right`, if it is that."""
    form = whnf(state, type)
    if (
        getattr(head_of(form), "name", "") != "Eq"
        or (entry := state.scope.from_prelude("Eq")) is None
    ):
        return None
    assert isinstance(form, Applied)
    return form if form.head is entry.term and len(form.arguments) == 3 else None


def constructed(value: Forced) -> Applied | None:
    """A value as a constructor and its arguments, if it is one. A numeral gives up one `Succ`."""
    if type(value) is not Applied:
        return None
    head = value.head
    if type(head) is Numeral:
        if head.value:
            return Applied(known.SUCC, (Applied(Numeral(head.value - 1)),), (False,))
        return Applied(known.ZERO)
    return value if type(head) is Constructor and len(value.arguments) == head.arity else None


def _variable(state: State, value: Applied, step: Step) -> Value | None:
    function = state.meaning(value.head)
    return function and _call(state, function, value, step)


def _definition(state: State, value: Applied, step: Step) -> Value | None:
    definition: Definition = value.head
    function = state.values.get(definition)
    if function is None:
        if (term := ranks.value_in_types(definition)) is None:
            return None
        function = state.values[definition] = closed(shared(definition, term))
    is_on_nat = definition.operator in _NAT_OPERATORS and not definition.is_method
    if is_on_nat and (result := _on_numerals(state, value)):
        return result
    if ranks.by_cases(definition):
        state.spend(_CASES_FUEL)
    return _call(state, function, value, step)


def _on_numerals(state: State, value: Applied) -> Value | None:
    """Sums and products of numerals are worked out at once, and stay compact."""
    numbers = []
    for argument in value.arguments:
        head = head_of(whnf(state, argument))
        if type(head) is not Numeral or not head.value:
            return None
        numbers.append(head.value)
    if len(numbers) != 2:
        return None
    result = _NAT_OPERATORS[value.head.operator](*numbers)
    state.spend(result.bit_length() // _BITS_PER_FUEL)
    return Applied(Numeral(result))


def _fix(state: State, value: Applied, step: Step) -> Value | None:
    state.spend(_CASES_FUEL)
    return _call(state, value.head.value, value, step)


def _call(state: State, function: Value, value: Applied, step: Step) -> Value | None:
    """A call unfolds only if it gets past the matches that its body starts with."""
    result = force(state, apply(state, function, value.arguments, value.implicits))
    while type(result) is Applied and type(result.head) is Case:
        branch = unfold(state, result)
        if branch is None:
            step.blocker, step.case = blocker(result), result
            return None
        result = force(state, branch)
    return result


def _case(state: State, value: Applied, step: Step) -> Value | None:
    case: Case = value.head
    scrutinee = whnf(state, case.scrutinee)
    data = constructed(scrutinee)
    if data is None and state.facts.eta and is_irrefutable(state, case.match):
        constructor = case.match.branches[0].constructor
        halves: list[Value] = [
            Thunk(Match(Var(0), (Branch(constructor, ("x", "y"), half),)), extend(EMPTY, scrutinee))
            for half in (Var(1), Var(0))
        ]
        fields = (NOTHING, NOTHING, *halves) if constructor.fields else ()
        data = Applied(constructor, fields)
    if data is None:
        step.blocker = blocker(scrutinee)
        return None
    body, env = case.match.default, case.env
    for branch in case.match.branches:
        if branch.constructor is data.head:
            body = branch.body
            for field in data.arguments[branch.constructor.data.parameters :]:
                env = extend(env, field)
            break
    if body is None:
        return None
    return apply(state, evaluate(state, body, env), value.arguments, value.implicits)


def halves_of(state: State, head: object) -> list[Term]:
    """The prelude's two projections, if `head` makes a pair or a dependent pair."""
    names = ["fst", "snd"] if head is known.PAIR_VALUE else []
    is_named = type(head) is Constructor and head.name == "Exists"
    if is_named and (entry := state.scope.from_prelude("Exists")) and entry.term is head:
        names = ["fstSigma", "sndSigma"]
    found = [each.term for each in map(state.scope.from_prelude, names) if each]
    return found if len(found) == 2 else []  # A part of the prelude stands above them.


def is_irrefutable(state: State, match: Match) -> bool:
    """Whether a match is on Unit or on a pair, and does more than take one half."""
    if len(match.branches) != 1:
        return False
    constructor, body = match.branches[0].constructor, match.branches[0].body
    while type(body) is Moved and not (body.dropped or body.values):
        body = body.term
    is_half = type(body) is Var and body.index < len(constructor.fields)
    return not is_half and (constructor is known.UNIT_VALUE or bool(halves_of(state, constructor)))


def _projection(state: State, value: Applied, step: Step) -> Value | None:
    record = whnf(state, value.head.record)
    label = value.head.field.label
    if type(record) is Applied and type(record.head) is Record and label in record.head.labels:
        field = record.arguments[1 + record.head.labels.index(label)]
        return apply(state, field, value.arguments, value.implicits)
    step.blocker = blocker(record)
    return None


def _primitive(state: State, value: Applied, step: Step) -> Value | None:
    """Pure primitives compute. One that fails is stuck, and so are actions and foreign calls."""
    primitive = value.head.primitive
    arity = primitive.arity
    if len(value.arguments) < arity or primitive.action or primitive.foreign:
        return None
    operands = value.arguments[primitive.implicit : arity]
    result: Value | None = None
    if primitive is SEQ:
        whnf(state, operands[0])  # so that a strict loop piles up no work here either
        result = operands[1]
    elif primitive.passing is not Passing.CONTROL:
        terms = []
        for operand in operands:
            if (term := _as_data(state, operand, step)) is None:
                return None
            terms.append(term)
        result = _compute(state, value.head, terms)
    return result and apply(state, result, value.arguments[arity:], value.implicits[arity:])


def _compute(state: State, prim: Prim, operands: list[Any]) -> Value | None:
    primitive = prim.primitive
    assert primitive.function is not None
    try:
        if primitive.passing is Passing.TERMS:
            return closed(primitive.function(*operands))
        if any(type(operand) is not Lit for operand in operands):
            return None
        result = primitive.function(*(operand.value for operand in operands))
    except LampiError:
        return None
    if type(result) is bool:
        return Applied(known.TRUE if result else known.FALSE)
    if type(result) is not float:
        bits = result.bit_length() if type(result) is int else 8 * len(result)
        state.spend(bits // _BITS_PER_FUEL)
    return Applied(Lit(result))


def _as_data(state: State, value: Value, step: Step) -> Term | None:
    """The normal form of a value, if it is built of literals, constructors and records alone."""
    state.spend()
    value = whnf(state, value)
    if type(value) is not Applied or type(value.head) not in CANONICAL:
        step.blocker = blocker(value)
        return None
    term: Term = value.head
    for argument, implicit in zip(value.arguments, value.implicits, strict=True):
        part = HOLE if implicit else _as_data(state, argument, step)
        if part is None:
            return None
        term = App(term, part, implicit)
    return term


REDUCIBLE: dict[type, Callable[[State, Applied, Step], Value | None]] = {
    Variable: _variable,
    Definition: _definition,
    Fix: _fix,
    Case: _case,
    Projection: _projection,
    Prim: _primitive,
}
