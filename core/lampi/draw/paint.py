"""Paint a picture as SVG, where Graphviz has placed its boxes and routed its lines."""

from __future__ import annotations

from dataclasses import dataclass

from lampi.draw import pen, theme
from lampi.draw.graph import outline, tint_of
from lampi.draw.layout import Point, lay_out
from lampi.draw.options import Options
from lampi.draw.picture import FOLDED, NEXT, Box, Line, Picture, Row, Stub
from lampi.draw.shapes import (
    LANE,
    LARGE,
    MEDIUM,
    PAD,
    ROW,
    SMALL,
    TIP,
    Shape,
    atom_width,
    measure,
    shapes_of,
    text_size,
    text_width,
)

_MIDDLE = ROW / 2


@dataclass(frozen=True, slots=True)
class Painting:
    body: str  # the elements of an SVG
    width: float
    height: float


def paint(picture: Picture, options: Options) -> Painting:
    nodes = picture.nodes
    shapes = shapes_of(picture, references=options.references)
    lines = _routed(picture.lines(ends=options.ends, references=options.references))
    layout = lay_out(outline(picture, shapes, lines))
    parts = []
    for name, node in nodes.items():
        shape, (x, y) = shapes[name], layout.centres[name]
        left, top = round(x - shape.width / 2) + shape.gutter, round(y - shape.height / 2)
        if isinstance(node, Stub):
            parts.append(pen.group(_stub(node, shape), left, top, f'data-stub="{name}"'))
        else:
            body = _box(node, shape) + _lanes(name, shape)
            parts.append(pen.group(body, left, top, f'data-stack="{name}"'))
    for number, line in enumerate(lines):
        direct = line.inner.box in nodes[line.outer.box].owns
        route = layout.routes[str(number)]
        parts.append(_line(line, _channel(route) if direct else route, shapes))
    return Painting("".join(parts), layout.width, layout.height)


def _channel(route: list[Point]) -> list[Point]:
    """Between neighbouring columns nothing is in the way, and one even curve reads best."""
    (left, start), (right, end) = route[0], route[-1]
    middle = round((left + right) / 2, 1)
    return [route[0], (middle, start), (middle, end), route[-1]]


def _line(line: Line, route: list[Point], shapes: dict[str, Shape]) -> str:
    """A route, drawn on at both ends to the frames."""
    outer, (x, y) = shapes[line.outer.box], route[0]
    edge = round(x - outer.width + outer.gutter + outer.frame - 1, 1)
    rest = f"H{x:g}{pen.curves(route)}h{shapes[line.inner.box].gutter + 1}"
    if line.kind == "owns":
        return pen.line(line.kind, f"M{edge:g} {y:g}{rest}")
    return pen.line(line.kind, f"M{edge + TIP:g} {y:g}{rest}") + pen.tip(line.kind, edge + 1, y)


def _routed(lines: list[Line]) -> list[Line]:
    """The lines between boxes. One serves all the references from a box to the same binder."""
    firsts = {(line.kind, line.outer, line.inner.box): line for line in reversed(lines)}
    return [line for line in reversed(firsts.values()) if line.outer.box != line.inner.box]


def _stub(stub: Stub, shape: Shape) -> str:
    fill = theme.CHANGED_TINT if stub.changed else theme.SHADE
    return (
        pen.rectangle(0, 0, shape.frame, shape.height - 4, fill, theme.RULE, radius=10)
        + pen.text(stub.text, PAD, _MIDDLE + 1, MEDIUM)
        + pen.text(stub.caption, PAD, ROW + PAD, SMALL, theme.MUTED)
    )


def _box(box: Box, shape: Shape) -> str:
    urgent, width = box.state == NEXT, shape.frame
    parts = [
        pen.rectangle(0, 0, width, ROW, theme.SHADE),
        pen.text(box.end, PAD, _MIDDLE, SMALL, theme.MUTED),
        pen.text(box.state, width - PAD, _MIDDLE, SMALL, theme.NEXT, anchor="end", bold=urgent),
    ]
    for number, row in enumerate(box.rows, 1):
        stub = f'data-stub="{row.id}"' if row.mark == "folded" else ""
        parts.append(pen.group(_row(row, shape), 0, number * ROW, stub))
        if row.id == "head" and number > 1:
            parts.append(pen.stroke(f"M0 {number * ROW}h{width}", theme.MUTED))
    colour, thickness = (theme.NEXT, 3) if urgent else (theme.MUTED, 1.2)
    return "".join(parts) + pen.rectangle(0, 0, width, shape.height, None, colour, thickness, 3)


def _row(row: Row, shape: Shape) -> str:
    left = shape.indent(row) - PAD
    if row.mark == "folded":
        label = pen.text(f"{FOLDED} {row.text}", PAD, _MIDDLE, SMALL, theme.MUTED)
        return (
            pen.rectangle(4, 2, shape.frame - 8, ROW - 4, theme.SHADE, theme.RULE, radius=8) + label
        )
    tint, opened = tint_of(row), row.mark == "open"
    soft, ink = (theme.OPEN, theme.OPEN) if opened else (theme.MUTED, theme.INK)
    size = text_size(row)
    parts = [
        pen.rectangle(0, 0, shape.frame, ROW, tint) if tint else "",
        pen.rectangle(0, 0, 5, ROW, theme.CHANGED) if row.changed else "",
        pen.text(row.note, PAD + 1, _MIDDLE, SMALL, soft, bold=opened),
        pen.text(row.keyword, left, _MIDDLE, MEDIUM, soft, anchor="end", bold=opened),
        pen.text(row.text, left + PAD, _MIDDLE, size, ink, bold=not row.continues),
    ]
    if row.is_closed:
        parts.append(pen.text("=", left + PAD + measure(f"{row.text} ", size), _MIDDLE, size, soft))
    return "".join(parts) + _owned(row, left + PAD + text_width(row), shape.frame)


def _owned(row: Row, x: float, edge: float) -> str:
    if row.atom is not None:
        width = atom_width(row.atom)
        frame = pen.rectangle(x, 2, width, ROW - 4, theme.PAPER, theme.MUTED, radius=3)
        return frame + pen.text(row.atom, x + width / 2, _MIDDLE, LARGE, anchor="middle")
    if row.owns:
        start = pen.stroke(f"M{x + 4:g} {_MIDDLE:g}H{edge:g}", theme.INK, 2)
        return start + pen.tip("owns", x + 4, _MIDDLE)
    return ""


def _lanes(box: str, shape: Shape) -> str:
    """References beside a box: to its own binders, or to the line that leaves for another's."""
    parts = []
    for place, lane in shape.lanes.items():
        x, heights = -TIP - LANE * lane, [row * ROW + _MIDDLE for row in shape.users[place]]
        if place.box == box:
            goal = shape.rows.index(place.row) * ROW + _MIDDLE - 4
            parts.append(pen.tip("reference", -1, goal, leftwards=False))
            start, heights = f"M{-TIP} {goal:g}H{x}", [height + 4 for height in heights]
        else:
            goal = heights.pop(0)
            start = f"M{x} {goal:g}"
        reach = f"V{min(goal, *heights):g}M{x} {goal:g}V{max(goal, *heights):g}"
        parts.append(
            pen.line("reference", start + reach + "".join(f"M{x} {y:g}H0" for y in heights))
        )
    return "".join(parts)
