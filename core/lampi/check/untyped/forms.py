"""Core terms for the compound forms of unchecked code, from parts that are translated already."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from lampi.terms.core import HOLE, Binding, Lam, Prim, Term, apply
from lampi.terms.primitive import BIND, Primitive


@dataclass(frozen=True, slots=True)
class Bound:
    """One name of a binder, translated."""

    name: str
    annotation: Term | None
    implicit: bool = False


def abstract(binders: Sequence[Bound], body: Term, *, pi: bool) -> Term:
    for each in reversed(binders):
        annotation = each.annotation or (HOLE if pi else None)
        body = Lam(each.name, annotation, body, each.implicit, pi)
    return body


def with_holes(primitive: Primitive) -> Term:
    return apply(Prim(primitive), *[HOLE] * primitive.implicit, implicit=True)


def bind(action: Binding, rest: Term) -> Term:
    return apply(with_holes(BIND), action.value, Lam(action.name, action.annotation, rest))
