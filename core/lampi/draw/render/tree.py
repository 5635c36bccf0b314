"""A syntax tree as SVG, with an arc from each application on its spine to the λ it pairs with."""

from __future__ import annotations

from lampi.draw.layout.shapes import MEDIUM, PAD, ROW
from lampi.draw.layout.tree import node_width, placed
from lampi.draw.model.tokens import Token
from lampi.draw.model.tree import nodes_of
from lampi.draw.render import svg, theme

TREE_LABEL = "The syntax tree"

_ARC = 7  # how far an arc bulges for each token that it spans


class Tree:
    """Laid out once. Its first nodes are the tokens."""

    def __init__(self, tokens: list[Token]) -> None:
        self._tokens = tokens
        self._nodes = nodes_of(tokens)
        self._layout = placed(self._nodes, len(tokens))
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
        parts = [svg.stroke(edges, theme.MUTED, 1.2)]
        for place, token in enumerate(self._tokens[:wound]):
            if token.partner is not None and token.partner < place:
                parts.append(self._arc(token.partner, place))
        parts += [self._node(place, wound) for place in range(len(self._nodes))]
        body = svg.group("".join(parts), self._margin)
        return svg.document(body, self.width, self._layout.height, TREE_LABEL)

    def _arc(self, application: int, binder: int) -> str:
        (x, top), (end, bottom) = self._centres[application], self._centres[binder]
        end -= node_width(self._nodes[binder]) / 2
        bend = end - 9 - _ARC * (binder - application) * 4 / 3
        path = f"M{x:g} {top:g}" + svg.curve((bend, top), (bend, bottom), (end - 8, bottom))
        return svg.stroke(path, theme.CHANGED, 2) + svg.arrow(end, bottom, theme.CHANGED)

    def _node(self, place: int, wound: int) -> str:
        node, (x, y) = self._nodes[place], self._centres[place]
        fill, border = theme.PAPER, theme.INK if place < len(self._tokens) else None
        if place < wound:
            fill = theme.CHANGED_TINT if place == wound - 1 else theme.RULE
        thickness, width = 2.5 if place == wound - 1 else 1, node_width(node)
        frame = svg.rectangle(x - width / 2, y - ROW / 2, width, ROW, fill, border, thickness, 12)
        return frame + svg.text(node.label, x, y, MEDIUM, anchor="middle")
