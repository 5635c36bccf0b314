"""Recover the syntax tree of a stack, as a fold over `unwind`."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from lampi.machine.stacks import (
    Application,
    Binder,
    Deferred,
    Dtor,
    Group,
    Scope,
    Stack,
    TypeOf,
    context,
    nodes,
)
from lampi.machine.unwind import unwind
from lampi.terms.core import (
    HOLE,
    App,
    Binding,
    Branch,
    Field,
    Lam,
    Let,
    LetRec,
    Match,
    Term,
    Var,
    VarT,
)
from lampi.terms.traverse import free_indices, rewrite, with_scrutinee


def get_ast(stack: Stack) -> Term:
    """The term that winds to `stack`, which is closed."""
    return GetAst().read(stack)


class GetAst:
    """Numbers the binders from the outside in, then unwinds the stacks from the inside out.

    The exact inverse of `wind`. Subclasses change what is written by the methods from `keeps`
    to `hidden`. Afterwards `terms` holds the term of each stack that was written.
    """

    def __init__(self) -> None:
        self.terms: dict[Stack, Term] = {}
        self.levels: dict[Binder, int] = {}
        self.depths: dict[Stack, int] = {}  # the number of binders above each head
        self._gathered = False

    def read(self, root: Stack) -> Term:
        return self.read_all([root], ())[0]

    def read_all(self, roots: list[Stack], outer: Iterable[Binder]) -> list[Term]:
        """`outer` is the context past the end of the roots, the outermost first."""
        self.levels.update((binder, level) for level, binder in enumerate(outer))
        todo = [(root, len(self.levels)) for root in roots]
        while todo:
            todo += self.number(*todo.pop())
        for stack in reversed(self.depths):
            self.visit(stack)
        return [self.terms[root] for root in roots]

    def visit(self, stack: Stack) -> None:
        self.terms[stack] = unwind(stack, self)

    def keeps(self, binder: Binder) -> bool:
        return True

    def as_let(self, binder: Binder) -> bool:
        """Whether a closed binder is written `let x = a in …` and not `(λx. …) a`."""
        return binder.mark == "let"

    def gathers(self, stack: Stack) -> bool:
        """Whether the pending applications are written inside the context, next to the head."""
        return False

    def shows_annotation(self, binder: Binder) -> bool:
        return True

    def hidden(self, application: Application) -> Term | None:
        """What stands for a pending application that is not to be written."""
        return None

    def number(self, stack: Stack, depth: int) -> list[tuple[Stack, int]]:
        """Give levels to the binders of one stack. Returns its sub-stacks, with their depths."""
        inner: list[tuple[Stack | Deferred | None, int]] = []
        pending = []
        for node in nodes(stack):
            if isinstance(node, Application):
                if node.binder is None and self.hidden(node) is None:
                    pending.append((node.argument, depth))
                elif node.binder and self.keeps(node.binder) and not self.as_let(node.binder):
                    inner.append((node.argument, depth))
                continue
            kept = list(filter(self.keeps, node.members if isinstance(node, Group) else [node]))
            inside = depth + len(kept) if isinstance(node, Group) else depth
            for binder in kept:
                if self.shows_annotation(binder):
                    inner.append((binder.annotation, inside))
                if binder.group or self.as_let(binder):
                    inner.append((binder.side, inside))
                self.levels[binder] = depth
                depth += 1
        self.depths[stack] = depth
        inner += [(part, depth) for part, _ in pending] if self.gathers(stack) else pending
        if isinstance(stack.head, Dtor):
            inner += [(part, depth) for part in (stack.head.scrutinee, *stack.head.arms)]
        return [(part, depth) for part, depth in inner if isinstance(part, Stack)]

    def val(self, stack: Stack) -> Term:
        value = self.head(stack, self.depths[stack])
        self._gathered = self.gathers(stack)
        if self._gathered:
            for application in reversed(stack.pending):
                value = self._applied(application, value)
        return value

    def let_l(self, binder: Binder, value: Term) -> Term:
        if not self.keeps(binder):
            return value
        annotation = self.annotation(binder, self.levels[binder])
        if binder.side is not None and self.as_let(binder):
            return Let(binder.name, annotation, self.terms[binder.side], value)
        return Lam(binder.name, annotation, value, binder.implicit, binder.mark == "Π")

    def let_a(self, application: Application, value: Term) -> Term:
        binder = application.binder
        if binder is None or self.as_let(binder) or not self.keeps(binder):
            return value
        return App(value, self.terms[application.argument], application.implicit)

    def apply(self, application: Application, value: Term) -> Term:
        return value if self._gathered else self._applied(application, value)

    def letrec(self, group: Group, value: Term) -> Term:
        members = list(filter(self.keeps, group.members))
        if not members:
            return value
        depth = self.levels[members[-1]] + 1
        bindings = [
            Binding(member.name, self.annotation(member, depth), self.terms[member.side])
            for member in members
            if member.side is not None
        ]
        return LetRec(tuple(bindings), value)

    def _applied(self, application: Application, value: Term) -> Term:
        argument = self.hidden(application) or self.terms[application.argument]
        return App(value, argument, application.implicit)

    def head(self, stack: Stack, depth: int) -> Term:
        match head := stack.head:
            case Binder():
                return self.variable(head, depth)
            case TypeOf():
                return self.type_of(head.binder, depth)
            case Deferred():
                return self.deferred(head.term, head.scope, depth)
            case Dtor():
                return self._destructor(head, depth)
        return head

    def variable(self, binder: Binder, depth: int) -> Term:
        return Var(depth - 1 - self.levels[binder])

    def type_of(self, binder: Binder, depth: int) -> Term:
        return VarT(depth - 1 - self.levels[binder])

    def annotation(self, binder: Binder, depth: int) -> Term | None:
        if not self.shows_annotation(binder):
            return None
        if isinstance(binder.annotation, Deferred):
            return self.deferred(binder.annotation.term, binder.annotation.scope, depth)
        return None if binder.annotation is None else self.terms[binder.annotation]

    def deferred(self, term: Term, scope: Scope, depth: int) -> Term:
        def visit(node: Term, inner: int) -> Term | None:
            if max(free_indices(node), default=-1) < inner:
                return node
            if isinstance(node, Var | VarT):
                write = self.variable if isinstance(node, Var) else self.type_of
                return write(scope[inner - 1 - node.index], depth + inner)
            return None

        return rewrite(term, visit) if scope else term

    def _destructor(self, head: Dtor, depth: int) -> Term:
        if head.arms and isinstance(head.term, Match):
            arms = [self.terms[arm] for arm in head.arms]
            branches = tuple(map(branch_of, head.term.branches, arms))
            default = head.term.default and arms[-1]
            scrutinee = self.terms[head.scrutinee]
            return Match(
                scrutinee, branches, default, self.match_type(head, depth), head.term.style
            )
        rest = self.deferred(with_scrutinee(head.term, HOLE), head.scope, depth)
        assert isinstance(rest, Match | Field)
        return with_scrutinee(rest, self.terms[head.scrutinee])

    def match_type(self, head: Dtor, depth: int) -> Term | None:
        return head.term.type and self.deferred(head.term.type, head.scope, depth)


class ReadableAst(GetAst):
    """For people: the closed binders that reduction has made since `newest` are written as lets."""

    def __init__(self, newest: int) -> None:
        super().__init__()
        self.newest = newest

    def as_let(self, binder: Binder) -> bool:
        return binder.side is not None and (binder.mark == "let" or binder.id > self.newest)

    def gathers(self, stack: Stack) -> bool:
        return bool(stack.pending) and any(binder.id > self.newest for binder in context(stack))


def branch_of(branch: Branch, arm: Term) -> Branch:
    """The branch whose body lies under the first λs of `arm`."""
    for _ in branch.names:
        arm = arm.body if isinstance(arm, Lam) else arm
    return replace(branch, body=arm)
