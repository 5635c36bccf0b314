"""A picture as a Graphviz graph, in which owners stand to the left of what they own."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise

from graphviz import Digraph

from lampi.draw import theme
from lampi.draw.markup import escape
from lampi.draw.picture import Box, Kind, Line, Picture, Row, Stub
from lampi.draw.shapes import THIRD, Shape
from lampi.draw.text import row_text

_LOOKS: dict[Kind, dict[str, str]] = {
    "owns": {"arrowtail": "dot", "penwidth": "2"},
    "end": {"arrowtail": "empty", "style": "dotted", "color": theme.MUTED.fixed},
    "reference": {"arrowtail": "vee", "style": "dashed", "color": theme.REFERENCE.fixed},
}
_TINTS = {"next": theme.NEXT_TINT, "open": theme.OPEN_TINT}


def outline(picture: Picture, shapes: Mapping[str, Shape], lines: Sequence[Line]) -> Digraph:
    """The graph to lay out: blank boxes of the right size. An edge's id is its line's place.

    Boxes keep the order of the rows that own them, and the first that a box owns is held level
    with its row. So the rest hang below, and a step moves little that it did not change.
    """
    graph = _new_graph()
    busiest = max(Counter(line.outer.box for line in lines).values(), default=0)
    graph.attr(ranksep=str(0.45 if busiest <= 3 else 0.8 if busiest <= 9 else 1.3))
    for name, shape in shapes.items():
        size = f'FIXEDSIZE="TRUE" WIDTH="{shape.width}" HEIGHT="{THIRD}"'
        ports = [f"{row}_{kind}" for row in shape.rows for kind in ("end", "owns", "reference")]
        graph.node(name, _table([f'<TD PORT="{port}" {size}></TD>' for port in ports], 0, 0))
    for column in picture.columns():
        with graph.subgraph(graph_attr={"rank": "same"}) as rank:
            for upper, lower in pairwise(column):
                rank.edge(upper, lower, style="invis", weight="1")
    for number, line in enumerate(lines):
        outer, inner = line.outer, line.inner
        weight = (
            0 if line.kind != "owns" else 50 if picture.nodes[outer.box].owns[0] == inner.box else 1
        )
        tail = f"{outer.box}:{outer.row}_{line.kind}:e"
        head = f"{inner.box}:{inner.row}_{'end' if line.kind == 'end' else 'owns'}:w"
        graph.edge(tail, head, id=str(number), weight=str(weight), dir="none")
    return graph


def labelled(picture: Picture, lines: Sequence[Line]) -> Digraph:
    """The graph to save, which any Graphviz can draw by itself."""
    graph = _new_graph()
    graph.attr("node", fontname="monospace")
    for node in picture.nodes.values():
        graph.node(node.id, _table(_cells(node), 1, 3))
    for line in lines:
        tail, head = f"{line.outer.box}:{line.outer.row}:e", f"{line.inner.box}:{line.inner.row}"
        side = "e" if line.outer.box == line.inner.box else "w"
        graph.edge(tail, f"{head}:{side}", dir="back", **_LOOKS[line.kind])
    return graph


def _new_graph() -> Digraph:
    graph = Digraph(node_attr={"shape": "plain"})
    graph.attr(rankdir="LR", nodesep="0.16", ranksep="0.5")
    return graph


def _table(cells: Sequence[str], border: int, padding: int) -> str:
    rows = "".join(f"<TR>{cell}</TR>" for cell in cells)
    spacing = f'CELLBORDER="0" CELLSPACING="0" CELLPADDING="{padding}"'
    return f'<<TABLE BORDER="{border}" {spacing}>{rows}</TABLE>>'


def _cells(node: Box | Stub) -> list[str]:
    if isinstance(node, Stub):
        return [_cell("end", node.text, theme.SHADE), _cell("caption", node.caption, theme.SHADE)]
    rows = [_cell(row.id, row_text(row), tint_of(row) or theme.PAPER) for row in node.rows]
    return [_cell("end", node.end, theme.SHADE), *rows]


def tint_of(row: Row) -> theme.Colour | None:
    return _TINTS.get(row.mark, theme.CHANGED_TINT if row.changed else None)


def _cell(port: str, text: str, fill: theme.Colour) -> str:
    # Graphviz expands escapes such as \N even in these labels, and halves doubled backslashes.
    content = escape(text).replace("\\", "\\\\")
    return f'<TD PORT="{port}" ALIGN="LEFT" BGCOLOR="{fill.fixed}">{content}</TD>'
