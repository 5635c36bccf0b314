"""`foreign` declarations: Python functions, constants and modules at a declared type."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from lampi.errors import LampiError
from lampi.primitives import marshal
from lampi.primitives.marshal import Misfit, Shape
from lampi.primitives.modules import Code, find, look_up
from lampi.primitives.python_errors import python_code
from lampi.printing import show
from lampi.terms import known, reach
from lampi.terms.core import App, Lam, Prim, RecordType, Term, spine
from lampi.terms.primitive import Passing, Primitive

Unfold = Callable[[Term], Term]

_SIMPLE_SHAPES: dict[Term, Shape] = {
    known.INT: marshal.INT,
    known.FLOAT: marshal.FLOAT,
    known.STRING: marshal.STRING,
    known.BYTES: marshal.BYTES,
    known.NAT: marshal.NAT,
    known.BOOL: marshal.BOOL,
    known.UNIT: marshal.UNIT,
}


@dataclass(frozen=True, slots=True, eq=False)
class Foreign(Primitive):
    code: Code | None = None  # where another process can find the same function, if it can


def foreign_calls(term: Term) -> list[Foreign]:
    return [each for each in reach.primitives(term) if isinstance(each, Foreign)]


def declare(name: str, type: Term, target: str, unfold: Unfold, file: str | None = None) -> Term:
    """The value of `foreign name : type = "target"`, declared in `file` or else in a cell."""
    with python_code(f'Loading "{target}" for {name}'):
        value, code = find(target, file)
    return _bind(name, unfold(type), value, target, code)


def wrap(name: str, type: Term, function: object, unfold: Unfold) -> Term:
    """The value of a name that an embedding program defines. No module has it for a target."""
    return _bind(name, unfold(type), function, f":{name}", None)


def _bind(name: str, type: Term, value: Any, target: str, code: Code | None) -> Term:
    if isinstance(type, Lam) or _action_result(type):
        return Prim(_primitive(name, type, value, target, code), type)
    if (fields := _record_fields(type)) is None:
        return _checked(name, _shape(name, type, ()), lambda: value)
    members = {}
    for label, field in fields.items():
        with python_code(f"Looking for {label} in {name}"):
            found = look_up(value, label, target.strip(":").replace(":", "."))
        inner = f"{target}{'.' if ':' in target else ':'}{label}"
        members[label] = _bind(f"{name}.{label}", field, found, inner, code)
    return marshal.make_record(members, type)


def _primitive(name: str, type: Term, function: Any, target: str, code: Code | None) -> Foreign:
    parameters: list[Shape] = []
    names: tuple[str, ...] = ()
    while isinstance(type, Lam):
        if type.implicit or type.annotation is None:
            raise _unsupported(name, "it has an implicit argument, and Python would not get it")
        parameters.append(_shape(name, type.annotation, names))
        names, type = (*names, type.name), type.body
    performed = _action_result(type)
    result = _shape(name, performed or type, names)
    if not callable(function):
        problem = f"{name} is declared as a function or action, and cannot be called"
        raise LampiError("type", f"{problem}: in Python it is {marshal.preview(function)}.")

    def call(*terms: Term) -> Term:
        values = marshal.arguments_of(name, parameters, terms)
        if parameters == [marshal.UNIT]:
            values.clear()
        return _checked(name, result, lambda: function(*values))

    def perform(_world: object, *terms: Term) -> Term:
        return call(*terms)

    run = perform if performed else call
    action = bool(performed)
    return Foreign(name, 0, len(parameters), Passing.TERMS, run, action, foreign=target, code=code)


def _checked(name: str, shape: Shape, compute: Callable[[], object]) -> Term:
    with python_code(name):  # around the conversion too: a generator or a property runs only then
        try:
            return shape.to_term(compute())
        except Misfit as misfit:
            problem = f"The value of {name} does not have its declared type."
            raise LampiError("runtime", problem, None, misfit.expected, misfit.found) from None


def _action_result(type: Term) -> Term | None:
    """The `A` of `IO A`."""
    match type:
        case App(App(known.ST, known.WORLD), result):
            return result
    return None


def _record_fields(type: Term) -> dict[str, Term] | None:
    if not (isinstance(type, App) and isinstance(type.function, RecordType)):
        return None
    fields, telescope = {}, type.argument
    for label in type.function.labels:
        assert isinstance(telescope, Lam) and telescope.annotation is not None
        fields[label], telescope = telescope.annotation, telescope.body
    return fields


def _shape(name: str, type: Term, names: tuple[str, ...]) -> Shape:
    """How values of `type`, a normal form under the binders `names`, cross."""
    if type in _SIMPLE_SHAPES:
        return _SIMPLE_SHAPES[type]
    if (fields := _record_fields(type)) is not None:
        shapes = {}
        for label, field in fields.items():
            shapes[label], names = _shape(name, field, names), (*names, label)
        return marshal.RecordOf(shapes)
    match type:
        case App(known.LIST, item):
            return marshal.ListOf(_shape(name, item, names))
        case App(known.MAYBE, content):
            if spine(content)[0] in (known.MAYBE, known.UNIT):
                raise _unsupported(name, f"two values of {show(type, names)} would both be None")
            return marshal.MaybeOf(_shape(name, content, names))
        case App(App(known.PAIR, _), _):
            return marshal.TupleOf([_shape(name, part, names) for part in _tuple_parts(type)])
    raise _unsupported(name, f"values of {show(type, names)} cannot cross to Python")


def _tuple_parts(type: Term) -> list[Term]:
    match type:
        case App(App(known.PAIR, first), rest):
            return [first, *_tuple_parts(rest)]
    return [type]


def _unsupported(name: str, reason: str) -> LampiError:
    hint = "Int, Nat, Float, Bool, String, Bytes, Unit, lists, tuples, Maybe and records can cross."
    return LampiError("type", f"{name} cannot be foreign: {reason}.", hints=[hint])
