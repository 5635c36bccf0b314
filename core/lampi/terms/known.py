"""The types that the engines, the primitives and the printer must know.

The prelude declares the data types among them again, in lampi. The same declaration gives the
same type, so both name one object.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from lampi.terms.core import (
    HOLE,
    TYPE,
    App,
    Constructor,
    DataType,
    Definition,
    Lam,
    Lit,
    Numeral,
    Term,
    Var,
    apply,
    arrow,
    spine,
)


def _type_former(arity: int) -> Term:
    return TYPE if arity == 0 else arrow(TYPE, _type_former(arity - 1))


def _opaque(name: str, arity: int = 0) -> DataType:
    return DataType(name, _type_former(arity), arity, opaque=True)


def _data(name: str, arity: int = 0) -> DataType:
    data = DataType(name, _type_former(arity), arity)
    data.group = (data,)
    return data


def _constructor(data: DataType, name: str, *fields: Term) -> Constructor:
    """Add a constructor. Each field's type lies under the parameters and the fields before it."""
    count = data.parameters
    result = apply(data, *(Var(len(fields) + count - 1 - place) for place in range(count)))
    for field in reversed(fields):
        result = arrow(field, result)
    for parameter in reversed("AB"[:count]):
        result = Lam(parameter, TYPE, result, implicit=True, pi=True)
    constructor = Constructor(name, data, len(data.constructors), result, (False,) * len(fields))
    data.constructors += (constructor,)
    return constructor


INT = _opaque("Int")
FLOAT = _opaque("Float")
STRING = _opaque("String")
BYTES = _opaque("Bytes")
WORLD = _opaque("World")
ST = _opaque("ST", 2)
REF = _opaque("Ref", 2)
OPAQUE_TYPES = (INT, FLOAT, STRING, BYTES, WORLD, ST, REF)

BOOL = _data("Bool")
TRUE = _constructor(BOOL, "True")
FALSE = _constructor(BOOL, "False")

NAT = _data("Nat")
ZERO = _constructor(NAT, "Zero")
SUCC = _constructor(NAT, "Succ", NAT)

UNIT = _data("Unit")
UNIT_VALUE = _constructor(UNIT, "MkUnit")

PAIR = _data("Pair", 2)
PAIR_VALUE = _constructor(PAIR, "MkPair", Var(1), Var(1))

LIST = _data("List", 1)
NIL = _constructor(LIST, "Nil")
CONS = _constructor(LIST, "Cons", Var(0), App(LIST, Var(1)))

MAYBE = _data("Maybe", 1)
NOTHING = _constructor(MAYBE, "Nothing")
JUST = _constructor(MAYBE, "Just", Var(0))

CHAR = _data("Char")
CODE_POINT = _constructor(CHAR, "CodePoint", INT)

DATA_TYPES = (BOOL, NAT, UNIT, PAIR, LIST, MAYBE, CHAR)

SCALAR_TYPES: dict[type, DataType] = {int: INT, float: FLOAT, str: STRING, bytes: BYTES}


def construct(constructor: Constructor, *fields: Term) -> Term:
    """A constructor with holes for its parameters. Its fields must all be explicit."""
    return apply(apply(constructor, *[HOLE] * constructor.data.parameters, implicit=True), *fields)


def character(text: str) -> Term:
    return App(CODE_POINT, Lit(ord(text)))


def make_list(items: Iterable[Term]) -> Term:
    result = construct(NIL)
    for item in reversed(list(items)):
        result = construct(CONS, item, result)
    return result


def make_tuple(items: Sequence[Term]) -> Term:
    """Pairs nested to the right. With no items it is `()`."""
    result = items[-1] if items else UNIT_VALUE
    for item in reversed(items[:-1]):
        result = construct(PAIR_VALUE, item, result)
    return result


_HALVES = {"fst": 0, "snd": 1, "fstSigma": 0, "sndSigma": 1}


def makes_pairs(head: Term) -> bool:
    """Whether it is the constructor of pairs, or the prelude's of dependent ones."""
    return head is PAIR_VALUE or (isinstance(head, Constructor) and head.data.name == "Sigma")


def first_call(applications: Sequence[App]) -> App | None:
    """Of a spine, the part that ends with its first explicit argument."""
    return next((each for each in applications if not each.implicit), None)


def selected_half(term: Term) -> tuple[Term, int] | None:
    """`p` and 0 for `fst p`, or 1 for `snd p`."""
    head, applications = spine(term)
    if isinstance(head, Definition) and head.prelude and head.name in _HALVES:
        match [each.argument for each in applications if not each.implicit]:
            case [pair]:
                return pair, _HALVES[head.name]
    return None


def expand(numeral: Numeral) -> Term:
    """The outermost constructor of a compact Nat."""
    return App(SUCC, Numeral(numeral.value - 1)) if numeral.value else ZERO
