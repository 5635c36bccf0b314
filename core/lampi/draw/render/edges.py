"""Draw the lines of a diagram, once its boxes have their places."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from lampi.draw.layout.routes import Routes
from lampi.draw.layout.shapes import LANE, MIDDLE, PAD, ROW, TIP, Shape
from lampi.draw.model.picture import Kind, Line, Place
from lampi.draw.render import svg
from lampi.host.graphviz import Layout, Point

# Each kind of line meets a row at a height of its own, from the row's middle.
_HEIGHTS: dict[Kind, int] = {"end": -7, "owns": 0, "reference": 7}
_CROWD = 5  # references and end pointers between columns


class Edges:
    def __init__(self, shapes: dict[str, Shape], routes: Routes, layout: Layout) -> None:
        self._shapes, self._routes, self._centres = shapes, routes, layout.centres
        self._sides: dict[str, Point] = {}  # the left and right of the column that each lies in
        for column in routes.columns:
            middle, half = layout.centres[column[0]][0], shapes[column[0]].width / 2
            self._sides |= dict.fromkeys(column, (round(middle - half), round(middle + half)))

    def corner(self, name: str) -> Point:
        """The top left of a frame."""
        shape = self._shapes[name]
        return self._sides[name][0] + shape.gutter, round(self._centres[name][1] - shape.height / 2)

    def drop(self, stub: str, box: str) -> str:
        (left, top), (_, bottom) = self.corner(stub), self.corner(box)
        x, top = left + 2 * PAD, top + self._shapes[stub].height
        return svg.line("owns", f"M{x} {top}V{bottom}")

    def between_columns(self, near: set[str]) -> str:
        """In a crowd, pointers are faint unless they come from one of the boxes that are `near`.

        What several lines share is drawn once, or their dashes would fill each other's gaps.
        """
        passages = self._routes.passages
        crowded = sum(line.kind != "owns" for line in passages) > _CROWD
        strong: dict[str, None] = {}
        faint: dict[str, None] = {}
        for line, through in passages.items():
            fades = crowded and line.kind != "owns" and line.inner.box not in near
            (faint if fades else strong).update(dict.fromkeys(self._parts(line, through)))
        behind = "".join(part for part in faint if part not in strong)
        return (behind and svg.group(behind, attributes='opacity="0.4"')) + "".join(strong)

    def _parts(self, line: Line, passages: list[str]) -> Iterator[str]:
        kind, outer, inner = line.kind, line.outer, line.inner
        edge = self.corner(outer.box)[0] + self._shapes[outer.box].frame
        start = self._height(outer) + _HEIGHTS[kind]
        stops = [
            (outer.box, start),
            *((passage, round(self._centres[passage][1])) for passage in passages),
            (inner.box, self._height(inner) + (_HEIGHTS[kind] if kind == "end" else 0)),
        ]
        if kind != "owns":
            yield svg.tip(kind, edge, start)
            edge += TIP
        for (before, y), (after, goal) in pairwise(stops):
            left, right = self._sides[before][1], self._sides[after][0]
            middle = (left + right) / 2
            curve = svg.curve((middle, y), (middle, goal), (right, goal))
            reach = self.corner(after)[0] if after == inner.box else self._sides[after][1]
            yield svg.line(kind, f"M{edge} {y}H{left}{curve}H{reach}")
            edge = reach

    def _height(self, place: Place) -> float:
        return (
            self.corner(place.box)[1] + self._shapes[place.box].rows.index(place.row) * ROW + MIDDLE
        )


def lanes(box: str, shape: Shape) -> str:
    """References beside a box: to its own binders, or to the line that leaves for another's."""
    parts = []
    for place, lane in shape.lanes.items():
        x, heights = -TIP - LANE * lane, [row * ROW + MIDDLE for row in shape.users[place]]
        if place.box == box:
            goal = shape.rows.index(place.row) * ROW + MIDDLE - 4
            parts.append(svg.tip("reference", -1, goal, leftwards=False))
            start, heights = f"M{-TIP} {goal:g}H{x}", [height + 4 for height in heights]
        else:
            goal = heights.pop(0)
            start = f"M{x} {goal:g}"
        reach = f"V{min(goal, *heights):g}M{x} {goal:g}V{max(goal, *heights):g}"
        parts.append(
            svg.line("reference", start + reach + "".join(f"M{x} {y:g}H0" for y in heights))
        )
    return "".join(parts)
