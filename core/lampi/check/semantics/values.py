"""What terms evaluate to while they are checked, and the terms that exist only until then.

A value is glued: a call of a definition stays an `Applied` and remembers what it unfolds to, so
the same value serves for comparison and for messages. Evaluation makes these by the million, so
they are plain slotted classes, told apart by `type(value) is`.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, IntEnum, auto
from typing import TYPE_CHECKING, Any

from lampi.check.semantics.environment import EMPTY, Env
from lampi.errors import Span
from lampi.terms.core import (
    TYPE,
    Constructor,
    DataType,
    Definition,
    Field,
    Hole,
    Lam,
    LetRec,
    Lit,
    Match,
    Numeral,
    Prim,
    Record,
    RecordType,
    Term,
    Universe,
    Var,
)
from lampi.terms.known import ST

if TYPE_CHECKING:
    from lampi.check.semantics.state import Facts, Problem


class Thunk:
    """A term that is evaluated when it is first needed."""

    __slots__ = ("env", "term", "value")

    def __init__(self, term: Term, env: Env) -> None:
        self.term = term
        self.env = env
        self.value: Forced | None = None


class Function:
    """A λ or a Π, closed over its environment."""

    __slots__ = ("domain", "env", "lam")

    def __init__(self, lam: Lam, env: Env) -> None:
        self.lam = lam
        self.env = env
        self.domain: Value | None = None  # the cache of `evaluation.domain`


class Applied:
    """A head and its arguments, if any. `implicits` tells which of them are implicit.

    The head is a Variable, an Unknown, a Case, a Projection, a Fix, or a term in `ATOMS`.
    """

    __slots__ = ("arguments", "head", "implicits", "step")

    def __init__(
        self, head: Any, arguments: tuple[Value, ...] = (), implicits: tuple[bool, ...] = ()
    ) -> None:
        self.head = head
        self.arguments = arguments
        self.implicits = implicits
        self.step: Step | None = None


Forced = Function | Applied
Value = Thunk | Function | Applied


@dataclass(slots=True, eq=False)
class Step:
    """What came of trying to unfold a value, and how much was known at the time."""

    facts: Facts
    version: int
    result: Value | None
    blocker: Meta | None = None  # the hole that it is stuck on
    case: Applied | None = None  # the match in its definition that it is stuck at


class Variable:
    """A local name. Each is its own object, so one that has left its scope cannot be mistaken."""

    __slots__ = ("annotated", "level", "name", "reference", "type", "value")

    def __init__(self, name: str, type: Value, level: int = -1, value: Value | None = None) -> None:
        self.name = name
        self.type = type
        self.level = level  # its place in its context, if it has one
        self.value = value  # given by a `let`
        self.annotated = False  # whether its binder will carry its type
        self.reference = Applied(self)


class Unknown:
    """A hole, with a value for each name that was in scope where the hole was made."""

    __slots__ = ("env", "meta", "solution", "value")

    def __init__(self, meta: Meta, env: Env) -> None:
        self.meta = meta
        self.env = env
        self.solution: Term | None = None  # what `value` was worked out from
        self.value: Value | None = None


@dataclass(slots=True, eq=False)
class Case:
    match: Match
    env: Env
    scrutinee: Value


@dataclass(slots=True, eq=False)
class Projection:
    field: Field
    env: Env
    record: Value


@dataclass(slots=True, eq=False)
class Fix:
    """One binding of a `letrec`. `env` is the environment outside it."""

    letrec: LetRec
    env: Env
    place: int
    value: Value | None = None


class Others(IntEnum):
    """Which further types an overload may have, by way of a class."""

    NONE = auto()
    NUMBERS = auto()  # variables, and those that the user has made instances of Num
    ALL = auto()  # any: the search for an instance will tell


@dataclass(frozen=True, slots=True, eq=False)
class Overload:
    """The types that a literal, an operator or a method can have. The first is the default."""

    types: tuple[DataType, ...]
    symbol: str | None = None  # of an operator
    others: Others = Others.NONE

    @property
    def default(self) -> tuple[DataType, int]:
        """The default and the number of its arguments. `ST s` is there as a monad."""
        return self.types[0], self.types[0].parameters - (self.types[0] is ST)


class Role(Enum):
    """Why a hole was made."""

    INFERRED = auto()  # a type or an implicit argument that was left out
    WRITTEN = auto()  # `?` or `_`
    GOAL = auto()  # `?name`
    POSTPONED = auto()  # a term that waits for its type, which unification may not solve


class Meta(Term):
    """A hole that is still being worked on. As a term it belongs to the context `env` exactly."""

    __slots__ = (
        "env",
        "facts",
        "mentions",
        "mentions_version",
        "name",
        "overload",
        "problem",
        "reference",
        "role",
        "solution",
        "span",
        "type",
        "waiting",
    )

    def __init__(
        self, env: Env, facts: Facts, type: Value, span: Span, name: str, role: Role
    ) -> None:
        self.env = env
        self.facts = facts  # what was known where it was made
        self.type = type
        self.span = span
        self.name = name
        self.role = role
        self.overload: Overload | None = None
        self.problem: Problem | None = None  # what will solve a postponed one
        self.solution: Term | None = None
        self.mentions: tuple[Meta, ...] = ()  # the cache of `occurrences.open_holes`
        self.mentions_version = -1
        self.waiting: list[Problem] = []
        self.reference = Applied(Unknown(self, env))

    @property
    def is_restricted(self) -> bool:
        """Whether it stands for one of a few types, such as those of a number."""
        return self.overload is not None and self.overload.others is not Others.ALL


class Moved(Term):
    """A term from another context: the `dropped` latest names are gone, and `values` are added.

    It lets a term be used under more binders without being copied.
    """

    __slots__ = ("dropped", "term", "values")

    def __init__(self, term: Term, dropped: int, values: tuple[Term, ...] = ()) -> None:
        self.term = term
        self.dropped = dropped
        self.values = values


class Shared(Term):
    """A finished term that keeps its latest value, for when it is met again in that environment."""

    __slots__ = ("closed", "term", "thunk")

    def __init__(self, term: Term, closed: bool) -> None:
        self.term = term
        self.closed = closed
        self.thunk = Thunk(term, EMPTY)

    def thunk_in(self, env: Env) -> Thunk:
        thunk = self.thunk
        if not self.closed and thunk.env is not env:
            thunk = self.thunk = Thunk(thunk.term, env)
        return thunk


class TypeReference(Term):
    """`'x`. To the checker it is the type; an engine may be given the reference itself."""

    __slots__ = ("index", "type")

    def __init__(self, index: int, type: Term) -> None:
        self.index = index
        self.type = type


ATOMS = frozenset(
    [Constructor, DataType, Definition, Hole, Lit, Numeral, Prim, Record, RecordType, Universe]
)

UNIVERSE = Applied(TYPE)
ERASED = Hole()  # stands where no one may look: a pruned name, or an argument that no type needs
NOTHING = Applied(ERASED)

_VARS = [Var(index) for index in range(256)]


def var(index: int) -> Var:
    return _VARS[index] if index < len(_VARS) else Var(index)


def weaken(term: Term, by: int) -> Term:
    """`term` as seen from under `by` more binders."""
    if not by or type(term) in ATOMS:
        return term
    if type(term) is Var:
        return var(term.index + by)
    if type(term) is Moved and not term.values:
        return Moved(term.term, term.dropped + by)
    return Moved(term, by)


def atom(term: Any) -> Applied:
    """A definition has one value, so that it is unfolded once and two uses are equal at sight."""
    if type(term) is Definition:
        value: Applied | None = term.derived.get(atom)
        return value or term.derived.setdefault(atom, Applied(term))
    return UNIVERSE if term is TYPE else Applied(term)


def closed(term: Term) -> Value:
    return atom(term) if type(term) in ATOMS else Thunk(term, EMPTY)


def former(data: DataType, *arguments: Value) -> Applied:
    """A data type at some explicit arguments."""
    return Applied(data, arguments, (False,) * len(arguments))


def head_of(value: Value) -> Any:
    return value.head if type(value) is Applied else None


def hole_of(value: Value) -> Meta | None:
    """The open hole at the head of a forced value."""
    return value.head.meta if type(value) is Applied and type(value.head) is Unknown else None


def as_variable(value: Value) -> Variable | None:
    """The variable that a forced value is, if it is nothing more."""
    if type(value) is Applied and type(value.head) is Variable and not value.arguments:
        return value.head
    return None
