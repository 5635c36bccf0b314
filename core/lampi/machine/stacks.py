"""The stack form of a term, as in the paper's first figure.

A stack is the spine of a term: the applications and λs met on the way down its left edge, then its
head. We keep the spine as a ring of brackets, read from the stack's end towards its head. An
`Application` opens a bracket and a `Binder` closes the nearest open one, so

    (λx. λy. x) a b      is      ( b  ( a  x )  y )  Var x

The binders are the context. A bracket that never closes is a pending application, and a binder that
closes nothing is open. No end pointer is stored: a sub-stack ends at the nearest binder outside its
bracket. So a binder leaves, or a run of them moves, without anything being relinked.
"""

from __future__ import annotations

from collections.abc import Iterator
from enum import Enum, auto
from typing import Any, Literal

from lampi.terms.blame import blamed_inside
from lampi.terms.core import HOLE, Constructor, Definition, Field, Match, Prim, Term

Mark = Literal["λ", "Π", "let"]

Scope = dict[int, "Binder"]
"""Binders by de Bruijn level. For a term on its own, free index `i` has the level `-1 - i`."""


class Form(Enum):
    """What the machine has found a stack to be."""

    VALUE = auto()  # a λ, a constructor, or a primitive that lacks arguments
    NEUTRAL = auto()  # stuck on something unknown
    FOLDED = auto()  # stuck, perhaps only because it was needed under an open binder
    NORMAL = auto()  # a value whose parts are all values
    ELIDED = auto()  # past a print limit, and left alone


class Status(Enum):
    """How far the right-hand side of a binder has come."""

    UNEVALUATED = auto()
    BUSY = auto()
    FORCED = auto()  # by value: evaluated where it stands, but not yet lifted
    EVALUATED = auto()


# The hot paths read these as globals, which is several times faster than through the class.
VALUE, NEUTRAL, FOLDED, NORMAL, ELIDED = Form
UNEVALUATED, BUSY, FORCED, EVALUATED = Status


class Origin:
    """Ours: the definition in whose text a head was written, and the one `blamed` if it fails."""

    __slots__ = ("blamed", "definition")

    def __init__(self, definition: Definition, outside: Origin | None) -> None:
        self.definition = definition
        caller = outside.blamed if outside else None
        self.blamed: Definition | None = blamed_inside(definition, caller)


class Node:
    """A place in a spine. `next` is one nearer to the head; the stack itself closes the ring."""

    __slots__ = ("next", "prev")
    next: Node
    prev: Node


# Most stacks have nothing pending or open, and two empty lists would double their size. They share
# this one, so `wind.py` and `append.py` add only to a list that is not empty.
_NONE: list[Any] = []


class Stack(Node):
    __slots__ = ("form", "head", "id", "open", "origin", "pending")

    def __init__(self, id: int, origin: Origin | None) -> None:
        self.id = id
        self.next = self.prev = self
        self.head: Head = HOLE
        self.pending: list[Application] = _NONE  # the head's first argument is the last of these
        self.open: list[Binder] = _NONE  # the outermost first
        self.form: Form | None = None
        self.origin = origin  # None in the expression that is being evaluated

    def argument(self, place: int) -> Stack:
        """The pending application that the head takes at `place`, from 0."""
        return self.pending[~place].argument


class Application(Node):
    __slots__ = ("argument", "binder", "implicit")

    def __init__(self, argument: Stack, implicit: bool) -> None:
        self.argument = argument
        self.implicit = implicit
        self.binder: Binder | None = None


class Binder(Node):
    """Open with no `side`; closed by the argument of `opener`; or recursive, in a `group`."""

    __slots__ = (
        "annotation",
        "definition",
        "function",
        "group",
        "id",
        "implicit",
        "mark",
        "name",
        "opener",
        "refs",
        "side",
        "status",
    )

    def __init__(self, id: int, name: str, mark: Mark, implicit: bool) -> None:
        self.id = id
        self.name = name
        self.mark = mark
        self.implicit = implicit
        self.annotation: Stack | Deferred | None = None  # only a Π's is wound
        self.side: Stack | None = None
        self.opener: Application | None = None
        self.group: Group | None = None
        self.refs = 0
        self.status = UNEVALUATED
        self.definition: Definition | None = None  # the top-level name that it stands for
        self.function: Term | None = None  # its text, if a `let` wrote it as a function


class Group(Node):
    """Ours: a letrec of several binders. Their right-hand sides all end at the last of them."""

    __slots__ = ("members",)

    def __init__(self) -> None:
        self.members: dict[Binder, None] = {}  # an ordered set


class Deferred:
    """Ours: a stack that is not wound until it is needed, an annotation or an implicit argument.

    It holds one reference to each binder in its scope.
    """

    __slots__ = ("scope", "term")

    def __init__(self, term: Term, scope: Scope) -> None:
        self.term = term
        self.scope = scope


class Dtor:
    """A head that takes `scrutinee` apart. Its branches are deferred, and hold `scope`.

    If it is stuck in the final result, they are wound into `arms`, under a λ for each field.
    """

    __slots__ = ("arms", "scope", "scrutinee", "term")

    def __init__(self, term: Match | Field, scrutinee: Stack, scope: Scope) -> None:
        self.term = term
        self.scrutinee = scrutinee
        self.scope = scope
        self.arms: tuple[Stack, ...] = ()


class TypeOf:
    """The head `'x`."""

    __slots__ = ("binder",)

    def __init__(self, binder: Binder) -> None:
        self.binder = binder


Head = Binder | TypeOf | Dtor | Deferred | Term
"""A variable is its binder itself. A constant, a primitive or a definition is its core term."""

COMPOUND_HEADS = frozenset({TypeOf, Dtor, Deferred})


def head_kind(head: Head) -> str:
    """The paper's name for a head. A definition is a binder of the session's own context."""
    match head:
        case Binder() | Definition():
            return "Var"
        case TypeOf():
            return "VarT"
        case Dtor():
            return "Dtor"
        case Prim():
            return "Prim"
        case Deferred():
            return "Deferred"
    return "Ctor"


def insert(node: Node, before: Node) -> None:
    """Link `node` into a spine. Inserting before the stack itself puts it next to the head."""
    node.prev = outer = before.prev
    node.next = before
    outer.next = before.prev = node


def unlink(node: Node) -> None:
    node.prev.next = node.next
    node.next.prev = node.prev


def splice(source: Stack, stop: Node, before: Node) -> None:
    """Move the spine of `source`, from its end up to `stop`, into another spine."""
    first, last = source.next, stop.prev
    if first is not stop:
        source.next, stop.prev = stop, source
        first.prev, last.next = before.prev, before
        before.prev.next, before.prev = first, last


def nodes(stack: Stack) -> Iterator[Application | Binder | Group]:
    """The spine, from the stack's end to its head."""
    node = stack.next
    while isinstance(node, Application | Binder | Group):
        yield node
        node = node.next


def context(stack: Stack) -> Iterator[Binder]:
    """The stack's binders, the outermost first."""
    for node in nodes(stack):
        if isinstance(node, Binder):
            yield node
        elif isinstance(node, Group):
            yield from node.members


def substacks(stack: Stack, end: Binder | None = None) -> Iterator[tuple[Stack, Binder | None]]:
    """Each stack that `stack` owns directly, with its end pointer. `end` is that of `stack`.

    Every end pointer comes from here: those that diagrams draw, and those that `invariants` tests.
    """
    for node in nodes(stack):
        if isinstance(node, Application):
            yield node.argument, end
        elif isinstance(node, Binder):
            if isinstance(node.annotation, Stack):
                yield node.annotation, end
            end = node
        else:
            end = next(reversed(node.members))
            yield from ((member.side, end) for member in node.members if member.side is not None)
    if isinstance(stack.head, Dtor):
        yield from ((part, end) for part in (stack.head.scrutinee, *stack.head.arms))


def all_stacks(root: Stack) -> Iterator[tuple[Stack, Binder | None]]:
    """`root` and every stack within it, each with its end pointer, owners first."""
    todo: list[tuple[Stack, Binder | None]] = [(root, None)]
    while todo:
        stack, end = todo.pop()
        yield stack, end
        if stack.next is not stack or isinstance(stack.head, Dtor):
            todo += substacks(stack, end)


def head_references(head: Head) -> list[Binder]:
    """The binders whose counts include this head."""
    if type(head) is Binder:
        return [head]
    if type(head) is TypeOf:
        return [head.binder]
    return list(head.scope.values()) if type(head) is Dtor or type(head) is Deferred else []


def annotation_references(binder: Binder) -> list[Binder]:
    return head_references(binder.annotation) if isinstance(binder.annotation, Deferred) else []


def references(stack: Stack) -> list[Binder]:
    """The binders that the head and the deferred annotations of one stack refer to."""
    found = head_references(stack.head)
    if stack.next is not stack:
        for binder in context(stack):
            found += annotation_references(binder)
    return found


def bare_variable(stack: Stack) -> Binder | None:
    """The binder that the stack is just another name for, if any."""
    return stack.head if type(stack.head) is Binder and stack.next is stack else None


def is_atom(stack: Stack) -> bool:
    """Whether the stack is a bare variable or a constant such as `[]`: a copy repeats no work."""
    if stack.next is stack:
        return not isinstance(stack.head, Dtor | Deferred)
    if type(stack.head) is not Constructor or stack.head.fields:
        return False
    node = stack.next  # its arguments are parameters, which nothing ever needs
    while type(node) is Application and node.binder is None:
        node = node.next
    return node is stack


def is_evaluated(binder: Binder) -> bool:
    """Whether the binder's right-hand side can be copied as it stands."""
    side = binder.side
    if side is None or binder.status is EVALUATED:
        return side is not None
    if side.open:
        return side.next is side.open[0]
    return isinstance(side.head, Term) and is_atom(side)
