"""Values crossing between normal forms and Python, checked against a shape."""

from __future__ import annotations

import reprlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence, Sized
from dataclasses import dataclass
from itertools import islice
from typing import Any

from lampi.errors import LampiError
from lampi.primitives.arithmetic import as_float
from lampi.terms import known
from lampi.terms.core import HOLE, App, Constructor, Lit, Numeral, Record, Term, apply, spine
from lampi.terms.failures import bad_argument, describe
from lampi.terms.notation import is_code_point
from lampi.terms.primitive import Passing, Primitive

LONGEST_ITERATOR = 5_000_000


class Misfit(Exception):
    """A value, or a part of one, does not have its shape. Both are given in words."""

    def __init__(self, expected: str, found: str) -> None:
        self.expected = expected
        self.found = found


class Shape(ABC):
    """A type whose values can cross. Both directions raise `Misfit`."""

    name: str

    @abstractmethod
    def to_python(self, term: Term) -> Any: ...

    @abstractmethod
    def _to_term(self, value: Any) -> Term | None:
        """None if `value` itself is of the wrong kind."""

    def to_term(self, value: Any) -> Term:
        if hasattr(value, "tolist"):  # NumPy's arrays and numbers
            value = value.tobytes() if isinstance(value, memoryview) else value.tolist()
        term = self._to_term(value)
        if term is None:
            raise Misfit(self.name, f"{preview(value)}, a Python {type(value).__name__}")
        return term

    def _misfit(self, term: Term) -> Misfit:
        return Misfit(self.name, describe(spine(term)[0]))


def preview(value: object) -> str:
    """A Python value in a few characters."""
    try:
        return reprlib.repr(value)
    except ValueError:  # an integer of thousands of digits
        return "a very long number"


def _fields(term: Term, constructor: Constructor) -> list[Term] | None:
    """The fields of `term`, if `constructor` made it."""
    head, applications = spine(term)
    if head is not constructor or len(applications) != constructor.arity:
        return None
    return [each.argument for each in applications[constructor.data.parameters :]]


class _Literal(Shape):
    def __init__(self, kind: type, convert: Callable[[Any], Any], *accepted: type) -> None:
        self.name = known.SCALAR_TYPES[kind].name
        self._convert = convert
        self._accepted = (kind, *accepted)

    def to_python(self, term: Term) -> Any:
        if not isinstance(term, Lit) or not isinstance(term.value, self._accepted):
            raise self._misfit(term)
        return self._convert(term.value)

    def _to_term(self, value: Any) -> Term | None:
        if isinstance(value, bool) or not isinstance(value, self._accepted):
            return None
        try:
            return Lit(self._convert(value))
        except LampiError:  # an int too large for a Float
            return None


def _as_text(value: str) -> str:
    """A plain `str` that can be printed and stored, which half a surrogate pair cannot."""
    try:
        return value.encode().decode()
    except UnicodeEncodeError:
        raise Misfit("String", f"{preview(value)}, which is not valid Unicode") from None


class _Nat(Shape):
    name = "Nat"

    def to_python(self, term: Term) -> int:
        count = 0
        while isinstance(term, App) and term.function is known.SUCC:
            count, term = count + 1, term.argument
        if term is known.ZERO:
            return count
        if isinstance(term, Numeral | Lit) and type(term.value) is int and term.value >= 0:
            return count + term.value
        raise self._misfit(term)

    def _to_term(self, value: Any) -> Term | None:
        natural = isinstance(value, int) and not isinstance(value, bool) and value >= 0
        return Numeral(int(value)) if natural else None


class _Character(Shape):
    name = "Char"

    def to_python(self, term: Term) -> str:
        match term:
            case App(known.CODE_POINT, Lit(int(code))) if is_code_point(code):
                return chr(code)
        raise self._misfit(term)

    def _to_term(self, value: Any) -> Term:
        return known.character(value)


class _Constants(Shape):
    def __init__(self, name: str, values: dict[Term, object]) -> None:
        self.name = name
        self._values = values

    def to_python(self, term: Term) -> object:
        if term not in self._values:
            raise self._misfit(term)
        return self._values[term]

    def _to_term(self, value: Any) -> Term | None:
        return next((term for term, each in self._values.items() if each is value), None)


INT = _Literal(int, int)
FLOAT = _Literal(float, as_float, int)
STRING = _Literal(str, _as_text)
BYTES = _Literal(bytes, bytes, bytearray)
SCALAR_SHAPES: dict[Shape, type] = {INT: int, FLOAT: float, STRING: str, BYTES: bytes}
NAT = _Nat()
CHAR = _Character()
BOOL = _Constants("Bool", {known.FALSE: False, known.TRUE: True})
UNIT = _Constants("Unit", {known.UNIT_VALUE: None})


class ListOf(Shape):
    name = "a list"

    def __init__(self, item: Shape) -> None:
        self.item = item

    def to_python(self, term: Term) -> list[Any]:
        items = []
        while cell := _fields(term, known.CONS):
            first, term = cell
            items.append(self.item.to_python(first))
        if _fields(term, known.NIL) is None:
            raise self._misfit(term)
        return items

    def _to_term(self, value: Any) -> Term | None:
        unlike_a_list = (str, bytes, bytearray, Mapping, set, frozenset)
        if not isinstance(value, Iterable) or isinstance(value, unlike_a_list):
            return None
        if isinstance(value, range) or not isinstance(value, Sized):
            value = list(islice(value, LONGEST_ITERATOR + 1))
            if len(value) > LONGEST_ITERATOR:
                raise Misfit("a list that ends", f"more than {LONGEST_ITERATOR:,} elements")
        return known.make_list([self.item.to_term(each) for each in value])


class MaybeOf(Shape):
    """`Nothing` is None, so the content must be a shape that never is."""

    name = "a Maybe"

    def __init__(self, content: Shape) -> None:
        self.content = content

    def to_python(self, term: Term) -> Any:
        if content := _fields(term, known.JUST):
            return self.content.to_python(content[0])
        if _fields(term, known.NOTHING) is None:
            raise self._misfit(term)
        return None

    def _to_term(self, value: Any) -> Term:
        if value is None:
            return known.construct(known.NOTHING)
        return known.construct(known.JUST, self.content.to_term(value))


class TupleOf(Shape):
    """Pairs nested to the right, which are one flat tuple in Python."""

    def __init__(self, parts: Sequence[Shape]) -> None:
        self.name = f"a tuple of {len(parts)}"
        self._parts = parts

    def to_python(self, term: Term) -> tuple[Any, ...]:
        values = []
        for part in self._parts[:-1]:
            if not (pair := _fields(term, known.PAIR_VALUE)):
                raise self._misfit(term)
            first, term = pair
            values.append(part.to_python(first))
        return (*values, self._parts[-1].to_python(term))

    def _to_term(self, value: Any) -> Term | None:
        if not isinstance(value, tuple | list):
            return None
        while 1 < len(value) < len(self._parts) and isinstance(value[-1], tuple):
            value = (*value[:-1], *value[-1])
        if len(value) != len(self._parts):
            return None
        return known.make_tuple([p.to_term(v) for p, v in zip(self._parts, value, strict=True)])


class RecordOf(Shape):
    """A dict in Python. Coming back, any mapping or object with those names will do."""

    def __init__(self, fields: Mapping[str, Shape]) -> None:
        self.name = f"a record with the fields {', '.join(fields)}"
        self._fields = fields

    def to_python(self, term: Term) -> dict[str, Any]:
        head, applications = spine(term)
        labels = head.labels if isinstance(head, Record) else None
        if labels is None or sorted(labels) != sorted(self._fields):
            raise self._misfit(term)
        given = dict(zip(labels, applications[1:], strict=True))
        return {name: shape.to_python(given[name].argument) for name, shape in self._fields.items()}

    def _to_term(self, value: Any) -> Term | None:
        try:
            members = {label: member(value, label) for label in self._fields}
        except (KeyError, AttributeError):
            return None
        return make_record({name: self._fields[name].to_term(members[name]) for name in members})


def member(value: Any, label: str) -> Any:
    return value[label] if isinstance(value, Mapping) else getattr(value, label)


def make_record(fields: Mapping[str, Term], type: Term = HOLE) -> Term:
    return apply(App(Record(tuple(fields)), type, implicit=True), *fields.values())


def arguments_of(name: str, shapes: Sequence[Shape], terms: Sequence[Term]) -> list[Any]:
    """The Python values of a primitive's arguments. Only unchecked code can give wrong ones."""
    try:
        return [shape.to_python(term) for shape, term in zip(shapes, terms, strict=True)]
    except Misfit as misfit:
        raise bad_argument(name, f"{misfit.found}: it needs {misfit.expected}") from None


@dataclass(frozen=True, slots=True)
class OnValues:
    """A function on Python values, as one on terms. Native code calls it as it is."""

    name: str
    function: Callable[..., Any]
    parameters: Sequence[Shape]
    result: Shape

    def __call__(self, *terms: Term) -> Term:
        return self.result.to_term(self.function(*arguments_of(self.name, self.parameters, terms)))


def pure(name: str, function: Callable[..., Any], *signature: Shape) -> Primitive:
    """A built-in function on Python values. The last shape is that of its result."""
    *parameters, result = signature
    call = OnValues(name, function, parameters, result)
    return Primitive(name, 0, len(parameters), Passing.TERMS, call)


def action(name: str, function: Callable[..., Any], *signature: Shape) -> Primitive:
    """A built-in action: like `pure`, but `function` gets the world first."""
    *parameters, result = signature

    def call(world: object, *terms: Term) -> Term:
        return result.to_term(function(world, *arguments_of(name, parameters, terms)))

    return Primitive(name, 0, len(parameters), Passing.TERMS, call, action=True)
