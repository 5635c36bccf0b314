"""A state as a graph, with a node for each stack, from which a line of a calculation is written.

A closed binder is just an edge to its right-hand side, so where it stands in a context is left
out. A stack that evaluates a call is the call again. The machine may have used up that call's
arguments by then, so what they were is kept in a `Record`, under the ids that clones share.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field, replace

from lampi.machine.actions import is_cell
from lampi.machine.by_value import is_owed
from lampi.machine.stacks import (
    UNEVALUATED,
    Binder,
    Deferred,
    Dtor,
    Scope,
    Stack,
    TypeOf,
    all_stacks,
    bare_variable,
    context,
)
from lampi.machine.state import Strategy
from lampi.stepping.equations import Choice
from lampi.terms.classes import methods, selection, superclass_count
from lampi.terms.core import (
    HOLE,
    App,
    Definition,
    Field,
    Lam,
    Lit,
    Match,
    Term,
    Var,
    VarT,
    apply,
    spine,
)
from lampi.terms.implicits import undecided
from lampi.terms.primitive import BIND
from lampi.terms.traverse import children, free_indices, rewrite, with_scrutinee

Key = Hashable
"""The id of a stack, or minus that of an open binder. A kept copy has keys of its own."""


@dataclass(frozen=True, slots=True, eq=False)
class Ref(Term):
    """An edge: a leaf of one node's term that stands for another node, or for an open binder."""

    key: Key


@dataclass(frozen=True, slots=True)
class Open:
    """An open binder. Its `lam` has a hole for a body."""

    key: Key
    lam: Lam
    once: bool = False  # it takes a type, or an action's result: no work is shared by its calls


@dataclass(frozen=True, slots=True)
class Node:
    term: Term
    binds: tuple[Open, ...] = ()
    arms: tuple[Ref, ...] = ()  # those of a stuck match, under a λ for each field
    owed: tuple[Key, ...] = ()  # by value, the `let`s that are to be evaluated before it
    name: str = "x"  # of the binder whose side it is
    binder: int = 0  # and its id
    home: Key | None = None  # the nearest open binder around it
    local: bool = False  # it is a function that a `let` or a `where` names
    constant: bool = False  # it is a top-level name
    cell: bool = False  # it is a reference, and `term` is what that holds
    passes: tuple[Key, ...] = ()  # for a half of a pair, the nodes that a line looks through

    @property
    def alias(self) -> Key | None:
        """The node that it merely stands for."""
        is_bare = not (self.binds or self.cell or self.owed)
        return self.term.key if is_bare and type(self.term) is Ref else None

    @property
    def inside(self) -> Key | None:
        """The `home` of what is written within it."""
        repeated = [each.key for each in self.binds if not each.once]
        return repeated[-1] if repeated else self.home

    def edges(self) -> Iterator[Key]:
        """One for each mention that shows in print, from left to right."""
        yield from self.owed
        domains = [each.lam.annotation for each in self.binds if each.lam.annotation]
        todo = [*self.arms[::-1], self.term, *domains[::-1]]
        while todo:
            term = todo.pop()
            if isinstance(term, Ref):
                yield term.key
            todo += [part for part, _, shown in parts(term) if shown][::-1]


def parts(term: Term) -> list[tuple[Term, int, bool]]:
    """The children of a term, each with whether it is printed."""
    hidden: list[Term | None] = []
    if isinstance(term, App) and term.implicit:
        head, applications = spine(term)
        shown = len(applications) - 1 in undecided(head)
        return [(term.function, 0, True), (term.argument, 0, shown)]
    if selection(term):  # it prints as the method, with no dictionary
        hidden = [part for part, _ in children(term)]
    elif isinstance(term, Match | Field):
        hidden = [term.type]
    elif not (isinstance(term, Lam) and term.pi):
        bindings = getattr(term, "bindings", [term])
        hidden = [getattr(each, "annotation", None) for each in bindings]
    return [(part, binders, part not in hidden) for part, binders in children(term)]


@dataclass(frozen=True, slots=True)
class Call:
    """A function with the arguments that it has taken, and how far it is with its equations."""

    function: Term
    choice: Choice
    arguments: tuple[Ref, ...] = ()  # the explicit ones
    taken: int = 0  # implicit ones too
    tests: tuple[str, ...] = ()  # the guards that have been decided, in words
    since: int = 0  # the position after which a stack stands for it; till then it is mere text
    halves: bool = False  # it takes a half of a pair for a pattern, which no line shows

    @property
    def term(self) -> Term:
        return apply(self.function, *self.arguments)


@dataclass(slots=True)
class Record:
    """What one run has shown so far. It only grows, and holds for every state of the run."""

    strategy: Strategy
    waiting: dict[int, Call] = field(default_factory=dict)  # by the id of the scrutinee
    partial: dict[int, Call] = field(default_factory=dict)  # by the id of the next parameter
    entered: dict[int, int] = field(default_factory=dict)  # when a result went under such a one
    gone: dict[Key, Node] = field(default_factory=dict)
    # By the side of each cell, the name and the id of the binder that the program has for it.
    names: dict[int, tuple[str, int]] = field(default_factory=dict)
    # With no diagram to agree with, lines name work as it first shows: by its binder's id.
    shown: dict[int, str] | None = None

    def waiting_call(self, stack: Stack, position: float = math.inf) -> Call | None:
        head = stack.head
        call = self.waiting.get(head.scrutinee.id) if type(head) is Dtor and not head.arms else None
        return call if call and call.since < position else None

    def partial_call(self, stack: Stack, position: int) -> Call | None:
        if stack.open and (call := self.partial.get(first := stack.open[0].id)):
            return call if call.since < position <= self.entered.get(first, position) else None
        return None


def is_from_integer(term: Term) -> bool:
    """Whether it is the method by which a whole number is written at any `Num` type."""
    head, applications = spine(term)
    if found := selection(head):
        return methods(found[1])[found[2] - superclass_count(found[1])] == "fromInteger"
    is_bare = all(each.implicit for each in applications)
    return is_bare and isinstance(head, Definition) and head.operator == "fromInteger"


def side_of(binder: Binder, node: Node) -> Node:
    return replace(node, name=binder.name, binder=binder.id, constant=bool(binder.definition))


def key_of(binder: Binder) -> int:
    return -binder.id if binder.side is None else binder.side.id


def edge_to(stack: Stack) -> int:
    """A bare variable is left out: the machine drops those without a step."""
    variable = bare_variable(stack)
    return key_of(variable) if variable else stack.id


class Graph:
    """The nodes of the stacks within `root`, as they are after `position` steps."""

    def __init__(
        self,
        root: Stack,
        record: Record,
        position: int,
        binder: Binder | None = None,
        rename: Callable[[int], Key] = lambda key: key,
    ) -> None:
        self.record, self.position, self._rename = record, position, rename
        self.stacks: dict[int, Stack] = {}
        self.binders = {root.id: binder} if binder else {}  # by their keys
        self._nodes: dict[int, Node] = {}
        self._homes: dict[int, int | None] = {}
        self._results: set[Binder] = set()  # the λs that take the results of actions
        homes: dict[Binder | None, int | None] = {}
        for stack, end in all_stacks(root):
            self.stacks[stack.id] = stack
            self._homes[stack.id] = home = homes.get(end)
            for each in context(stack):
                self.binders[key_of(each)] = each
                homes[each] = home = home if each.side or self._once(each) else -each.id
            if len(stack.pending) == BIND.arity and getattr(stack.head, "primitive", None) is BIND:
                self._results.update(stack.argument(4).open[:1])

    def _once(self, binder: Binder) -> bool:
        return binder.implicit or binder in self._results

    def node(self, key: Key) -> Node | None:
        if not isinstance(key, int) or key not in self.stacks:
            return self.record.gone.get(key)
        if key not in self._nodes:
            self._nodes[key] = self._node(key)
        return self._nodes[key]

    def _node(self, key: int) -> Node:
        stack, binder, home = self.stacks[key], self.binders.get(key), self._homes[key]
        node = replace(self.read(stack, binder), home=home and self._rename(home))
        if binder is None:
            return node
        if node.cell and key in self.record.names:
            name, id = self.record.names[key]
            return replace(node, name=name, binder=id)
        local = binder.function is not None and binder.definition is None
        return replace(side_of(binder, node), local=local)

    def name(self, key: Key) -> str | None:
        """That of an open binder."""
        binder = self.binders.get(key) if isinstance(key, int) else None
        return binder.name if binder else None

    def read(self, stack: Stack, binder: Binder | None = None) -> Node:
        if binder and binder.definition and (binder.function or binder.status is UNEVALUATED):
            return Node(binder.definition)
        if binder and is_cell(binder):
            return Node(self._ref(stack.pending[0].argument), cell=True)
        if call := self.record.partial_call(stack, self.position):
            return Node(call.term)
        term = self._head(stack)
        if stack.pending and isinstance(number := stack.pending[0].argument.head, Lit):
            explicit = [each for each in stack.pending if not each.implicit]
            if len(explicit) == 1 and not stack.open and is_from_integer(term):
                return Node(number)
        for application in reversed(stack.pending):
            term = App(term, self._ref(application.argument), application.implicit)
        arms = tuple(map(self._ref, stack.head.arms)) if type(stack.head) is Dtor else ()
        lets = filter(is_owed, context(stack)) if self.record.strategy == "value" else ()
        owed = tuple(self._rename(key_of(each)) for each in lets)
        return Node(term, tuple(map(self._open, stack.open)), arms, owed)

    def _head(self, stack: Stack) -> Term:
        match head := stack.head:
            case Binder():
                return self._variable(head)
            case TypeOf():
                return self._annotation(head.binder)
            case Deferred():
                return self._deferred(head.term, head.scope)
            case Dtor():
                if call := self.record.waiting_call(stack, self.position):
                    return call.term
                rest = self._deferred(with_scrutinee(head.term, HOLE), head.scope)
                assert isinstance(rest, Match | Field)
                return with_scrutinee(rest, self._ref(head.scrutinee))
        return head

    def _open(self, binder: Binder) -> Open:
        domain = self._annotation(binder) if binder.mark == "Π" else None
        lam = Lam(binder.name, domain, HOLE, binder.implicit, binder.mark == "Π")
        return Open(self._rename(-binder.id), lam, self._once(binder))

    def _annotation(self, binder: Binder) -> Term:
        if isinstance(annotation := binder.annotation, Deferred):
            return self._deferred(annotation.term, annotation.scope)
        return self._ref(annotation) if annotation else HOLE

    def _deferred(self, term: Term, scope: Scope) -> Term:
        def visit(node: Term, depth: int) -> Term | None:
            if max(free_indices(node), default=-1) < depth:
                return node
            if isinstance(node, Var | VarT):
                write = self._variable if isinstance(node, Var) else self._annotation
                return write(scope[depth - 1 - node.index])
            return None

        return rewrite(term, visit)

    def _variable(self, binder: Binder) -> Ref:
        return Ref(self._rename(key_of(binder)))

    def _ref(self, stack: Stack) -> Ref:
        return Ref(self._rename(stack.id))
