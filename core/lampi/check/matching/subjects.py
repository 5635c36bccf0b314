"""One part of what is matched: its type, its patterns at that type, and its fields."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from lampi.check.expressions.overloading import as_float
from lampi.check.holes.constraints import decided, expect
from lampi.check.matching.refinement import equate, learn
from lampi.check.patterns import (
    Anything,
    Equal,
    Pattern,
    Shaped,
    counterpart,
    field_names,
    notation,
)
from lampi.check.reports import messages
from lampi.check.semantics.context import Context
from lampi.check.semantics.evaluation import domain, instantiate
from lampi.check.semantics.failures import Mismatch
from lampi.check.semantics.occurrences import variables
from lampi.check.semantics.reduction import blocker, whnf
from lampi.check.semantics.values import Applied, Function, Value, Variable, closed, head_of
from lampi.errors import Span
from lampi.syntax import tree
from lampi.terms import known
from lampi.terms.core import Constructor, DataType


def name_in(patterns: Sequence[Pattern], otherwise: str) -> str:
    """The first name that any of the patterns gives to their subject."""
    return next((each.names[0] for each in patterns if each.names), otherwise)


def is_plain(context: Context, subject: Variable, types: Sequence[Value]) -> bool:
    """Whether knowing the constructor of a part would tell nothing about some types, nor about
    those of the variables after it."""
    state = context.state
    type = whnf(state, subject.type)
    data = head_of(type)
    indexed = (
        isinstance(type, Applied)
        and isinstance(data, DataType)
        and len(type.arguments) > data.parameters
    )
    if indexed or state.is_refined(subject):
        return False
    later = context.latest(context.size - 1 - subject.level) if subject.level >= 0 else []
    types = [*types, *[each.type for each in later]]
    return not any(subject in variables(state, each) for each in types)


def data_type(context: Context, subject: Variable) -> Applied | None:
    """The type of a part, if it is one that has constructors."""
    type = decided(context.state, subject.type)
    # An opaque type has no group, nor has one whose constructors are still being declared.
    if isinstance(type, Applied) and isinstance(type.head, DataType) and type.head.group:
        return type
    return None


def is_empty(context: Context, subject: Variable) -> bool:
    """Whether the indices of a part's type rule out every constructor."""
    state, type = context.state, data_type(context, subject)
    if type is None:
        return False
    for constructor in type.head.constructors:
        with state.assuming(state.facts):
            if assume(context, subject, type, constructor, ())[1]:
                return False
    return True


def subject_type(context: Context, subject: Variable, patterns: list[Pattern]) -> Applied:
    """The data type of a part. If that is not known yet, its patterns decide."""
    state = context.state
    type = decided(state, subject.type)
    tests = [each for each in patterns if not isinstance(each, Anything)]
    if meta := blocker(type):
        telling = [
            each for each in tests if isinstance(each, Shaped) or _type_of(each) != known.INT
        ]
        pattern = next(
            (each for each in telling if _suits(context, each, tests)), (telling or tests)[0]
        )
        data = _type_of(pattern)
        data = meta.overload.types[0] if meta.overload and not telling else data
        expect(context, pattern.span, _some(context, pattern.span, data), subject.type, _MISFIT)
        type = decided(state, subject.type)
    if not isinstance(type, Applied) or not isinstance(type.head, DataType):
        raise _misfit(context, tests[0], subject.type)
    return type


def _suits(context: Context, pattern: Shaped | Equal, others: Sequence[Shaped | Equal]) -> bool:
    """Whether the type that a pattern suggests has all the constructors that are tested for."""
    data = _type_of(pattern)
    return all(_constructor_in(context, each, data) for each in others if isinstance(each, Shaped))


def _constructor_in(context: Context, pattern: Shaped, data: DataType) -> Constructor | None:
    if pattern.constructor.data is data:
        return pattern.constructor
    if pattern.is_notation:
        return counterpart(pattern.constructor, data)
    return context.state.namesake(pattern.constructor, data)


def _type_of(pattern: Shaped | Equal) -> DataType:
    if isinstance(pattern, Shaped):
        return pattern.constructor.data
    return known.SCALAR_TYPES[type(pattern.value)]


def _some(context: Context, span: Span, data: DataType) -> Applied:
    """A data type with a hole for each parameter and index."""
    arguments, implicits, kind = [], [], closed(data.type)
    while isinstance(kind := whnf(context.state, kind), Function):
        arguments.append(context.hole(span, domain(kind), kind.lam.name).reference)
        implicits.append(kind.lam.implicit)
        kind = instantiate(context.state, kind, arguments[-1])
    return Applied(data, tuple(arguments), tuple(implicits))


_MISFIT = "This pattern does not have the type of the value that is matched."


def _misfit(context: Context, pattern: Shaped | Equal, expected: Value) -> Exception:
    found = _some(context, pattern.span, _type_of(pattern))
    failure = Mismatch(found, expected)
    return messages.mismatch(context, pattern.span, found, expected, failure, _MISFIT)


def fit(context: Context, pattern: Pattern, type: Applied, written: Value) -> Pattern:
    """A pattern at the type of its subject. A whole number may be a Float, a Nat or a Fin."""
    if isinstance(pattern, Anything) or _type_of(pattern) is type.head:
        return pattern
    if isinstance(pattern, Shaped):
        if constructor := _constructor_in(context, pattern, type.head):
            return replace(pattern, constructor=constructor)
    elif isinstance(number := pattern.value, int):
        span = pattern.span
        if type.head is known.FLOAT:
            return replace(pattern, value=as_float(tree.Literal(span, number)))
        constructor = counterpart(known.SUCC if number else known.ZERO, type.head)
        if constructor and number >= 0:
            fields = [Equal(span, number - 1)] if number else []
            return replace(notation(span, constructor, *fields), names=pattern.names)
    raise _misfit(context, pattern, written)


def assume(
    context: Context,
    subject: Variable,
    type: Applied,
    constructor: Constructor,
    patterns: Sequence[Sequence[Pattern]],
) -> tuple[Context, bool]:
    """Bind the fields of a constructor and assume that a part is made by it. Can that be?

    `patterns` are those that the arms have for the fields, which get their names from them.
    """
    state, count = context.state, constructor.data.parameters
    arguments, result = list(type.arguments[:count]), closed(constructor.type)
    for argument in type.arguments[:count]:
        result = instantiate(state, _pi(context, result), argument)
    for place, declared in enumerate(field_names(constructor)):
        own = [each[place] for each in patterns]
        tested = any(not isinstance(each, Anything) for each in own)
        function = _pi(context, result)
        name = name_in(own, "part" if tested and declared == "_" else declared)
        context = context.bind(name, domain(function), visible=False)
        arguments.append(context.newest.reference)
        result = instantiate(state, function, arguments[-1])
    made = whnf(state, result)
    assert isinstance(made, Applied)
    possible = True
    for index, own_index in zip(type.arguments[count:], made.arguments[count:], strict=True):
        possible = equate(state, index, own_index) and possible
    value = Applied(constructor, tuple(arguments), (True,) * count + constructor.fields)
    return context, possible and learn(state, subject.reference, value)


def _pi(context: Context, type: Value) -> Function:
    function = whnf(context.state, type)
    assert isinstance(function, Function)
    return function
