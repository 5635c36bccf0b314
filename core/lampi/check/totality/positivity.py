"""Strict positivity: a data type may hold itself, or functions that give it, but none that take it.

With `data Bad = Wrap (Bad -> Empty)` one can write a loop that has no recursive call. Types are
unfolded as the checker unfolds them, so no synonym hides anything.
"""

from __future__ import annotations

from collections.abc import Collection

from lampi.check.semantics.context import Context
from lampi.check.semantics.evaluation import domain, instantiate
from lampi.check.semantics.finishing import Finisher, Holes
from lampi.check.semantics.reduction import whnf
from lampi.check.semantics.state import State
from lampi.check.semantics.values import Applied, Function, Value, closed
from lampi.check.totality.causes import NotTotal
from lampi.printing import show
from lampi.terms import reach
from lampi.terms.core import TYPE, Constructor, DataType, Definition, Lam, RecordType, Term
from lampi.terms.traverse import subterms

# It stands for the parameter of another data type, to find out what that type does with it.
_PARAMETER = DataType("parameter", TYPE, opaque=True)


def require_positive(state: State, data: DataType) -> None:
    search = _Search(state, data.group or (data,), set())
    for constructor in data.constructors:
        if fault := search.in_constructor(constructor):
            problem = f"{data.name} is not strictly positive: {constructor.name} {fault}."
            hint = "Such a type may allow a loop that has no recursive call."
            raise NotTotal(problem, constructor.name, hint)


class _Search:
    """Looks for a place where the `targets` must not stand. Each method says what it found."""

    def __init__(
        self, state: State, targets: Collection[DataType], assumed: set[tuple[DataType, int]]
    ) -> None:
        self._state = state
        self._targets = targets
        self._assumed = assumed  # the parameters that have been, or are being, looked into

    def in_constructor(self, constructor: Constructor, parameter: int | None = None) -> str | None:
        state, context, type = self._state, Context(self._state), closed(constructor.type)
        for place in range(constructor.arity):
            function = whnf(state, type)
            assert isinstance(function, Function)
            is_field = place >= constructor.data.parameters
            if is_field and (fault := self._in_field(context, domain(function))):
                return fault
            context, type = _under(context, function)
            if place == parameter:
                type = instantiate(state, function, Applied(_PARAMETER))
        result = whnf(state, type)
        assert isinstance(result, Applied)
        indices = result.arguments[constructor.data.parameters :]
        return self._absent(context, indices, "in an index of", result)

    def _in_field(self, context: Context, type: Value) -> str | None:
        self._state.spend()
        if not self._mentioned(context, type):
            return None
        form = whnf(self._state, type)
        if isinstance(form, Function):
            fault = self._absent(context, [domain(form)], "left of the arrow in", form)
            return fault or self._in_field(*_under(context, form))
        if isinstance(form.head, RecordType):
            return self._in_record(context, form.arguments[0])
        if not isinstance(form.head, DataType):
            return self._absent(context, [form], "inside", form)
        if form.head in self._targets:
            return self._absent(context, form.arguments, "in an argument of", form)
        for place, argument in enumerate(form.arguments):
            if self._mentioned(context, argument) and not self._is_positive(form.head, place):
                return self._absent(context, [argument], "in an unsafe argument of", form)
            if fault := self._in_field(context, argument):
                return fault
        return None

    def _in_record(self, context: Context, fields: Value) -> str | None:
        while isinstance(fields := whnf(self._state, fields), Function):
            if fault := self._in_field(context, domain(fields)):
                return fault
            context, fields = _under(context, fields)
        return None

    def _is_positive(self, data: DataType, place: int) -> bool:
        """Whether another type, such as List, is strictly positive in one of its arguments."""
        if data.opaque or place >= data.parameters:
            return False
        if (data, place) in self._assumed:
            return True
        self._assumed.add((data, place))
        search = _Search(self._state, [_PARAMETER], self._assumed)
        return not any(search.in_constructor(each, place) for each in data.constructors)

    def _absent(
        self, context: Context, parts: Collection[Value], where: str, whole: Value
    ) -> str | None:
        for part in parts:
            if target := self._mentioned(context, part):
                names = [each.name for each in context.variables()]
                return f"has {target.name} {where} {show(_term(context, whole), names, width=70)}"
        return None

    def _mentioned(self, context: Context, type: Value) -> DataType | None:
        """Definitions count too, since those of a `mutual` can mention its types."""
        term = _term(context, type)
        values = [_body(each) for each in reach.everything(term) if isinstance(each, Definition)]
        for node in [node for each in (term, *values) if each for node in subterms(each)]:
            if isinstance(node, DataType) and node in self._targets:
                return node
        return None


def _body(definition: Definition) -> Term | None:
    """A value without its parameters. A function may take a type without giving it."""
    value, type = definition.value, definition.type
    while isinstance(value, Lam) and not value.pi and isinstance(type, Lam):
        value, type = value.body, type.body
    return value


def _under(context: Context, function: Function) -> tuple[Context, Value]:
    inner = context.bind(function.lam.name, domain(function))
    return inner, instantiate(context.state, function, inner.newest.reference)


def _term(context: Context, value: Value) -> Term:
    return Finisher(Holes()).finish(context.quote(value), context.size)
