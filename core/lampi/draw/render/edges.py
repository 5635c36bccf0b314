"""Draw the lines of a diagram, once its boxes have their places."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container
from itertools import pairwise

from lampi.draw.layout.lanes import Fork, in_lanes
from lampi.draw.layout.routes import Routes, Wire
from lampi.draw.layout.shapes import GAP, LANE, MIDDLE, ROW, TIP, Shape
from lampi.draw.model.picture import Kind, Place
from lampi.draw.render import svg
from lampi.host.graphviz import Layout, Point

# Each kind of line meets a row at a height of its own, from the row's middle.
_HEIGHTS: dict[Kind, int] = {"reference": -6, "owns": 0, "end": 6}
_BEND = 4  # the radius of a corner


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

    def drop(self, owner: str, box: str, x: float) -> str:
        """The line to a box that hangs beneath its owner, which it leaves at `x`."""
        left, top = self.corner(owner)
        return self._dropped(f"M{left + x} {top + self._shapes[owner].height}", box, left + x)

    def drop_aside(self, row: Place, box: str) -> str:
        """The same from any row but the last, by way of the right side."""
        edge = self._right(row.box)
        return self._dropped(f"M{edge} {self._height(row, 'owns')}h{TIP + 4}", box, edge + TIP + 4)

    def _dropped(self, start: str, box: str, x: float) -> str:
        goal, top = min(x, self._right(box) - GAP), self.corner(box)[1]
        return svg.line("owns", f"{start}V{top - GAP // 2}H{goal}V{top}")

    def _right(self, name: str) -> float:
        return self.corner(name)[0] + self._shapes[name].frame

    def within_columns(self, aside: Container[str]) -> str:
        """The end pointers of those boxes. They go round on the right, and outside the line that
        drops from an owner in `aside`."""
        parts = []
        for line in self._routes.lines:
            if line.kind == "end" and line not in self._routes.passages:
                x, y = self._right(line.outer.box), self._height(line.outer, "end")
                start, low = self._right(line.inner.box), self._height(line.inner, "end")
                lane = max(x + TIP + LANE * (line.outer.box in aside), start) + LANE - 2
                path = f"M{start} {low}H{lane}V{y}H{x + TIP}"
                parts += [svg.tip("end", x, y), svg.line("end", path)]
        return "".join(parts)

    def between_columns(self) -> str:
        """What several lines share is drawn once, or their dashes would fill each other's gaps."""
        parts: dict[str, None] = {}
        channels: dict[Point, dict[tuple[Wire, str], Fork]] = defaultdict(dict)
        for line, passages in self._routes.passages.items():
            kind, outer, inner = line.kind, line.outer, line.inner
            edge = self._right(outer.box)
            stops = [
                (outer.box, self._height(outer, kind)),
                *((passage, round(self._centres[passage][1])) for passage in passages),
                (inner.box, self._height(inner, kind)),
            ]
            if kind != "owns":
                parts[svg.tip(kind, edge, stops[0][1])] = None
                edge += TIP
            for (before, y), (after, goal) in pairwise(stops):
                left, right = self._sides[before][1], self._sides[after][0]
                fork = channels[left, right].setdefault(((kind, outer), before), Fork(y))
                fork.right += [] if goal in fork.right else [goal]
                reach = self.corner(after)[0] if after == inner.box else self._sides[after][1]
                parts[svg.line(kind, f"M{edge} {y}H{left}")] = None
                parts[svg.line(kind, f"M{right} {goal}H{reach}")] = None
                edge = reach
        for (left, right), forks in channels.items():
            for lane, key in enumerate(in_lanes(forks), 1):
                x = round(left + (right - left) * (lane - 0.5) / len(forks))
                parts[svg.line(key[0][0], _forked(forks[key], left, x, right))] = None
        return "".join(parts)

    def _height(self, place: Place, kind: Kind) -> float:
        """An end pointer leaves from above the line that owns its box, so need not cross it."""
        row = self._shapes[place.box].rows.index(place.row)
        offset = _HEIGHTS[kind] if row else -_HEIGHTS[kind]
        return self.corner(place.box)[1] + row * ROW + MIDDLE + offset


def _forked(fork: Fork, left: float, lane: float, right: float) -> str:
    """Path data. The furthest branch on each side makes the trunk, and the rest leave it."""
    y, path = fork.left, f"M{left} {fork.left}H{lane}"
    for goal in fork.right:
        bend = max(-_BEND, min(_BEND, goal - y))
        start = y if goal in (min(fork.right), max(fork.right)) else goal - bend
        path += f"M{lane} {start}V{goal - bend}q0 {bend} {abs(bend)} {bend}H{right}"
    return path


def lanes(box: str, shape: Shape) -> str:
    """References beside a box: to its own binders, or to the line that leaves for another's."""
    parts = []
    for place, lane in shape.lanes.items():
        x = -TIP - LANE * lane
        heights = [row * ROW + MIDDLE + _HEIGHTS["reference"] for row in shape.users[place]]
        if place.box == box:
            goal = shape.rows.index(place.row) * ROW + MIDDLE + 2
            parts.append(svg.tip("reference", -1, goal, leftwards=False))
            start = f"M{-TIP} {goal:g}H{x}"
        else:
            goal = heights.pop(0)
            start = f"M{x} {goal:g}"
        reach = f"V{min(goal, *heights):g}M{x} {goal:g}V{max(goal, *heights):g}"
        parts.append(
            svg.line("reference", start + reach + "".join(f"M{x} {y:g}H0" for y in heights))
        )
    return "".join(parts)
