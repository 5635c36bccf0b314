"""Keeping the sharing of a finished term when it is evaluated again.

Solved holes leave terms that are small as graphs and huge as trees. Evaluated naively, each path
to a part would give a value of its own, and comparing them would take as long as the tree is large.
"""

from __future__ import annotations

from collections import Counter

from lampi.check.semantics.values import Shared
from lampi.terms.core import App, Definition, Lam, Term
from lampi.terms.traverse import children, free_indices, rewrite, subterms

# With no more shared parts than this, a tree cannot be much larger than its graph.
_HARMLESS = 4


def shared(owner: Term, term: Term) -> Term:
    """The type or value of a name, with each part that recurs marked as `Shared`."""
    if type(owner) is not Definition:
        return term
    key = shared, term
    if key not in owner.derived:
        owner.derived[key] = _mark(term)
    marked: Term = owner.derived[key]
    return marked


def _mark(term: Term) -> Term:
    parents = Counter([child for node in subterms(term) for child, _ in children(node)])
    recurring = {node for node, count in parents.items() if count > 1 and type(node) in (App, Lam)}
    if len(recurring) <= _HARMLESS:
        return term
    marks = {node: Shared(node, not free_indices(node)) for node in recurring}

    def inside(root: Term) -> Term:
        return rewrite(root, lambda node, _: None if node is root else marks.get(node))

    for node, mark in marks.items():
        mark.thunk.term = inside(node)
    return inside(term)
