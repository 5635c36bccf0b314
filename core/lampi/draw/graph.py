"""A picture as a Graphviz graph, in which owners stand to the left of what they own."""

from __future__ import annotations

from collections.abc import Sequence

from graphviz import Digraph

from lampi.draw import theme
from lampi.draw.markup import escape
from lampi.draw.picture import Box, Kind, Line, Picture, Row, Stub
from lampi.draw.text import row_text

_LOOKS: dict[Kind, dict[str, str]] = {
    "owns": {"arrowtail": "dot", "penwidth": "2"},
    "end": {"arrowtail": "empty", "style": "dotted", "color": theme.MUTED.fixed},
    "reference": {"arrowtail": "vee", "style": "dashed", "color": theme.REFERENCE.fixed},
}
_TINTS = {"next": theme.NEXT_TINT, "open": theme.OPEN_TINT}


def labelled(picture: Picture, lines: Sequence[Line]) -> Digraph:
    """The graph to save, which any Graphviz can draw by itself."""
    graph = new_graph()
    graph.attr("node", fontname="monospace")
    for node in picture.nodes.values():
        graph.node(node.id, table(_cells(node), 1, 3))
    for line in lines:
        tail, head = f"{line.outer.box}:{line.outer.row}:e", f"{line.inner.box}:{line.inner.row}"
        side = "e" if line.outer.box == line.inner.box else "w"
        graph.edge(tail, f"{head}:{side}", dir="back", **_LOOKS[line.kind])
    return graph


def new_graph() -> Digraph:
    graph = Digraph(node_attr={"shape": "plain"})
    graph.attr(rankdir="LR", nodesep="0.16", ranksep="0.5")
    return graph


def table(cells: Sequence[str], border: int, padding: int) -> str:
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
