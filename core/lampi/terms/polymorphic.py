"""Shares a polymorphic constant among its uses, though it is a function of its implicit parameters.

`def fibs {E : Type} : List (Either E Int) = …` would be computed again at each `fibs {E}`. If the
parameters cannot show in the value, `λ{E}. body` is run as `let fibs = body in λ{E}. fibs`, with a
hole for `E` in `body`. Only engines see that form, so neither hashes nor the checker are affected.
"""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from lampi.terms.core import (
    HOLE,
    App,
    Binding,
    Constructor,
    Definition,
    Field,
    Lam,
    Let,
    LetRec,
    Match,
    Prim,
    Record,
    Term,
    Var,
    VarT,
    apply,
    spine,
)
from lampi.terms.traverse import free_indices, rewrite, subterms


def shared_value(definition: Definition) -> Term:
    """The value of a definition as an engine runs it. Cached."""
    value: Term | None = definition.derived.get(shared_value)
    if value is None:
        assert definition.value is not None
        value = share(definition.value, definition.name)
        definition.derived[shared_value] = value
    return value


def share(term: Term, name: str | None = None) -> Term:
    """`term` with its local constants shared, and itself too if it has a `name`."""
    bound: list[Let | Binding] = [Binding(name, None, term)] if name else []
    for node in subterms(term):
        if isinstance(node, Let):
            bound.append(node)
        elif isinstance(node, LetRec):
            bound += node.bindings
    names = {each.value: each.name for each in bound if _parameters(each.value)}
    if not names:
        return term
    relevant = _Relevance(term).relevant
    names = {value: names[value] for value in names if relevant.isdisjoint(_parameters(value))}

    def inside(root: Term) -> Term:
        return rewrite(root, lambda node, _: None if node is root else replacement(node))

    def replacement(node: Term) -> Term | None:
        if node not in names:
            return None
        parameters = _parameters(node)
        function: Term = Var(len(parameters))
        for parameter in reversed(parameters):
            function = Lam(parameter.name, None, function, implicit=True)
        value = apply(inside(node), *[HOLE] * len(parameters), implicit=True)
        return Let(names[node], None, value, function)

    return replacement(term) or inside(term)


def _parameters(value: Term) -> list[Lam]:
    """The implicit λs around a body that has work to share. Any other value has none."""
    parameters = []
    while isinstance(value, Lam) and value.implicit and not value.pi:
        parameters.append(value)
        value = value.body
    while parameters and isinstance(value, App) and value.implicit:
        value = value.function
    return parameters if isinstance(value, App | Let | LetRec | Match | Field) else []


_Binder = Lam | Let | Binding | None  # None for a pattern's variable


class _Scope:
    """The binders around a term, as a list from the innermost."""

    def __init__(self, binder: _Binder = None, outer: _Scope | None = None) -> None:
        self.binder, self.outer = binder, outer or self
        self.home = self.outer  # where the binder's value and annotation lie
        self._inner: dict[object, _Scope] = {}

    def under(self, *binders: _Binder) -> _Scope:
        """The same binders give the same object, so that a shared sub-term is visited once."""
        if binders not in self._inner:
            scopes = [self]
            for binder in binders:
                scopes.append(_Scope(binder, scopes[-1]))
            for scope in scopes[1:]:
                scope.home = scopes[-1] if isinstance(scope.binder, Binding) else scope.outer
            self._inner[binders] = scopes[-1]
        return self._inner[binders]

    def at(self, index: int) -> _Scope:
        scope = self
        for _ in range(index):
            scope = scope.outer
        return scope


class _Part(NamedTuple):
    term: Term
    scope: _Scope


class _Relevance:
    """Finds the λs whose variable may show in the value of a closed term, or steer it.

    Annotations do not show unless `'x` reads them. Nor does an implicit argument, if it is a
    constructor's parameter, or is given to a known function in which it is not relevant either.
    """

    def __init__(self, term: Term) -> None:
        self.relevant: set[Lam] = set()
        self._arguments: dict[Lam, list[_Part]] = defaultdict(list)  # they wait on their λ
        self._top = _Scope()
        self._todo = [_Part(term, self._top)]
        seen: set[_Part] = set()
        while self._todo:
            part = self._todo.pop()
            part = part if free_indices(part.term) else _Part(part.term, self._top)
            if part not in seen:
                seen.add(part)
                self._visit(*part)

    def _need(self, term: Term | None, scope: _Scope) -> None:
        if term is not None:
            self._todo.append(_Part(term, scope))

    def _visit(self, term: Term, scope: _Scope) -> None:
        match term:
            case Var() | VarT():
                self._use(scope.at(term.index), isinstance(term, VarT))
            case App():
                self._application(term, scope)
            case Lam():
                self._need(term.annotation if term.pi else None, scope)
                self._need(term.body, scope.under(term))
            case Let():
                self._need(term.body, scope.under(term))
            case LetRec():
                self._need(term.body, scope.under(*term.bindings))
            case Field():
                self._need(term.record, scope)
            case Match():
                self._need(term.scrutinee, scope)
                self._need(term.default, scope)
                for branch in term.branches:
                    self._need(branch.body, scope.under(*[None] * len(branch.names)))

    def _use(self, place: _Scope, annotation: bool) -> None:
        binder = place.binder
        if binder is not None and annotation:
            self._need(binder.annotation, place.home)
        elif isinstance(binder, Lam):
            self.relevant.add(binder)
            self._todo += self._arguments.pop(binder, [])
        elif binder is not None:
            self._need(binder.value, place.home)

    def _application(self, term: App, scope: _Scope) -> None:
        head, applications = spine(term)
        self._need(head, scope)
        function: Term | None = head
        if isinstance(head, Definition):
            function = head.value
        elif isinstance(head, Var):
            function = getattr(scope.at(head.index).binder, "value", None)
        erased = _erased(function if isinstance(function, Prim) else head)
        for each in applications[erased:]:
            if each.implicit and isinstance(function, Lam) and function not in self.relevant:
                self._arguments[function].append(_Part(each.argument, scope))
                self._need(head.value if isinstance(head, Definition) else None, self._top)
            else:
                self._need(each.argument, scope)
            function = function.body if isinstance(function, Lam) else None


def _erased(head: Term) -> int:
    """How many of its first arguments a head never looks at."""
    if isinstance(head, Constructor):
        return head.data.parameters
    return head.primitive.implicit if isinstance(head, Prim) else int(isinstance(head, Record))
