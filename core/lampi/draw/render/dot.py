"""A picture as DOT, which any Graphviz can draw by itself."""

from __future__ import annotations

from collections.abc import Sequence

from lampi.draw.layout.graph import new_graph, table
from lampi.draw.model.picture import Box, Kind, Line, Picture, Stub
from lampi.draw.render import theme
from lampi.draw.render.markup import escape
from lampi.draw.render.text import row_text

_LOOKS: dict[Kind, dict[str, str]] = {
    "owns": {"arrowtail": "dot", "penwidth": "2"},
    "end": {"arrowtail": "empty", "style": "dotted", "color": theme.END.fixed},
    "reference": {"arrowtail": "vee", "style": "dashed", "color": theme.REFERENCE.fixed},
}


def dot_of(picture: Picture, lines: Sequence[Line]) -> str:
    graph = new_graph()
    graph.attr("node", fontname="monospace")
    for node in picture.nodes.values():
        graph.node(node.id, table(_cells(node), 1, 3))
    for line in lines:
        tail, head = f"{line.outer.box}:{line.outer.row}:e", f"{line.inner.box}:{line.inner.row}"
        side = "e" if line.outer.box == line.inner.box else "w"
        graph.edge(tail, f"{head}:{side}", dir="back", **_LOOKS[line.kind])
    return str(graph.source)


def _cells(node: Box | Stub) -> list[str]:
    if isinstance(node, Stub):
        lines = [_cell(f"l{place}", line, theme.SHADE) for place, line in enumerate(node.lines)]
        return [_cell("end", node.caption, theme.SHADE), *lines]
    rows = [_cell(row.id, row_text(row), theme.tint_of(row) or theme.PAPER) for row in node.rows]
    return [_cell("end", node.end, theme.SHADE), *rows]


def _cell(port: str, text: str, fill: theme.Colour) -> str:
    # Graphviz expands escapes such as \N even in these labels, and halves doubled backslashes.
    content = escape(text).replace("\\", "\\\\")
    return f'<TD PORT="{port}" ALIGN="LEFT" BGCOLOR="{fill.fixed}">{content}</TD>'
