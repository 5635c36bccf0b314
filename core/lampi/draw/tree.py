"""A syntax tree as SVG, with an arc from each application on its spine to the λ it pairs with."""

from __future__ import annotations

from dataclasses import dataclass

from graphviz import Digraph

from lampi.draw import pen, theme
from lampi.draw.layout import lay_out
from lampi.draw.markup import shorten, svg_element
from lampi.draw.shapes import MEDIUM, PAD, ROW, measure
from lampi.draw.tokens import Token, bound_by
from lampi.printing import show
from lampi.terms.core import App, Lam, Let, LetRec, Term

TREE_LABEL = "The syntax tree"

_MOST_NODES = 24  # off the spine; past that, a sub-tree is a line of source
_WIDTH = 22
_ARC = 7  # how far an arc bulges for each token that it spans


@dataclass(frozen=True, slots=True)
class _Node:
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


class Tree:
    """Laid out once. Its first nodes are the tokens."""

    def __init__(self, tokens: list[Token]) -> None:
        self._tokens = tokens
        self._nodes = _nodes(tokens)
        self._layout = lay_out(self._graph())
        self._centres = [self._layout.centres[str(place)] for place in range(len(self._nodes))]
        spans = [token.partner - place for place, token in enumerate(tokens) if token.partner]
        self._margin = _ARC * max([0, *spans]) + 2 * PAD
        self.width = self._layout.width + self._margin

    def svg(self, wound: int) -> str:
        """With its first `wound` tokens on the stack, the last of them marked."""
        edges = "".join(
            "M{:g} {:g}L{:g} {:g}".format(*self._centres[node.parent], *centre)
            for node, centre in zip(self._nodes, self._centres, strict=True)
            if node.parent is not None
        )
        parts = [pen.stroke(edges, theme.MUTED, 1.2)]
        for place, token in enumerate(self._tokens[:wound]):
            if token.partner is not None and token.partner < place:
                parts.append(self._arc(token.partner, place))
        parts += [self._node(place, wound) for place in range(len(self._nodes))]
        body = pen.group("".join(parts), self._margin)
        return svg_element(body, self.width, self._layout.height, TREE_LABEL)

    def _graph(self) -> Digraph:
        graph = Digraph(node_attr={"shape": "box", "fixedsize": "true", "label": ""})
        graph.attr(ordering="out", nodesep="0.2", ranksep="0.16", splines="none")
        for place, node in enumerate(self._nodes):
            graph.node(str(place), width=f"{_width(node) / 72:.3f}", height=f"{ROW / 72:.3f}")
            if node.parent is not None:
                weight = "100" if place < len(self._tokens) else "1"
                graph.edge(str(node.parent), str(place), weight=weight)
        return graph

    def _arc(self, application: int, binder: int) -> str:
        (x, top), (end, bottom) = self._centres[application], self._centres[binder]
        end -= _width(self._nodes[binder]) / 2
        bend = end - 9 - _ARC * (binder - application) * 4 / 3
        path = f"M{x:g} {top:g}" + pen.curve((bend, top), (bend, bottom), (end - 8, bottom))
        return pen.stroke(path, theme.CHANGED, 2) + pen.arrow(end, bottom, theme.CHANGED)

    def _node(self, place: int, wound: int) -> str:
        node, (x, y) = self._nodes[place], self._centres[place]
        fill, border = theme.PAPER, theme.INK if place < len(self._tokens) else None
        if place < wound:
            fill = theme.CHANGED_TINT if place == wound - 1 else theme.RULE
        thickness, width = 2.5 if place == wound - 1 else 1, _width(node)
        frame = pen.rectangle(x - width / 2, y - ROW / 2, width, ROW, fill, border, thickness, 12)
        return frame + pen.text(node.label, x, y, MEDIUM, anchor="middle")


def _width(node: _Node) -> int:
    return measure(node.label, MEDIUM) + 2 * PAD


def _nodes(tokens: list[Token]) -> list[_Node]:
    nodes, todo = [], []
    for place, token in enumerate(tokens):
        nodes.append(_Node(label_of(token.term, token.names), place - 1 if place else None))
        todo += [(place, *branch) for branch in _branches(token.term, token.names)[1:]]
    for parent, term, names in todo:  # grows, so the tree fills level by level
        while isinstance(term, App) and term.implicit:
            term = term.function
        fits = len(todo) < _MOST_NODES
        if fits:
            todo += [(len(nodes), *branch) for branch in _branches(term, names)]
        label = label_of(term, names) if fits else show(term, names, width=_WIDTH)
        nodes.append(_Node(label, parent))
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
