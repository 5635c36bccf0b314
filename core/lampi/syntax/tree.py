"""The surface tree: what the user wrote, with the place of every part.

Names are in NFC, and a binder named `_` binds nothing. Parentheses leave no node. Trees can be as
deep as the nesting limit, so `==` is identity.
"""

from __future__ import annotations

from dataclasses import dataclass

from lampi.errors import Span


@dataclass(frozen=True, slots=True, eq=False)
class Node:
    span: Span


# Expressions


@dataclass(frozen=True, slots=True, eq=False)
class Name(Node):
    """A use of a name, or the place that introduces one."""

    name: str


@dataclass(frozen=True, slots=True, eq=False)
class TypeOf(Node):
    """`'x`"""

    name: str


@dataclass(frozen=True, slots=True, eq=False)
class Literal(Node):
    """Also a pattern. A minus sign in front of a number is part of it."""

    value: int | float | str


@dataclass(frozen=True, slots=True, eq=False)
class Universe(Node):
    """`Type`, however it is spelt."""


@dataclass(frozen=True, slots=True, eq=False)
class Hole(Node):
    """The goal `?name`; or, with an empty name, `?` or `_`."""

    name: str


@dataclass(frozen=True, slots=True, eq=False)
class Operator(Node):
    """One of `× || && == /= < <= > >= :: ++ + - * /`. As an expression, `(+)`."""

    symbol: str


@dataclass(frozen=True, slots=True, eq=False)
class Binary(Node):
    operator: Operator
    left: Expression
    right: Expression


@dataclass(frozen=True, slots=True, eq=False)
class Negate(Node):
    operand: Expression


@dataclass(frozen=True, slots=True, eq=False)
class Binder(Node):
    """`x`, `(x y : A)` or `{x y : A}`. The type sees none of the names."""

    names: tuple[Name, ...]
    type: Expression | None
    implicit: bool


@dataclass(frozen=True, slots=True, eq=False)
class Lambda(Node):
    """A function, or with the mark `pi` a function type. `A -> B` is `Π (_ : A). B`."""

    binders: tuple[Binder, ...]
    body: Expression
    pi: bool


@dataclass(frozen=True, slots=True, eq=False)
class Argument(Node):
    """`a`, the implicit `{a}`, or the named implicit `{name = a}`."""

    value: Expression
    implicit: bool
    name: str | None


@dataclass(frozen=True, slots=True, eq=False)
class Apply(Node):
    function: Expression
    arguments: tuple[Argument, ...]


@dataclass(frozen=True, slots=True, eq=False)
class Annotated(Node):
    """`(value : type)`"""

    value: Expression
    type: Expression


@dataclass(frozen=True, slots=True, eq=False)
class Binding(Node):
    """`name parameters : type = value`. The type and the value see the parameters."""

    name: Name
    parameters: tuple[Binder, ...]
    type: Expression | None
    value: Expression


@dataclass(frozen=True, slots=True, eq=False)
class Let(Node):
    bindings: tuple[Binding, ...]
    body: Expression
    recursive: bool


@dataclass(frozen=True, slots=True, eq=False)
class Tuple(Node):
    """`()`, or two items and more."""

    items: tuple[Expression, ...]


@dataclass(frozen=True, slots=True, eq=False)
class List(Node):
    items: tuple[Expression, ...]


@dataclass(frozen=True, slots=True, eq=False)
class Record(Node):
    """`record { x = 1 }`. No label comes twice."""

    fields: tuple[Binding, ...]


@dataclass(frozen=True, slots=True, eq=False)
class FieldType(Node):
    """`name : type`"""

    name: Name
    type: Expression


@dataclass(frozen=True, slots=True, eq=False)
class RecordType(Node):
    """`Record { x : Int }`. No label comes twice."""

    fields: tuple[FieldType, ...]


@dataclass(frozen=True, slots=True, eq=False)
class Field(Node):
    """`record.label`"""

    record: Expression
    label: Name


@dataclass(frozen=True, slots=True, eq=False)
class If(Node):
    condition: Expression
    then: Expression
    otherwise: Expression


@dataclass(frozen=True, slots=True, eq=False)
class Arm(Node):
    """It has as many patterns as its match has scrutinees."""

    patterns: tuple[Pattern, ...]
    body: Expression


@dataclass(frozen=True, slots=True, eq=False)
class Match(Node):
    """`nomatch e` is a match with no arms."""

    scrutinees: tuple[Expression, ...]
    arms: tuple[Arm, ...]


@dataclass(frozen=True, slots=True, eq=False)
class Bind(Node):
    """The statement `name : type <- action`. A bare action has the name `_`."""

    name: Name
    type: Expression | None
    action: Expression


@dataclass(frozen=True, slots=True, eq=False)
class Do(Node):
    """`do { statements; last }`. A `Binding` among the statements is a `let`."""

    statements: tuple[Bind | Binding, ...]
    last: Expression


# Patterns


@dataclass(frozen=True, slots=True, eq=False)
class PatternArgument(Node):
    """`p`, the implicit `{p}`, or the named implicit `{name = p}`."""

    pattern: Pattern
    implicit: bool
    name: str | None


@dataclass(frozen=True, slots=True, eq=False)
class NamePattern(Node):
    """A constructor and its arguments, if one of that name is in scope; else a variable or `_`."""

    name: str
    arguments: tuple[PatternArgument, ...]


@dataclass(frozen=True, slots=True, eq=False)
class TuplePattern(Node):
    """`()`, or two items and more."""

    items: tuple[Pattern, ...]


@dataclass(frozen=True, slots=True, eq=False)
class ListPattern(Node):
    """`[a, b]`, or with a tail `a :: b :: tail`."""

    items: tuple[Pattern, ...]
    tail: Pattern | None


# Declarations. `doc` is the text of the comments directly above, or empty.


@dataclass(frozen=True, slots=True, eq=False)
class Def(Node):
    binding: Binding
    doc: str


@dataclass(frozen=True, slots=True, eq=False)
class Assume(Node):
    """`assume a b : A`"""

    names: tuple[Name, ...]
    type: Expression
    doc: str


@dataclass(frozen=True, slots=True, eq=False)
class Constructor(Node):
    """Its type is `Π fields. result`. With no result, that is the data type at its parameters.

    `Node A (left : Tree A)` has fields alone, the first named `_`; `VNil : Vec A 0` has none.
    """

    name: Name
    fields: tuple[Binder, ...]
    result: Expression | None
    doc: str


@dataclass(frozen=True, slots=True, eq=False)
class Data(Node):
    """`data name parameters : type where constructors`"""

    name: Name
    parameters: tuple[Binder, ...]
    type: Expression | None
    constructors: tuple[Constructor, ...]
    doc: str


@dataclass(frozen=True, slots=True, eq=False)
class Mutual(Node):
    members: tuple[Def | Data, ...]


@dataclass(frozen=True, slots=True, eq=False)
class Foreign(Node):
    """`foreign name : type = "target"`"""

    name: Name
    type: Expression
    target: str
    doc: str


@dataclass(frozen=True, slots=True, eq=False)
class PackedField(Node):
    """`x : i32`. The format is any name; the parser does not know which there are."""

    name: Name
    format: Name


@dataclass(frozen=True, slots=True, eq=False)
class Packed(Node):
    name: Name
    fields: tuple[PackedField, ...]
    doc: str


@dataclass(frozen=True, slots=True, eq=False)
class Import(Node):
    path: str


@dataclass(frozen=True, slots=True, eq=False)
class Command(Node):
    """`%name argument`, or `%%name` with the rest of the cell as its argument. `:t` is `%type`.

    The argument is unparsed and may be empty. It has no space or comment at either end.
    """

    name: str
    whole_cell: bool
    argument: Span


Expression = (
    Name | TypeOf | Literal | Universe | Hole | Operator | Binary | Negate | Lambda | Apply
    | Annotated | Let | Tuple | List | Record | RecordType | Field | If | Match | Do
)  # fmt: skip
Pattern = NamePattern | TuplePattern | ListPattern | Literal
Declaration = Def | Assume | Data | Mutual | Foreign | Packed
Item = Expression | Declaration | Import | Command
