"""The nodes of a syntax tree, as many as a picture has room for."""

from __future__ import annotations

from dataclasses import dataclass

from lampi.draw.model.labels import shorten
from lampi.draw.model.tokens import Token, bound_by
from lampi.printing import show
from lampi.terms.core import App, Lam, Let, LetRec, Term

_MOST_NODES = 24  # off the spine; past that, a sub-tree is a line of source
_WIDTH = 22


@dataclass(frozen=True, slots=True)
class Node:
    label: str
    parent: int | None


def label_of(term: Term, names: tuple[str, ...]) -> str:
    match term:
        case App():
            return "{@}" if term.implicit else "@"
        case Lam():
            name = f"{{{term.name}}}" if term.implicit else term.name
            return shorten(f"{'Π' if term.pi else 'λ'}{name}", _WIDTH)
        case Let():
            return shorten(f"let {term.name}", _WIDTH)
        case LetRec():
            return shorten(f"letrec {', '.join(bound_by(term))}", _WIDTH)
    return show(term, names, width=_WIDTH)


def nodes_of(tokens: list[Token]) -> list[Node]:
    """The first are the tokens."""
    nodes, todo = [], []
    for place, token in enumerate(tokens):
        nodes.append(Node(label_of(token.term, token.names), place - 1 if place else None))
        todo += [(place, *branch) for branch in _branches(token.term, token.names)[1:]]
    for parent, term, names in todo:  # grows, so the tree fills level by level
        while isinstance(term, App) and term.implicit:
            term = term.function
        fits = len(todo) < _MOST_NODES
        if fits:
            todo += [(len(nodes), *branch) for branch in _branches(term, names)]
        label = label_of(term, names) if fits else show(term, names, width=_WIDTH)
        nodes.append(Node(label, parent))
    return nodes


def _branches(term: Term, names: tuple[str, ...]) -> list[tuple[Term, tuple[str, ...]]]:
    """The one on the spine first."""
    inside = names + bound_by(term)
    match term:
        case App():
            return [(term.function, names), (term.argument, names)]
        case Lam(pi=True, annotation=Term() as domain):
            return [(term.body, inside), (domain, names)]
        case Lam():
            return [(term.body, inside)]
        case Let():
            return [(term.body, inside), (term.value, names)]
        case LetRec():
            return [(term.body, inside), *((each.value, inside) for each in term.bindings)]
    return []
