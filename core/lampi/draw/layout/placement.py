"""Place the boxes of a picture, with owners to the left of what they own."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import count, pairwise

from lampi.draw.layout.graph import new_graph, table
from lampi.draw.layout.routes import Routes
from lampi.draw.layout.shapes import GAP, ROW, Shape
from lampi.host.graphviz import Layout, lay_out

_Size = tuple[int, int, int]  # a width, a number of rows, and the height of each
_PASSAGE: _Size = (1, 1, 1)  # for a line


@dataclass(frozen=True, slots=True)
class _Outline:
    """All that a layout depends on. Boxes and rows are counted, so a loop's outlines recur."""

    columns: tuple[tuple[_Size, ...], ...]
    channel: int


def placed(shapes: Mapping[str, Shape], routes: Routes) -> Layout:
    places = dict(zip((name for column in routes.columns for name in column), count()))
    sizes = {name: (shape.width, len(shape.rows), ROW) for name, shape in shapes.items()}
    columns = tuple(tuple(sizes.get(name, _PASSAGE) for name in each) for each in routes.columns)
    layout = _layout(_Outline(columns, routes.channel))
    return replace(layout, centres={name: layout.centres[str(n)] for name, n in places.items()})


@lru_cache(maxsize=256)
def _layout(outline: _Outline) -> Layout:
    """Boxes keep the order of the rows that own them, and all columns start level. So a diagram is
    no taller than its tallest column, and a step moves little that it did not change."""
    graph, names, tops = new_graph(), map(str, count()), []
    graph.attr(ranksep=f"{outline.channel / 72:.3f}", nodesep=f"{GAP / 72:.3f}", splines="none")
    for sizes in outline.columns:
        column = {next(names): size for size in sizes}
        tops.append(next(iter(column)))
        with graph.subgraph(graph_attr={"rank": "same"}) as rank:
            for name, size in column.items():
                rank.node(name, _blank(*size))
            for upper, lower in pairwise(column):
                rank.edge(upper, lower, weight="2")
    for left, right in pairwise(tops):
        graph.edge(f"{left}:r0:e", f"{right}:r0:w", weight="50")
    return lay_out(graph.source)


def _blank(width: int, rows: int, height: int) -> str:
    size = f'FIXEDSIZE="TRUE" WIDTH="{width}" HEIGHT="{height}"'
    return table([f'<TD PORT="r{row}" {size}></TD>' for row in range(rows)], 0, 0)
