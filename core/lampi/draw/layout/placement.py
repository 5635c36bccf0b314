"""Place the boxes of a picture, with owners to the left of what they own."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import count, pairwise

from lampi.draw.layout.graph import new_graph, table
from lampi.draw.layout.routes import Routes
from lampi.draw.layout.shapes import ROW, Shape, channel_of
from lampi.draw.model.picture import Picture
from lampi.host.graphviz import Layout, lay_out

_Size = tuple[int, int, int]  # a width, a number of rows, and the height of each
_PASSAGE: _Size = (1, 1, 1)  # for a line


@dataclass(frozen=True, slots=True)
class _Outline:
    """All that a layout depends on. Boxes and rows are counted, so a loop's outlines recur."""

    columns: tuple[tuple[_Size, ...], ...]
    owning: tuple[tuple[int, int, int, bool], ...]  # a box, its row, what that owns, and if first
    channel: int


def placed(picture: Picture, shapes: Mapping[str, Shape], routes: Routes) -> Layout:
    places = dict(zip((name for column in routes.columns for name in column), count()))
    sizes = {name: (shape.width, len(shape.rows), ROW) for name, shape in shapes.items()}
    columns = tuple(tuple(sizes.get(name, _PASSAGE) for name in each) for each in routes.columns)
    owning = tuple(
        (
            places[line.outer.box],
            shapes[line.outer.box].rows.index(line.outer.row),
            places[line.inner.box],
            picture.nodes[line.outer.box].owns[0] == line.inner.box,
        )
        for line in routes.passages
        if line.kind == "owns"
    )
    layout = _layout(_Outline(columns, owning, channel_of(picture)))
    return replace(layout, centres={name: layout.centres[str(n)] for name, n in places.items()})


@lru_cache(maxsize=256)
def _layout(outline: _Outline) -> Layout:
    """Boxes keep the order of the rows that own them, and the first that a box owns is held level
    with its row. So the rest hang below, and a step moves little that it did not change."""
    graph, names = new_graph(), map(str, count())
    graph.attr(ranksep=f"{outline.channel / 72:.3f}", splines="none")
    for sizes in outline.columns:
        column = {next(names): size for size in sizes}
        with graph.subgraph(graph_attr={"rank": "same"}) as rank:
            for name, size in column.items():
                rank.node(name, _blank(*size))
            for upper, lower in pairwise(column):
                rank.edge(upper, lower, weight="2")
    for owner, row, owned, first in outline.owning:
        graph.edge(f"{owner}:r{row}:e", f"{owned}:r0:w", weight="50" if first else "1")
    return lay_out(graph.source)


def _blank(width: int, rows: int, height: int) -> str:
    size = f'FIXEDSIZE="TRUE" WIDTH="{width}" HEIGHT="{height}"'
    return table([f'<TD PORT="r{row}" {size}></TD>' for row in range(rows)], 0, 0)
