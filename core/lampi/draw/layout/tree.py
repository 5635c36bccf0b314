"""Place the nodes of a syntax tree, with its spine straight."""

from __future__ import annotations

from graphviz import Digraph

from lampi.draw.layout.shapes import MEDIUM, PAD, ROW, measure
from lampi.draw.model.tree import Node
from lampi.host.graphviz import Layout, lay_out


def placed(nodes: list[Node], spine: int) -> Layout:
    """The first `spine` nodes are the spine. Each node is named by its place."""
    graph = Digraph(node_attr={"shape": "box", "fixedsize": "true", "label": ""})
    graph.attr(ordering="out", nodesep="0.2", ranksep="0.16", splines="none")
    for place, node in enumerate(nodes):
        graph.node(str(place), width=f"{node_width(node) / 72:.3f}", height=f"{ROW / 72:.3f}")
        if node.parent is not None:
            graph.edge(str(node.parent), str(place), weight="100" if place < spine else "1")
    return lay_out(graph.source)


def node_width(node: Node) -> int:
    return measure(node.label, MEDIUM) + 2 * PAD
