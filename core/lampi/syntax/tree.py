"""The surface tree: what the user wrote, less what `sugar` removes, with the place of every part.

Names are in NFC, and a binder named `_` binds nothing. Parentheses leave no node. Trees can be as
deep as the nesting limit, so `==` is identity.
"""

from __future__ import annotations

import typing
from collections.abc import Iterator

from lampi.errors import Span
from lampi.terms.core import Clause
from lampi.terms.nodes import immutable
from lampi.terms.notation import Fixity


@immutable
class Node:
    span: Span


# Expressions


@immutable
class Name(Node):
    """A use of a name, or the place that introduces one."""

    name: str


@immutable
class PreludeName(Node):
    """What a notation stands for, whatever the user has given that name to."""

    name: str


@immutable
class TypeOf(Node):
    """`'x`"""

    name: str


@immutable
class Literal(Node):
    """Also a pattern. A minus sign in front of a number is part of it."""

    value: int | float | str


@immutable
class Character(Node):
    """Also a pattern. As an expression, `'a'` is a `TypeOf` where a name `a'` is in scope."""

    value: str


@immutable
class Universe(Node):
    """`Type`, however it is spelt."""


@immutable
class Hole(Node):
    """The goal `?name`; or, with an empty name, `?` or `_`."""

    name: str


@immutable
class Operator(Node):
    """One of `notation.OPERATORS`, unless the user has defined it. As an expression, `(+)`.

    Any other operator is a `Name`.
    """

    symbol: str


@immutable
class Binary(Node):
    operator: Operator
    left: Expression
    right: Expression


@immutable
class Negate(Node):
    operand: Expression


@immutable
class Binder(Node):
    """`x`, `(x y : A)` or `{x y : A}`. The type sees none of the names.

    The constraint in `Ord a => T` is an implicit binder with no name.
    """

    names: tuple[Name, ...]
    type: Expression | None
    implicit: bool
    constraint: bool = False


@immutable
class Lambda(Node):
    """A function, or with the mark `pi` a function type. `A -> B` is `Π (_ : A). B`."""

    binders: tuple[Binder, ...]
    body: Expression
    pi: bool


@immutable
class Scheme(Node):
    """The type in a signature. Its unbound names of one letter are implicit parameters."""

    type: Expression


@immutable
class Argument(Node):
    """`a`, the implicit `{a}`, or the named implicit `{name = a}`."""

    value: Expression
    implicit: bool
    name: str | None


@immutable
class Apply(Node):
    function: Expression
    arguments: tuple[Argument, ...]


@immutable
class Annotated(Node):
    """`(value : type)`"""

    value: Expression
    type: Expression


@immutable
class Binding(Node):
    """`name parameters : type = value`. The type and the value see the parameters."""

    name: Name
    parameters: tuple[Binder, ...]
    type: Expression | None
    value: Expression


@immutable
class Group(Node):
    """Bindings that all see one another, or that each see those before."""

    bindings: tuple[Binding, ...]
    recursive: bool


@immutable
class Let(Node):
    bindings: tuple[Binding, ...]
    body: Expression
    recursive: bool


@immutable
class Tuple(Node):
    """`()`, or two items and more."""

    items: tuple[Expression, ...]


@immutable
class Part(Node):
    """The first or second part of a pair, which may be a dependent one."""

    pair: Expression
    first: bool


@immutable
class List(Node):
    items: tuple[Expression, ...]


@immutable
class Record(Node):
    """`record { x = 1 }`. No label comes twice."""

    fields: tuple[Binding, ...]


@immutable
class Update(Node):
    """`record { r with x = 1 }`. The new fields do not see one another."""

    record: Expression
    fields: tuple[Binding, ...]


@immutable
class FieldType(Node):
    """`name : type`"""

    name: Name
    type: Expression


@immutable
class RecordType(Node):
    """`Record { x : Int }`. No label comes twice."""

    fields: tuple[FieldType, ...]


@immutable
class Field(Node):
    """`record.label`"""

    record: Expression
    label: Name


@immutable
class If(Node):
    condition: Expression
    then: Expression
    otherwise: Expression


@immutable
class Outcome(Node):
    """A right side, with its guard unless that is sure to hold."""

    guard: Expression | None
    body: Expression
    clause: Clause | None


@immutable
class Arm(Node):
    """An arm of a match, or a clause of a function. If all its guards fail, the next is tried.

    `form` is how it was written, for messages. One that is "implied" was not written at all.
    """

    patterns: tuple[PatternArgument, ...]
    outcomes: tuple[Outcome, ...]
    where: tuple[Group, ...]
    form: typing.Literal["arm", "clause", "pattern", "implied"]


@immutable
class Match(Node):
    """`nomatch e` is a match with no arms."""

    scrutinees: tuple[Expression, ...]
    arms: tuple[Arm, ...]


@immutable
class Cases(Node):
    """A function that matches on its arguments. Its arms all have as many explicit patterns."""

    name: str | None  # None for a λ
    arms: tuple[Arm, ...]


@immutable
class Rewrite(Node):
    proof: Expression
    body: Expression


@immutable
class Link(Node):
    """`= { proof } side`. With no proof, it is to hold by computation."""

    proof: Expression | None
    side: Expression


@immutable
class Calc(Node):
    first: Expression
    links: tuple[Link, ...]


@immutable
class Bind(Node):
    """The statement `name : type <- action`. A bare action has the name `_`."""

    name: Name
    type: Expression | None
    action: Expression


@immutable
class Do(Node):
    """`do { statements; last }`. A `Binding` among the statements is a `let`."""

    statements: tuple[Bind | Binding, ...]
    last: Expression


# Patterns


@immutable
class PatternArgument(Node):
    """`p`, the implicit `{p}`, or the named implicit `{name = p}`."""

    pattern: Pattern
    implicit: bool
    name: str | None


@immutable
class NamePattern(Node):
    """A constructor and its arguments, if one of that name is in scope; else a variable or `_`."""

    name: str
    arguments: tuple[PatternArgument, ...]


@immutable
class AsPattern(Node):
    """`name@pattern`"""

    name: str
    pattern: Pattern


@immutable
class TuplePattern(Node):
    """`()`, or two items and more."""

    items: tuple[Pattern, ...]


@immutable
class ListPattern(Node):
    """`[a, b]`, or with a tail `a :: b :: tail`."""

    items: tuple[Pattern, ...]
    tail: Pattern | None


# Declarations. `doc` is the text of the comments directly above, or empty.


@immutable
class Def(Node):
    binding: Binding
    doc: str


@immutable
class Assume(Node):
    """`assume a b : A`"""

    names: tuple[Name, ...]
    type: Expression
    doc: str


@immutable
class Constructor(Node):
    """Its type is `Π fields. result`. With no result, that is the data type at its parameters.

    `Node A (left : Tree A)` has fields alone, the first named `_`; `VNil : Vec A 0` has none.
    """

    name: Name
    fields: tuple[Binder, ...]
    result: Expression | None
    doc: str


@immutable
class Data(Node):
    """`data name parameters : type where constructors`"""

    name: Name
    parameters: tuple[Binder, ...]
    type: Expression | None
    constructors: tuple[Constructor, ...]
    doc: str


@immutable
class Mutual(Node):
    members: tuple[Def | Data, ...]


@immutable
class Signature(Node):
    name: Name
    type: Scheme
    doc: str


@immutable
class Class(Node):
    """`class superclasses => name parameters where methods`. The defaults have no types."""

    name: Name
    parameters: tuple[Binder, ...]
    superclasses: tuple[Expression, ...]
    methods: tuple[Signature, ...]
    defaults: tuple[Binding, ...]
    doc: str


@immutable
class Instance(Node):
    """`instance type where methods`. The type is a class at some arguments, after constraints."""

    type: Scheme
    methods: tuple[Binding, ...]
    doc: str


@immutable
class Foreign(Node):
    """`foreign name : type = "target"`"""

    name: Name
    type: Expression
    target: str
    doc: str


@immutable
class PackedField(Node):
    """`x : i32`. The format is any name; the parser does not know which there are."""

    name: Name
    format: Name


@immutable
class Packed(Node):
    name: Name
    fields: tuple[PackedField, ...]
    doc: str


@immutable
class Infix(Node):
    """`infixl 6 <+>, <->`"""

    names: tuple[str, ...]
    fixity: Fixity


@immutable
class Import(Node):
    path: str


@immutable
class Command(Node):
    """`%name argument`, or `%%name` with the rest of the cell as its argument. `:t` is `%type`.

    The argument is unparsed and may be empty. It has no space or comment at either end.
    """

    name: str
    whole_cell: bool
    argument: Span


Expression = (
    Name | PreludeName | TypeOf | Literal | Character | Universe | Hole | Operator | Binary | Negate
    | Lambda | Scheme | Cases | Apply | Annotated | Let | Tuple | Part | List | Record | Update
    | RecordType | Field | If | Match | Do | Rewrite | Calc
)  # fmt: skip
Pattern = NamePattern | AsPattern | TuplePattern | ListPattern | Literal | Character
Declaration = Def | Assume | Data | Mutual | Class | Instance | Foreign | Packed
Item = Expression | Declaration | Infix | Import | Command


def children(node: Node) -> list[Node]:
    values = [getattr(node, name) for name in node.__match_args__]
    parts = [part for each in values for part in (each if type(each) is tuple else (each,))]
    return [part for part in parts if isinstance(part, Node)]


def walk(*nodes: Node) -> Iterator[Node]:
    """Some nodes and all that is in them, parents first."""
    todo = list(reversed(nodes))
    while todo:
        yield (node := todo.pop())
        todo += reversed(children(node))
