"""Lay a graph out with Graphviz: the one in pygraphviz's wheel, or else the `dot` program.

In a browser it is Viz.js, which the site's worker offers as the module `viz`.
The graphs hold no text. So no font is loaded, and a layout is the same on every system.
"""

from __future__ import annotations

import json
from dataclasses import dataclass

import graphviz

from lampi.errors import LampiError
from lampi.host.browser import IN_BROWSER

Point = tuple[float, float]

_BORDER = 4


@dataclass(frozen=True, slots=True)
class Layout:
    """In an SVG's coordinates."""

    width: float
    height: float
    centres: dict[str, Point]


def lay_out(source: str) -> Layout:
    """`source` is DOT."""
    found = json.loads(_run_dot(source))
    left, bottom, right, top = map(float, found["bb"].split(","))

    def point(text: str) -> Point:
        x, y = map(float, text.split(","))
        return round(x - left + _BORDER, 1), round(top - y + _BORDER, 1)

    return Layout(
        round(right - left + 2 * _BORDER),
        round(top - bottom + 2 * _BORDER),
        {node["name"]: point(node["pos"]) for node in found["objects"] if "pos" in node},
    )


def _run_dot(source: str) -> bytes:
    if IN_BROWSER:
        import viz

        return str(viz.dot(source, "json0")).encode()
    try:
        from pygraphviz import AGraph
    except ImportError:
        return _run_program(source)
    return bytes(AGraph(string=source).draw(format="json0", prog="dot"))


def _run_program(source: str) -> bytes:
    try:
        return bytes(graphviz.pipe("dot", "json0", source.encode(), quiet=True))
    except (graphviz.ExecutableNotFound, graphviz.CalledProcessError):
        hint = "Install the Python package pygraphviz, or Graphviz itself with `dot` on the PATH."
        problem = "A diagram needs Graphviz, and none works here."
        raise LampiError("runtime", problem, hints=[hint]) from None
