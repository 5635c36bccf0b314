"""The Graphviz graph of a diagram, in which owners stand to the left of what they own."""

from __future__ import annotations

from collections.abc import Sequence

from graphviz import Digraph


def new_graph() -> Digraph:
    graph = Digraph(node_attr={"shape": "plain"})
    graph.attr(rankdir="LR", nodesep="0.16", ranksep="0.5")
    return graph


def table(cells: Sequence[str], border: int, padding: int) -> str:
    rows = "".join(f"<TR>{cell}</TR>" for cell in cells)
    spacing = f'CELLBORDER="0" CELLSPACING="0" CELLPADDING="{padding}"'
    return f'<<TABLE BORDER="{border}" {spacing}>{rows}</TABLE>>'
