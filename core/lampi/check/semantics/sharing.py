"""Keeping the sharing of a finished term when it is evaluated again.

Solved holes leave terms that are small as graphs and huge as trees. Evaluated naively, each path
to a part would give a value of its own, and comparing them would take as long as the tree is large.
"""

from __future__ import annotations

from lampi.check.semantics.values import ATOMS, Shared
from lampi.terms.core import App, Definition, Lam, Term, Var
from lampi.terms.traverse import children, free_indices, rewrite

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


def _recurring(term: Term) -> set[Term]:
    """The applications and λs that have more than one parent."""
    seen, found, todo = set(), set(), [term]
    while todo:
        node = todo.pop()
        if type(node) is Var or type(node) in ATOMS:
            continue
        if node in seen:
            found.add(node)
        elif type(node) is App:
            todo += node.function, node.argument
        elif type(node) is Lam and node.annotation:
            todo += node.annotation, node.body
        else:
            todo += [child for child, _ in children(node)]
        seen.add(node)
    return {node for node in found if type(node) in (App, Lam)}


def _mark(term: Term) -> Term:
    recurring = _recurring(term)
    if len(recurring) <= _HARMLESS:
        return term
    marks = {node: Shared(node, not free_indices(node)) for node in recurring}

    def inside(root: Term) -> Term:
        return rewrite(root, lambda node, _: None if node is root else marks.get(node))

    for node, mark in marks.items():
        mark.thunk.term = inside(node)
    return inside(term)
