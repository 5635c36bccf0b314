"""Pruning: solving a hole by a new one that sees fewer names or takes fewer arguments."""

from __future__ import annotations

from collections.abc import Sequence

from lampi.check.semantics.environment import Env, drop
from lampi.check.semantics.state import State
from lampi.check.semantics.values import ERASED, NOTHING, Meta, Moved, var, weaken
from lampi.terms.core import App, Lam, Term


def successor(meta: Meta, env: Env) -> Meta:
    """A hole to take the place of `meta`, in the context `env`."""
    new = Meta(env, meta.facts, meta.type, meta.span, meta.name, meta.role)
    new.overload = meta.overload
    return new


def prune_names(state: State, meta: Meta, keep: Sequence[bool]) -> None:
    """Hide from a hole those of its latest names that are not to be kept, the oldest first."""
    hidden = list(keep[keep.index(False) :])
    middle = hidden.copy()
    while middle and not middle[-1]:
        middle.pop()
    new = successor(meta, drop(meta.env, len(hidden) - len(middle)))
    values = [var(len(hidden) - 1 - place) if kept else ERASED for place, kept in enumerate(middle)]
    state.assign(meta, Moved(new, len(hidden), tuple(values)))


def prune_arguments(
    state: State, meta: Meta, keep: Sequence[bool], implicits: Sequence[bool]
) -> None:
    new = successor(meta, meta.env)
    new.type = NOTHING
    solution: Term = weaken(new, len(keep))
    for place, kept in enumerate(keep):
        if kept:
            solution = App(solution, var(len(keep) - 1 - place), implicits[place])
    for implicit in reversed(implicits):
        solution = Lam("x", None, solution, implicit)
    state.assign(meta, solution)
