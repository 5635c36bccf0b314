"""Turning the holes that are left in the type of a definition into implicit parameters."""

from __future__ import annotations

from lampi.check.environment import EMPTY
from lampi.check.evaluation import instantiate, parameter
from lampi.check.failures import Blocked, Escape
from lampi.check.finishing import Finisher, letter
from lampi.check.occurrences import open_holes
from lampi.check.quotation import quote
from lampi.check.reduction import whnf
from lampi.check.state import State
from lampi.check.values import NOTHING, Function, Meta, Role, head_of
from lampi.terms.core import Lam, Term, Universe
from lampi.terms.traverse import subterms


def parameters(state: State, type: Term) -> dict[Meta, Term]:
    """The holes of a closed type that can be bound in front of it, each with its own type.

    Each is first pruned of all its context. Those that others' types mention come first.
    """
    found: dict[Meta, Term] = {}
    for meta in open_holes(state, type):
        _collect(state, meta, found, set())
    return found


def _collect(state: State, meta: Meta, found: dict[Meta, Term], seen: set[Meta]) -> bool:
    if meta.solution is not None:
        return all([_collect(state, each, found, seen) for each in open_holes(state, meta)])
    if meta in found or meta in seen or meta.role is Role.GOAL or meta.type is NOTHING:
        return meta in found
    seen.add(meta)
    try:
        type = quote(state, EMPTY, meta.type)
    except (Escape, Blocked):
        return False
    if not all([_collect(state, each, found, seen) for each in open_holes(state, type)]):
        return False
    (outermost,) = open_holes(state, quote(state, EMPTY, meta.reference))
    found[outermost] = type
    return True


def is_type(state: State, meta: Meta) -> bool:
    """Whether a hole stands for a type, or for a family of them."""
    kind = whnf(state, meta.type)
    while isinstance(kind, Function):
        state.spend()
        kind = whnf(state, instantiate(state, kind, parameter(kind).reference))
    return isinstance(head_of(kind), Universe)


def binders(
    state: State, finisher: Finisher, found: dict[Meta, Term], type: Term
) -> list[tuple[str, Term]]:
    """A name that the finished `type` does not use, and a finished type, for each parameter."""
    taken = {getattr(part, "name", "") for part in subterms(type)} if found else set()
    result, counts = [], {True: 0, False: 0}
    for place, (meta, own) in enumerate(found.items()):
        kind = is_type(state, meta)
        name = "" if kind or meta.name == "_" else meta.name
        while not name or name in taken:
            name = letter("ABCDEFGH" if kind else "xyz", counts[kind])
            counts[kind] += 1
        taken.add(name)
        result.append((name, finisher.finish(own, parameters=place)))
    return result


def abstract(binders: list[tuple[str, Term]], body: Term, pi: bool) -> Term:
    for name, annotation in reversed(binders):
        body = Lam(name, annotation, body, implicit=True, pi=pi)
    return body
