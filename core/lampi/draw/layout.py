"""Lay a graph out with the Graphviz in pygraphviz's wheel.

The graphs hold no text. So no font is loaded, and a layout is the same on every system.
"""

from __future__ import annotations

import json
from dataclasses import dataclass

from graphviz import Digraph
from pygraphviz import AGraph

Point = tuple[float, float]

_BORDER = 4


@dataclass(frozen=True, slots=True)
class Layout:
    """In an SVG's coordinates."""

    width: float
    height: float
    centres: dict[str, Point]


def lay_out(graph: Digraph) -> Layout:
    found = json.loads(AGraph(string=graph.source).draw(format="json0", prog="dot"))
    left, bottom, right, top = map(float, found["bb"].split(","))

    def point(text: str) -> Point:
        x, y = map(float, text.split(","))
        return round(x - left + _BORDER, 1), round(top - y + _BORDER, 1)

    return Layout(
        round(right - left + 2 * _BORDER),
        round(top - bottom + 2 * _BORDER),
        {node["name"]: point(node["pos"]) for node in found["objects"] if "pos" in node},
    )
