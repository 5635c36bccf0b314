"""Values as text for a message: in the user's names, with definitions folded."""

from __future__ import annotations

from contextlib import suppress

from lampi.check.semantics import ranks
from lampi.check.semantics.context import Context
from lampi.check.semantics.evaluation import force
from lampi.check.semantics.failures import Blocked, Escape
from lampi.check.semantics.finishing import Finisher, Holes
from lampi.check.semantics.quotation import Refiner
from lampi.check.semantics.reduction import unfold, whnf
from lampi.check.semantics.state import OutOfFuel, State
from lampi.check.semantics.values import (
    Applied,
    Case,
    Forced,
    Meta,
    Projection,
    Value,
    Variable,
    head_of,
)
from lampi.printing import show
from lampi.terms import naming
from lampi.terms.core import ELIDED, DataType, Lam, Numeral, Term, apply
from lampi.terms.known import NAT, SUCC, ZERO
from lampi.terms.traverse import free_indices

_WIDTH = 400
_FUEL = 40_000


class _AsWritten(Refiner):
    """Prunes no hole of its arguments, since a message must change nothing."""

    __slots__ = ()

    def _entry(self, value: Value, depth: int, unfolding: bool) -> Term | None:
        return self.quote(value, depth) if unfolding else super()._entry(value, depth, unfolding)


class _Previews(Holes):
    """A number whose type is still open shows as it would by default."""

    def term(self, meta: Meta) -> Term:
        if meta.problem and (preview := meta.problem.preview()):
            return preview
        if meta.overload and meta.overload.types:
            default, count = meta.overload.default
            return apply(default, *[super().term(meta)] * count)
        return super().term(meta)


class Display:
    """Shows values of one context. A hole or a variable has one name in all that it shows."""

    def __init__(self, context: Context, holes: Holes | None = None) -> None:
        self._context = context
        self._holes = holes or _Previews()
        self._strays: list[Variable] = []  # variables from under a binder, or a scope that is left
        self._called = {each: name for name, each in reversed(context.visible().items())}
        self._taken = set(context.visible())
        self.mentioned: set[Variable] = set()  # by all that has been shown

    def name(self, variable: Variable) -> str:
        """The name it can be used by. A hidden or shadowed one gets primes to set it apart."""
        if variable not in self._called:
            name = "x" if variable.name == "_" else variable.name
            while name in self._taken:
                name += "'"
            self._taken.add(name)
            self._called[variable] = name
        return self._called[variable]

    def term(self, value: Value, how: type[Refiner] = _AsWritten) -> Term:
        context = self._context
        with context.state.budget(_FUEL), suppress(Blocked, OutOfFuel):
            while True:
                quoter = how(context.state, context.env)
                quoter.levels = {v: level for level, v in enumerate(self._strays, context.size)}
                size = context.size + len(self._strays)
                try:
                    return Finisher(self._holes).finish(quoter.quote(value, size), size)
                except Escape as escape:
                    if escape.variable in self._strays:
                        break
                    self._strays.append(escape.variable)
        return ELIDED

    def show(self, value: Value, how: type[Refiner] = _AsWritten, implicits: bool = False) -> str:
        term = self.term(value, how)
        variables = [*self._context.variables(), *self._strays]
        used = [len(variables) - 1 - index for index in sorted(free_indices(term))]
        names = ["_"] * len(variables)
        for level in used:
            names[level] = self.name(variables[level])
            self.mentioned.add(variables[level])
        own = {name: each for name, (each, _) in self._context.state.declaring.items()}
        with naming.in_force(naming.including(own)):
            return show(term, names, implicits=implicits, width=_WIDTH)


def computes(state: State, value: Value) -> Forced:
    """Run the matches, fields and primitives at the head of a value. Abbreviations stay."""
    value = force(state, value)
    while type(value) is Applied and (
        type(value.head) in (Case, Projection) or ranks.by_cases(value.head)
    ):
        if (result := unfold(state, value)) is None:
            break
        value = force(state, result)
    return value


def with_numerals(state: State, type: Forced) -> Forced:
    """A data type with each Nat index that computes to a number as that: `Vec Int 2`."""
    if not isinstance(type, Applied) or not isinstance(type.head, DataType):
        return type
    kind, arguments = type.head.type, list(type.arguments)
    for place, argument in enumerate(arguments):
        if isinstance(kind, Lam):
            arguments[place] = _numeral(state, argument) if kind.annotation is NAT else argument
            kind = kind.body
    return Applied(type.head, tuple(arguments), type.implicits)


def _numeral(state: State, value: Value) -> Value:
    count, rest = 0, whnf(state, value)
    while isinstance(rest, Applied) and rest.head is SUCC:
        state.spend()
        count, rest = count + 1, whnf(state, rest.arguments[0])
    head = Numeral(0) if head_of(rest) is ZERO else head_of(rest)
    return Applied(Numeral(count + head.value)) if isinstance(head, Numeral) else value


class Computed(_AsWritten):
    """Unfolds every call as far as its arguments allow."""

    __slots__ = ()

    def reuses(self, env: object) -> bool:
        return False

    def form(self, value: Value) -> Forced:
        return whnf(self.state, value)

    def quote(self, value: Value, depth: int) -> Term:
        self.state.spend()
        return super().quote(self.form(value), depth)


class Simplified(Computed):
    """Runs the functions that go by cases, and leaves abbreviations."""

    __slots__ = ()

    def form(self, value: Value) -> Forced:
        return computes(self.state, value)
