"""Which open holes a term mentions, and which variables a value does."""

from __future__ import annotations

from collections.abc import Iterator

from lampi.check.semantics.evaluation import domain, force, instantiate, parameter, under, unnamed
from lampi.check.semantics.state import State
from lampi.check.semantics.values import (
    ATOMS,
    Case,
    Fix,
    Function,
    Meta,
    Moved,
    Projection,
    Thunk,
    TypeReference,
    Value,
    Variable,
)
from lampi.terms.core import App, Lam, Term, Var
from lampi.terms.traverse import children


def open_holes(state: State, term: Term) -> dict[Meta, None]:
    """The open holes in a term and in the solutions of its solved ones, from left to right."""
    found: dict[Meta, None] = {}
    seen, todo = set(), [term]
    while todo:
        node = todo.pop()
        if type(node) is Var or type(node) in ATOMS or node in seen:
            continue
        seen.add(node)
        if type(node) is App:
            todo += node.argument, node.function
        elif type(node) is Meta:
            _add(state, node, found)
        elif type(node) is Moved:
            todo += *node.values, node.term
        elif type(node) is TypeReference:
            todo.append(node.type)
        elif type(node) is Lam:
            todo += node.body, node.annotation or node.body
        else:
            todo += [child for child, _ in reversed(children(node))]
    return found


def _add(state: State, meta: Meta, found: dict[Meta, None]) -> None:
    """A solved hole remembers its open ones, so that no solution is walked twice."""
    if meta.solution is None:
        found[meta] = None
        return
    if meta.mentions_version < state.retracted:
        meta.mentions = tuple(open_holes(state, meta.solution))
    elif meta.mentions and meta.mentions_version < state.version:
        now: dict[Meta, None] = {}
        for each in meta.mentions:
            _add(state, each, now)
        meta.mentions = tuple(now)
    meta.mentions_version = state.version
    for each in meta.mentions:
        found[each] = None


def variables(state: State, value: Value) -> set[Variable]:
    """The variables in a value, and in the values that `let` and matches have given to those."""
    return {head for head in heads(state, value) if type(head) is Variable}


def heads(state: State, value: Value) -> Iterator[object]:
    """The head of each application in a value."""
    seen, todo = set(), [value]
    while todo:
        part = force(state, todo.pop())
        if part in seen:
            continue
        seen.add(part)
        state.spend()
        if isinstance(part, Function):
            todo += domain(part), instantiate(state, part, parameter(part).reference)
            continue
        todo += part.arguments
        yield part.head
        if type(part.head) is Variable:
            todo += filter(None, [state.meaning(part.head)])
        else:
            todo += _inside(part.head)


def _inside(head: object) -> list[Value]:
    match head:
        case Projection():
            return [head.record]
        case Case():
            arms = [(branch.body, len(branch.names)) for branch in head.match.branches]
            arms += [(head.match.default, 0)] if head.match.default else []
            bodies = [Thunk(body, under(head.env, unnamed(count))) for body, count in arms]
            return [head.scrutinee, *bodies]
        case Fix():
            env = under(head.env, unnamed(len(head.letrec.bindings)))
            return [Thunk(binding.value, env) for binding in head.letrec.bindings]
    return []
