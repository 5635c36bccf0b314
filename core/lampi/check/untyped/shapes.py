"""How a name is to be called from unchecked code, as far as its type or its λs tell.

The prelude's `id` is `λ{A} x. x`. If unchecked code passes it to `λf. f 1`, the `1` must not be
taken for `A`. So an unchecked value never waits for an implicit argument: `expose` gives such a
name its holes where it is used, and `conceal` does the reverse for checked code that expects them.
"""

from __future__ import annotations

from dataclasses import dataclass

from lampi.terms.core import (
    HOLE,
    App,
    Constructor,
    DataType,
    Definition,
    Lam,
    Let,
    Prim,
    RecordType,
    Term,
    Var,
)


@dataclass(frozen=True, slots=True, eq=False)
class Shape:
    """A parameter and the shape of what follows it; or, at the end, a data type if one is known.

    The data type decides what a number means: `3` is a Nat in `Succ 3`.
    """

    parameter: Parameter | None = None
    rest: Shape | None = None
    data: DataType | None = None
    labels: tuple[str, ...] | None = None  # of a record
    plain: bool = True  # whether there is no implicit parameter anywhere in it

    def after(self) -> Shape:
        """The shape that is left once one argument is given."""
        return self.rest or UNKNOWN


@dataclass(frozen=True, slots=True, eq=False)
class Parameter:
    name: str
    implicit: bool
    shape: Shape


UNKNOWN = Shape()


def taking(parameters: list[Parameter], result: Shape) -> Shape:
    for each in reversed(parameters):
        result = Shape(each, result, plain=result.plain and each.shape.plain and not each.implicit)
    return result


def result(shape: Shape) -> DataType | None:
    """The data type of a value of this shape, once it has its implicit arguments."""
    while shape.parameter and shape.parameter.implicit:
        shape = shape.after()
    return shape.data


def of_type(type: Term | None) -> Shape:
    """The shape of the values of a checked type. Type synonyms are looked through."""
    match type:
        case Lam():
            parameter = Parameter(type.name, type.implicit, of_type(type.annotation))
            return taking([parameter], of_type(type.body))
        case App(function=RecordType(labels)):
            return Shape(labels=labels)
        case App():
            shape = of_type(type.function)
            return shape.rest or shape
        case Let():
            return of_type(type.body)
        case DataType():
            return Shape(data=type)
        case Definition(group=()):
            if of_type not in type.derived:
                type.derived[of_type] = of_type(type.value)
            known: Shape = type.derived[of_type]
            return known
    return UNKNOWN


def of_annotation(annotation: Term | None) -> Shape:
    """Nothing checks that an unchecked value fits its annotation, so only a data type counts."""
    return Shape(data=annotation) if isinstance(annotation, DataType) else UNKNOWN


def of_function(value: Term | None) -> Shape:
    """The shape of an unchecked value, from the λs that it starts with."""
    parameters = []
    while isinstance(value, Lam) and not value.pi:
        parameters.append(Parameter(value.name, value.implicit, of_annotation(value.annotation)))
        value = value.body
    return taking(parameters, UNKNOWN)


def of_name(term: Term) -> Shape:
    if isinstance(term, Prim):
        return of_type(term.type)
    assert isinstance(term, Definition | DataType | Constructor)
    if of_name not in term.derived:
        if isinstance(term, Definition) and term.type is None:
            term.derived[of_name] = of_function(term.value)
        else:
            term.derived[of_name] = of_type(term.type)
    known: Shape = term.derived[of_name]
    return known


def announce(definition: Definition, shape: Shape) -> None:
    """Give an unchecked definition its shape before it has a value, so that it can call itself."""
    definition.derived[of_name] = shape


def expose(term: Term, shape: Shape) -> Term:
    """`term`, of the given shape, as a value that takes its explicit arguments alone."""
    if shape.plain or shape.parameter is None:
        return term
    parameter = shape.parameter
    if parameter.implicit:
        return expose(App(term, HOLE, implicit=True), shape.after())
    call = App(Var(1), conceal(Var(0), parameter.shape))
    return _around(term, parameter, expose(call, shape.after()))


def conceal(term: Term, shape: Shape) -> Term:
    """The inverse of `expose`: an unchecked value, made fit to be called by checked code."""
    if shape.plain or shape.parameter is None:
        return term
    parameter = shape.parameter
    call = Var(1) if parameter.implicit else App(Var(1), expose(Var(0), parameter.shape))
    return _around(term, parameter, conceal(call, shape.after()))


def _around(term: Term, parameter: Parameter, body: Term) -> Term:
    """`term` is bound outside the λ, so that its work is still shared between calls."""
    name = "x" if parameter.name == "_" else parameter.name
    return Let("f", None, term, Lam(name, None, body, parameter.implicit))
