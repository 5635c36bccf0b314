"""A state as a graph, with a node for each stack, from which a line of a calculation is written.

A closed binder is just an edge to its right-hand side, so where it stands in a context is left
out. A stack that evaluates a call is the call again. The machine may have used up that call's
arguments by then, so what they were is kept in a `Record`, under the ids that clones share.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field, replace

from lampi.machine.actions import is_cell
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
from lampi.stepping.equations import Choice
from lampi.terms.core import HOLE, App, Field, Lam, Match, Term, Var, VarT, apply, spine
from lampi.terms.implicits import undecided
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


@dataclass(frozen=True, slots=True)
class Node:
    term: Term
    binds: tuple[Open, ...] = ()
    arms: tuple[Ref, ...] = ()  # those of a stuck match, under a λ for each field
    name: str = "x"  # of the binder whose side it is
    binder: int = 0  # and its id
    home: Key | None = None  # the nearest open binder around it
    local: bool = False  # it is a function that a `let` or a `where` names
    cell: bool = False  # it is a reference, and `term` is what that holds

    def edges(self) -> Iterator[Key]:
        """One for each mention that shows in print, from left to right."""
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
    if isinstance(term, Match | Field):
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

    @property
    def term(self) -> Term:
        return apply(self.function, *self.arguments)


@dataclass(slots=True)
class Record:
    """What one run has shown so far. It only grows, and holds for every state of the run."""

    waiting: dict[int, Call] = field(default_factory=dict)  # by the id of the scrutinee
    partial: dict[int, Call] = field(default_factory=dict)  # by the id of the next parameter
    entered: dict[int, int] = field(default_factory=dict)  # when a result went under such a one
    gone: dict[Key, Node] = field(default_factory=dict)
    names: dict[int, str] = field(default_factory=dict)  # those given to cells, by their sides

    def waiting_call(self, stack: Stack) -> Call | None:
        head = stack.head
        return self.waiting.get(head.scrutinee.id) if type(head) is Dtor and not head.arms else None

    def partial_call(self, stack: Stack, position: int) -> Call | None:
        if stack.open and position <= self.entered.get(stack.open[0].id, position):
            return self.partial.get(stack.open[0].id)
        return None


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
        self._record, self._position, self._rename = record, position, rename
        self.stacks: dict[int, Stack] = {}
        self.binders = {root.id: binder} if binder else {}  # by their keys
        self._homes: dict[int, int | None] = {}
        homes: dict[Binder | None, int | None] = {}
        for stack, end in all_stacks(root):
            self.stacks[stack.id] = stack
            self._homes[stack.id] = home = homes.get(end)
            for each in context(stack):
                self.binders[key_of(each)] = each
                homes[each] = home = home if each.side or each.implicit else -each.id

    def node(self, key: Key) -> Node | None:
        if not isinstance(key, int) or key not in self.stacks:
            return self._record.gone.get(key)
        stack, binder, home = self.stacks[key], self.binders.get(key), self._homes[key]
        node = replace(self.read(stack, binder), home=home and self._rename(home))
        if binder is None:
            return node
        if node.cell and key in self._record.names:
            return replace(node, name=self._record.names[key])
        local = binder.function is not None and binder.definition is None
        return replace(node, name=binder.name, binder=binder.id, local=local)

    def read(self, stack: Stack, binder: Binder | None = None) -> Node:
        if binder and binder.definition and (binder.function or binder.status is UNEVALUATED):
            return Node(binder.definition)
        if binder and is_cell(binder):
            return Node(self._edge(stack.pending[0].argument), cell=True)
        if call := self._record.partial_call(stack, self._position):
            return Node(call.term)
        term = self._head(stack)
        for application in reversed(stack.pending):
            term = App(term, self._edge(application.argument), application.implicit)
        arms = tuple(map(self._ref, stack.head.arms)) if type(stack.head) is Dtor else ()
        return Node(term, tuple(map(self._open, stack.open)), arms)

    def _head(self, stack: Stack) -> Term:
        match head := stack.head:
            case Binder():
                return self._variable(head)
            case TypeOf():
                return self._annotation(head.binder)
            case Deferred():
                return self._deferred(head.term, head.scope)
            case Dtor():
                if call := self._record.waiting_call(stack):
                    return call.term
                rest = self._deferred(with_scrutinee(head.term, HOLE), head.scope)
                assert isinstance(rest, Match | Field)
                return with_scrutinee(rest, self._ref(head.scrutinee))
        return head

    def _open(self, binder: Binder) -> Open:
        domain = self._annotation(binder) if binder.mark == "Π" else None
        lam = Lam(binder.name, domain, HOLE, binder.implicit, binder.mark == "Π")
        return Open(self._rename(-binder.id), lam)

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

    def _edge(self, stack: Stack) -> Ref:
        return self._ref(stack)
