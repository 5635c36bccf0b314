"""The arguments that `%test` tries: all values of the parameters' types, the smallest first.

A number is as large as its distance from 0. A constructor with no fields has size 0, and any other
is 1 larger than its fields together. A type may depend on the values before it.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from lampi.check import typed
from lampi.check.holes.unification import convertible
from lampi.check.scope import Entry, Scope
from lampi.check.semantics.context import Context
from lampi.check.semantics.evaluation import domain, instantiate
from lampi.check.semantics.finishing import Finisher, Holes
from lampi.check.semantics.reduction import arity_and_result, constructed, is_kind, whnf
from lampi.check.semantics.state import State
from lampi.check.semantics.values import Applied, Function, Value, closed, head_of
from lampi.errors import LampiError
from lampi.printing import show
from lampi.syntax import tree
from lampi.terms import classes, known
from lampi.terms.core import (
    App,
    Constructor,
    DataType,
    Definition,
    Hole,
    Lam,
    Lit,
    Numeral,
    Record,
    RecordType,
    Scalar,
    Term,
    Var,
    apply,
    spine,
    telescope,
)

_LARGEST = 100
_WIDEST_GAP = 25  # After so many sizes with no value, the types are taken to have no more.
_LETTERS = "abc A0\nλ"  # each is as large as its place

# The binders of a function type with a value for each, and the type that is then left.
Arguments = tuple[tuple[Lam, Term], ...]
_Choice = tuple[Arguments, Value]


def applied(function: Term, arguments: Arguments) -> Term:
    for binder, argument in arguments:
        function = App(function, argument, binder.implicit)
    return function


class Enumeration:
    """It spends the fuel of its `state`, so even a search for values that are not there ends."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._instances: dict[str, Term] = {}

    def arguments(self, type: Value) -> Iterator[Arguments]:
        count, _ = arity_and_result(self._state, type)
        size, last = 0, _LARGEST
        while size <= last:
            for arguments, _ in self._choices(type, count, size, {}):
                last = min(_LARGEST, size + _WIDEST_GAP)
                yield arguments
            size += 1

    def _choices(
        self, type: Value, count: int, size: int, fixed: Mapping[int, Term]
    ) -> Iterator[_Choice]:
        """Values for `count` binders, whose sizes add up to `size`. Those that are `fixed`, by
        their de Bruijn index in the result, have no size."""
        if not count:
            yield from [((), type)] * (size == 0)
            return
        state, function = self._state, whnf(self._state, type)
        assert isinstance(function, Function)
        only = fixed.get(count - 1) or self._supplied(function)
        for own in [0] if only else [size] if count == 1 else range(size + 1):
            for value in [only] if only else self._values(domain(function), own):
                rest = instantiate(state, function, closed(value))
                for others, result in self._choices(rest, count - 1, size - own, fixed):
                    yield ((function.lam, value), *others), result

    def _supplied(self, function: Function) -> Term | None:
        """The one argument that is tried for a type, or for an instance of a class."""
        state, type = self._state, domain(function)
        if classes.is_constraint(function.lam.name):
            return self._instance(function.lam.name, self._term(type))
        if is_kind(state, type):
            return {0: known.INT, 1: known.LIST, 2: known.PAIR}.get(
                arity_and_result(state, type)[0]
            )
        return None

    def _instance(self, name: str, constraint: Term) -> Term:
        """What the checker passes to a function that has this constraint."""
        state, key = self._state, show(constraint, implicits=True)
        if key not in self._instances:
            type = Lam(name, constraint, known.UNIT, implicit=True, pi=True)
            scope = Scope(state.scope)
            scope.bind("it", Entry(Definition("it", type), type))
            checked = typed.expression(tree.Name(state.span, "it"), scope, state.limits)
            self._instances[key] = spine(checked.term)[1][0].argument
        return self._instances[key]

    def _values(self, type: Value, size: int) -> Iterator[Term]:
        self._state.spend()
        form = whnf(self._state, type)
        head = head_of(form)
        if isinstance(head, Hole) and head.any_type:
            head = known.INT
        if head in known.SCALAR_TYPES.values():
            yield from map(Lit, _scalars(head, size))
        elif head is known.NAT:
            yield Numeral(size)
        elif head is known.CHAR:
            yield from map(known.character, _LETTERS[size : size + 1])
        elif isinstance(form, Applied) and isinstance(head, RecordType):
            start = App(Record(head.labels), self._term(form), implicit=True)
            for fields, _ in self._choices(form.arguments[0], len(head.labels), size, {}):
                yield applied(start, fields)
        elif isinstance(form, Applied) and isinstance(head, DataType) and not head.opaque:
            for constructor in head.constructors:
                yield from self._built(constructor, form, size)
        else:
            problem = f"%test cannot make values of the type {show(self._term(type))}."
            hint = "Give that argument yourself, and test the function of the others."
            raise LampiError("type", problem, hints=[hint])

    def _built(self, constructor: Constructor, type: Applied, size: int) -> Iterator[Term]:
        """The values of a type that start with one constructor, if its indices allow any."""
        state, count = self._state, constructor.data.parameters
        cost = 0 if constructor.data is known.PAIR or not constructor.fields else 1
        _, result = telescope(constructor.type)
        indices = [each.argument for each in spine(result)[1][count:]]
        fixed: dict[int, Term] = {}
        if size < cost or not self._fit(indices, type.arguments[count:], fixed):
            return
        own = closed(constructor.type)
        for argument in type.arguments[:count]:
            function = whnf(state, own)
            assert isinstance(function, Function)
            own = instantiate(state, function, argument)
        start = apply(constructor, *map(self._term, type.arguments[:count]), implicit=True)
        for fields, made in self._choices(own, len(constructor.fields), size - cost, fixed):
            if not indices or convertible(state, made, type):
                yield applied(start, fields)

    def _fit(
        self, patterns: Sequence[Term], indices: Sequence[Value], fixed: dict[int, Term]
    ) -> bool:
        """Could they agree? `Succ n` agrees with 3, and then the field `n` is fixed as 2."""
        for pattern, index in zip(patterns, indices, strict=False):
            head, parts = spine(pattern)
            form = whnf(self._state, index)
            form = constructed(form) or form
            if isinstance(pattern, Var):
                fixed[pattern.index] = self._term(index)
            elif isinstance(head, Constructor | DataType) and isinstance(form, Applied):
                inner = [each.argument for each in parts]
                if form.head is not head or not self._fit(inner, form.arguments, fixed):
                    return False
        return True

    def _term(self, value: Value) -> Term:
        return Finisher(Holes()).finish(Context(self._state).quote(value))


def _scalars(type: DataType, size: int) -> Iterator[Scalar]:
    if type is known.INT:
        yield from dict.fromkeys([size, -size])
    elif type is known.FLOAT:
        yield from dict.fromkeys([float(size), -float(size), *[size / 10] * (size % 10 > 0)])
    else:
        yield from (text if type is known.STRING else text.encode() for text in _texts(size))


def _texts(size: int) -> Iterator[str]:
    yield from [""] * (size == 0)
    for cost, letter in enumerate(_LETTERS[:size], start=1):
        for rest in _texts(size - cost):
            yield letter + rest
