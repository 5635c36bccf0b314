"""Walks over core terms. None recurses in Python, and each visits a shared sub-term once."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from lampi.terms.core import (
    HOLE,
    App,
    Binding,
    Branch,
    Field,
    Hole,
    Lam,
    Let,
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
    VarT,
)

_CLOSED: frozenset[int] = frozenset()


def children(term: Term) -> list[tuple[Term, int]]:
    """The direct sub-terms, each with the number of binders that `term` puts around it."""
    slots: list[tuple[Term | None, int]]
    match term:
        case App():
            return [(term.function, 0), (term.argument, 0)]
        case Lam():
            slots = [(term.annotation, 0), (term.body, 1)]
        case Let():
            slots = [(term.annotation, 0), (term.value, 0), (term.body, 1)]
        case LetRec():
            parts = [part for each in term.bindings for part in (each.annotation, each.value)]
            slots = [(part, len(term.bindings)) for part in (*parts, term.body)]
        case Match():
            arms = [(branch.body, len(branch.names)) for branch in term.branches]
            slots = [(term.scrutinee, 0), *arms, (term.default, 0), (term.type, 0)]
        case Field():
            slots = [(term.record, 0), (term.type, 0)]
        case _:
            return []
    return [(child, binders) for child, binders in slots if child is not None]


def with_children(term: Term, new: Sequence[Term]) -> Term:
    """`term` with other sub-terms, given in the order of `children`."""
    take = iter(new).__next__

    def optional(old: Term | None) -> Term | None:
        return None if old is None else take()

    match term:
        case App():
            return App(take(), take(), term.implicit)
        case Lam():
            annotation = optional(term.annotation)
            return Lam(term.name, annotation, take(), term.implicit, term.pi, term.clause)
        case Let():
            return Let(term.name, optional(term.annotation), take(), take())
        case LetRec():
            bindings = [Binding(b.name, optional(b.annotation), take()) for b in term.bindings]
            return LetRec(tuple(bindings), take())
        case Match():
            scrutinee = take()
            arms = tuple(Branch(b.constructor, b.names, take(), b.clause) for b in term.branches)
            default = optional(term.default)
            return Match(scrutinee, arms, default, optional(term.type), term.style, term.clause)
        case Field():
            return Field(take(), term.label, optional(term.type))
    return term


def subterms(term: Term) -> Iterator[Term]:
    """Every node of `term`, parents first. Declared names are leaves."""
    seen, todo = {term}, [term]
    while todo:
        node = todo.pop()
        yield node
        for child, _ in reversed(children(node)):
            if child not in seen:
                seen.add(child)
                todo.append(child)


def free_indices(term: Term) -> frozenset[int]:
    """The indices of the binders outside `term` that it mentions. Cached on each node."""
    todo = [term]
    while (free := getattr(term, "_free", None)) is None:
        node = todo[-1]
        parts = children(node)
        if unknown := [child for child, _ in parts if not hasattr(child, "_free")]:
            todo += unknown
            continue
        found = frozenset([node.index]) if isinstance(node, Var | VarT) else _CLOSED
        for child, binders in parts:
            inner = free_indices(child)
            if binders and inner:
                inner = frozenset([index - binders for index in inner if index >= binders])
            if not inner <= found:
                found = found | inner if found else inner
        object.__setattr__(todo.pop(), "_free", found)
    result: frozenset[int] = free
    return result


def free_in_branches(term: Match | Field) -> frozenset[int]:
    """The free indices of a destructor, leaving out those that only its scrutinee has."""
    free: frozenset[int] | None = getattr(term, "_free_in_branches", None)
    if free is None:
        free = free_indices(with_scrutinee(term, HOLE))
        object.__setattr__(term, "_free_in_branches", free)
    return free


def with_scrutinee(term: Match | Field, scrutinee: Term) -> Match | Field:
    if isinstance(term, Field):
        return replace(term, record=scrutinee)
    return replace(term, scrutinee=scrutinee)


def rewrite(term: Term, visit: Callable[[Term, int], Term | None]) -> Term:
    """Replace nodes from the top down.

    `visit` gets a node and the number of binders above it. It returns the node's replacement, or
    None to have its children visited. What does not change stays shared.
    """
    done: dict[tuple[Term, int], Term] = {}
    todo = [(term, 0, False)]
    while todo:
        node, depth, returning = todo.pop()
        if returning:
            parts = children(node)
            new = [done[child, depth + binders] for child, binders in parts]
            unchanged = all(a is b for a, (b, _) in zip(new, parts, strict=True))
            done[node, depth] = node if unchanged else with_children(node, new)
        elif (node, depth) not in done:
            if (replacement := visit(node, depth)) is not None:
                done[node, depth] = replacement
            else:
                todo.append((node, depth, True))
                todo += [(child, depth + binders, False) for child, binders in children(node)]
    return done[term, 0]


def rename(term: Term, new_index: Callable[[int], int]) -> Term:
    """Give each free variable another index."""

    def visit(node: Term, depth: int) -> Term | None:
        if max(free_indices(node), default=-1) < depth:
            return node
        if isinstance(node, Var | VarT):
            return replace(node, index=new_index(node.index - depth) + depth)
        return None

    return rewrite(term, visit)


def shift(term: Term, by: int) -> Term:
    """`term` as seen from under `by` more binders."""
    return rename(term, lambda index: index + by) if by else term


def same(left: Term, right: Term) -> bool:
    """Whether two terms differ in nothing but bound names."""
    seen: set[tuple[Term, Term]] = set()
    todo = [(left, right)]
    while todo:
        pair = a, b = todo.pop()
        if a is b or pair in seen:
            continue
        seen.add(pair)
        if type(a) is not type(b) or _label(a) != _label(b):
            return False
        todo += [(x, y) for (x, _), (y, _) in zip(children(a), children(b), strict=True)]
    return True


def _label(term: Term) -> object:
    """All that tells two nodes of one class apart, besides their children."""
    match term:
        case Var() | VarT():
            return term.index
        case App():
            return term.implicit
        case Lam():
            return term.implicit, term.pi, term.annotation is None
        case Let():
            return term.annotation is None
        case LetRec():
            return [binding.annotation is None for binding in term.bindings]
        case Match():
            return [b.constructor for b in term.branches], term.default is None, term.type is None
        case Field():
            return term.label, term.type is None
        case Record() | RecordType():
            return term.labels
        case Lit() | Numeral():
            return type(term.value), term.value.hex() if type(term.value) is float else term.value
        case Hole():
            return term.name
        case Prim():
            return term.primitive
        case Universe():
            return None
    return term
