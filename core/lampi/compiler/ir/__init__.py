"""The intermediate form that every pass of the compiler reads and writes.

It is a lazy language with named variables. Expressions are trees, and are never changed once they
are made (they are not frozen only because that would slow every pass).
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cache
from itertools import count
from typing import TYPE_CHECKING, Any

from lampi.terms.core import Constructor, Definition, Prim, Record
from lampi.terms.primitive import Primitive

if TYPE_CHECKING:
    from lampi.compiler.ir.plans import Plan

SCALARS = (int, float, str, bytes)
MOST_ARGUMENTS = 4  # of any `Lambda` or `Apply` that the passes leave

Kind = type | None
"""What is known of a value: `bool` or one of the `SCALARS`, a class below that stands for several
of those, `object` if only that it is evaluated, or None."""


class AnyScalar:
    """One of the `SCALARS`."""


class AnyText:
    """A scalar which, if it is text, may still be a rope."""


OPAQUE = object()
"""Any type, hole or assumed name. It can be passed on, but code that looks at it gives up."""


@dataclass(frozen=True, slots=True, eq=False)
class Labels:
    """The tag of a record. The fields are counted from 1."""

    places: dict[str, int]


@cache
def record_tag(labels: tuple[str, ...]) -> Labels:
    return Labels({label: place for place, label in enumerate(labels, 1)})


@dataclass(frozen=True, slots=True, eq=False)
class Request:
    """The tag of a call of a primitive that takes whole terms, and who is blamed if it fails."""

    primitive: Primitive
    blamed: Definition | None


Head = Constructor | Record | Prim
"""What does nothing until it has a fixed number of arguments."""


def arity_of(head: Head) -> tuple[int, int]:
    """How many of a head's first arguments are never looked at, and how many it takes in all."""
    if isinstance(head, Constructor):
        return head.data.parameters, head.arity
    if isinstance(head, Record):
        return 1, 1 + len(head.labels)
    return head.primitive.implicit, head.primitive.arity


_numbers = count()


def fresh(prefix: str) -> str:
    """A name that is used nowhere else. Users' names never reach generated code."""
    return f"{prefix}{next(_numbers)}"


class Expression:
    __slots__ = ()


@dataclass(slots=True, eq=False)
class Variable(Expression):
    pass


@dataclass(slots=True, eq=False)
class Const(Expression):
    """A scalar, a bool, `OPAQUE`, or for data the tuple of a tag and such values."""

    value: Any


@dataclass(slots=True, eq=False, repr=False)
class Procedure(Expression):
    """Closed code: a definition, a lifted local function, or a sub-term with several parents.

    Each stage is filled in by one assignment, so an interrupt leaves none half done.
    """

    lower: Callable[[], Expression] | None = None  # None if it is made simplified
    blamed: Definition | None = None  # the user's definition that it counts as part of
    recursive: bool = False
    symbol: str = field(default_factory=lambda: fresh("procedure"))
    simplified: Expression | None = None
    plan: Plan | None = None
    # If it is a dictionary: how many others it is made from, and the copies of functions for it.
    depth: int = 0
    copies: dict[object, Procedure] = field(default_factory=dict)

    @property
    def arity(self) -> int:
        """Known once it is simplified. 0 for a constant."""
        code = self.simplified
        return len(code.parameters) if isinstance(code, Lambda) else 0


@dataclass(slots=True, eq=False)
class Lambda(Expression):
    parameters: Sequence[Variable]
    body: Expression


@dataclass(slots=True, eq=False)
class Apply(Expression):
    function: Expression
    arguments: Sequence[Expression]


@dataclass(slots=True, eq=False)
class Call(Expression):
    """A procedure with exactly the arguments that it keeps."""

    procedure: Procedure
    arguments: Sequence[Expression]


@dataclass(slots=True, eq=False)
class Let(Expression):
    variable: Variable
    value: Expression
    body: Expression


@dataclass(slots=True, eq=False)
class LetRec(Expression):
    variables: Sequence[Variable]
    values: Sequence[Expression]
    body: Expression


@dataclass(slots=True, eq=False)
class Construct(Expression):
    """Data, a record or an action: a tag and lazy fields."""

    tag: object
    fields: Sequence[Expression]


@dataclass(slots=True, eq=False)
class Arm:
    tag: object  # a Bool's tag is the bool itself
    variables: Sequence[Variable]
    body: Expression


@dataclass(slots=True, eq=False)
class Case(Expression):
    """With a default and no arms, this is `seq`. If `checked`, some arm is known to fit."""

    scrutinee: Expression
    arms: Sequence[Arm]
    default: Expression | None = None
    checked: bool = True

    @property
    def kind(self) -> type:
        return bool if self.arms and all(type(arm.tag) is bool for arm in self.arms) else object

    @property
    def bodies(self) -> list[Expression]:
        bodies = [arm.body for arm in self.arms]
        return [*bodies, self.default] if self.default else bodies


@dataclass(slots=True, eq=False)
class Operate(Expression):
    """A primitive on scalars. `kind` is that of its operands."""

    primitive: Primitive
    kind: type
    operands: Sequence[Expression]
    blamed: Definition | None


class Service(Enum):
    """What every back end's run-time system provides."""

    SELECT = auto()
    """Given an evaluated record and a label, that field."""

    NUMERAL = auto()
    """Given an Int, that Nat."""

    PERFORM = auto()
    """Given a `Construct` of a primitive that is no action, or of its `Request`, the result."""


@dataclass(slots=True, eq=False)
class Support(Expression):
    service: Service
    arguments: Sequence[Expression]


def apply(function: Expression, arguments: Sequence[Expression]) -> Expression:
    return Apply(function, arguments) if arguments else function


def perform(call: Expression) -> Expression:
    return Support(Service.PERFORM, [call])


def abstract(parameters: Sequence[Variable], body: Expression) -> Expression:
    """A function of `parameters`, joined with `body` if that is a function too."""
    if isinstance(body, Lambda):
        return Lambda([*parameters, *body.parameters], body.body) if parameters else body
    return Lambda(parameters, body) if parameters else body


def under(bindings: Sequence[tuple[Variable, Expression]], body: Expression) -> Expression:
    for variable, value in reversed(bindings):
        body = Let(variable, value, body)
    return body


def construct(tag: object, fields: Sequence[Expression]) -> Expression:
    values = [each.value for each in fields if isinstance(each, Const)]
    return Const((tag, *values)) if len(values) == len(fields) else Construct(tag, fields)


def children(node: Expression) -> Sequence[Expression]:
    match node:
        case Variable() | Const():
            return ()
        case Apply():
            return [node.function, *node.arguments]
        case Call() | Support():
            return node.arguments
        case Operate():
            return node.operands
        case Construct():
            return node.fields
        case Lambda():
            return [node.body]
        case Let():
            return [node.value, node.body]
        case LetRec():
            return [*node.values, node.body]
        case Case():
            return [node.scrutinee, *node.bodies]
    return ()


def rebuild(node: Expression, change: Callable[[Expression], Expression]) -> Expression:
    """`node` with `change` applied to each child."""
    new = [change(child) for child in children(node)]
    match node:
        case Variable() | Const():
            return node
        case Apply():
            return Apply(new[0], new[1:])
        case Call():
            return Call(node.procedure, new)
        case Support():
            return Support(node.service, new)
        case Operate():
            return Operate(node.primitive, node.kind, new, node.blamed)
        case Construct():
            return Construct(node.tag, new)
        case Lambda():
            return Lambda(node.parameters, new[0])
        case Let():
            return Let(node.variable, new[0], new[1])
        case LetRec():
            return LetRec(node.variables, new[:-1], new[-1])
        case Case():
            arms = [Arm(arm.tag, arm.variables, new[at]) for at, arm in enumerate(node.arms, 1)]
            return Case(new[0], arms, node.default and new[-1], node.checked)
    return node


def binders(node: Expression) -> Sequence[Variable]:
    match node:
        case Lambda():
            return node.parameters
        case Let():
            return [node.variable]
        case LetRec():
            return node.variables
        case Case():
            return [variable for arm in node.arms for variable in arm.variables]
    return ()


def walk(*roots: Expression) -> Iterator[Expression]:
    """Every node, parents first."""
    todo = list(roots)
    while todo:
        node = todo.pop()
        yield node
        todo += children(node)


def size(node: Expression, most: int) -> int:
    """The number of nodes, counted no further than `most + 1`."""
    total = 0
    for total, _ in enumerate(walk(node), 1):
        if total > most:
            break
    return total
