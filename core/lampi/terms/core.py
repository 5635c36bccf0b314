"""Core terms: the paper's initial encoding, which the checker makes and the engines run.

Variables are de Bruijn indices; a bound name is only a hint for the printer. Terms may share
sub-terms and may be very deep, so `==` is identity: compare them with `traverse.same`.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from lampi.terms.nodes import immutable
from lampi.terms.rope import Rope

if TYPE_CHECKING:
    from lampi.errors import Span
    from lampi.terms.primitive import Primitive

Scalar = int | float | str | bytes


class Term:
    """A node of the syntax tree."""

    __slots__ = ("_free", "_free_in_branches")  # caches of the functions in `traverse`


@immutable
class Clause:
    """The equation or arm that some code was written as. It is a hint, as bound names are: it does
    not count towards a hash, and is not stored."""

    name: str | None  # of the function; None for an arm of a match
    left: str
    guard: Span | None
    body: Span

    def __str__(self) -> str:
        word, sign = ("|", "=") if self.name else ("if", "=>")
        guard = f" {word} {self.guard.text}" if self.guard else ""
        return re.sub(r"\s*\n\s*", " ", f"{self.left}{guard} {sign} {self.body.text}")


@immutable
class Var(Term):
    index: int


@immutable
class VarT(Term):
    """`'x`: the annotation of a binder, or a hole if it has none."""

    index: int


@immutable
class Lam(Term):
    """A function, or with the mark `pi` a function type. Both can be applied."""

    name: str
    annotation: Term | None
    body: Term
    implicit: bool = False
    pi: bool = False
    clause: Clause | None = None  # if `body` is the right side of an equation that tests nothing


@immutable
class App(Term):
    function: Term
    argument: Term
    implicit: bool = False


@immutable
class Let(Term):
    name: str
    annotation: Term | None
    value: Term
    body: Term


@immutable
class Binding:
    name: str
    annotation: Term | None
    value: Term


@immutable
class LetRec(Term):
    """Annotations, values and body all see every binding. The last binding is index 0."""

    bindings: tuple[Binding, ...]
    body: Term


@immutable
class Branch:
    """Binds a name for each field, implicit ones too, the last as index 0; none for parameters."""

    constructor: Constructor
    names: tuple[str, ...]
    body: Term
    clause: Clause | None = None  # if `body` is a right side, and no further test


@immutable
class Match(Term):
    """A flat case analysis. `type` is that of the whole match; `style` is how it was written."""

    scrutinee: Term
    branches: tuple[Branch, ...]
    default: Term | None = None
    type: Term | None = None
    style: Literal["match", "if", "&&", "||"] = "match"
    clause: Clause | None = None  # of the default


@immutable
class Field(Term):
    """`record.label`. `type` is that of the field."""

    record: Term
    label: str
    type: Term | None = None


@immutable
class Record(Term):
    """The constructor of records, always applied to its type (implicitly) and to every field.

    Fields that see each other are bound by a `Let` or `LetRec` around it.
    """

    labels: tuple[str, ...]


@immutable
class RecordType(Term):
    """Applied to one argument: a Π for each label in turn, around `Type`."""

    labels: tuple[str, ...]


@immutable
class Lit(Term):
    """An Int, Float, String or Bytes. Only an engine looks at `held`; all else reads `value`."""

    held: Scalar | Rope

    @property
    def value(self) -> Scalar:
        held = self.held
        return held.flatten() if isinstance(held, Rope) else held


@immutable
class Numeral(Term):
    """A Nat in compact form: `Succ` applied `value` times to `Zero`."""

    value: int


@immutable
class Universe(Term):
    """`Type`, the paper's ★."""


@immutable
class Hole(Term):
    """An unknown term, `?name`. Whatever needs its value is stuck."""

    name: str = ""
    # Hints from the checker, neither hashed nor stored.
    span: Span | None = None
    any_type: bool = False  # a type that nobody wrote and nothing decides, so that any would do


@immutable
class Elided(Term):
    """The part of a result that lies past a print limit: `…`."""


@immutable
class Prim(Term):
    """A primitive, at the closed type it has here: `+` has one for Int and one for Float."""

    primitive: Primitive
    type: Term | None = None


# The three kinds of declared name. Each may mention itself, so it is made first and completed
# once, by its declaration. `derived` holds what an engine has worked out from it, under a key of
# that engine's own, and so lives exactly as long as the name does.


@dataclass(slots=True, eq=False, repr=False, weakref_slot=True)
class Definition(Term):
    """A top-level name for a closed term. With no `value` it is assumed, or a free variable."""

    name: str
    type: Term | None = None  # None when unchecked
    value: Term | None = None
    group: tuple[Definition, ...] = ()  # those it is recursive with, itself included
    prelude: bool = False
    loaded: bool = False  # from a store, so that its type is only believed
    operator: str | None = None  # the overloaded name it prints as, such as `+` for `addNat`
    span: Span | None = None  # where the user declared it; a hint, neither hashed nor stored
    derived: dict[object, Any] = field(default_factory=dict)

    @property
    def is_method(self) -> bool:
        """Whether it belongs to a class or an instance, so that many others may have its name."""
        return self.operator == self.name

    def __repr__(self) -> str:
        return f"Definition({self.name!r})"


@dataclass(slots=True, eq=False, repr=False, weakref_slot=True)
class DataType(Term):
    """A type constructor. An opaque one, such as Int, has values that no pattern takes apart."""

    name: str
    type: Term
    parameters: int = 0
    constructors: tuple[Constructor, ...] = ()
    opaque: bool = False
    group: tuple[DataType, ...] = ()  # those declared in one `mutual` with it, itself included
    derived: dict[object, Any] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"DataType({self.name!r})"


@dataclass(slots=True, eq=False, repr=False)
class Constructor(Term):
    """Applied to its type's parameters (implicitly), then to its fields."""

    name: str
    data: DataType
    tag: int  # its place in `data.constructors`
    type: Term
    fields: tuple[bool, ...]  # whether each is implicit
    derived: dict[object, Any] = field(default_factory=dict)

    @property
    def arity(self) -> int:
        return self.data.parameters + len(self.fields)

    def __repr__(self) -> str:
        return f"Constructor({self.name!r})"


FALLBACK = "fallback"  # names the `let` that holds the clauses to which several failed tests lead

TYPE = Universe()
HOLE = Hole()
ELIDED = Elided()


def apply(function: Term, *arguments: Term, implicit: bool = False) -> Term:
    for argument in arguments:
        function = App(function, argument, implicit)
    return function


# What is to be put around a body: a `let`, or a `letrec`.
Layer = Binding | tuple[Binding, ...]


def wrap(layers: Sequence[Layer], body: Term) -> Term:
    for layer in reversed(layers):
        if isinstance(layer, Binding):
            body = Let(layer.name, layer.annotation, layer.value, body)
        else:
            body = LetRec(layer, body)
    return body


def spine(term: Term) -> tuple[Term, list[App]]:
    """The head of an application, and its applications from the first to the last."""
    applications = []
    while isinstance(term, App):
        applications.append(term)
        term = term.function
    return term, applications[::-1]


def telescope(term: Term) -> tuple[list[Lam], Term]:
    """The λs or Πs that a term starts with, and the body under them."""
    binders = []
    while isinstance(term, Lam):
        binders.append(term)
        term = term.body
    return binders, term


def arrow(domain: Term, codomain: Term) -> Term:
    """A Π with no name. `codomain` lies under its binder."""
    return Lam("_", domain, codomain, pi=True)
