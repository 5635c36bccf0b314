"""Paint a picture as SVG, where Graphviz has placed its boxes."""

from __future__ import annotations

from dataclasses import dataclass

from lampi.draw import pen, theme
from lampi.draw.graph import tint_of
from lampi.draw.options import Options
from lampi.draw.outline import placed
from lampi.draw.picture import FOLDED, NEXT, Box, Picture, Row, Stub
from lampi.draw.routes import routes_of
from lampi.draw.shapes import (
    LARGE,
    MEDIUM,
    MIDDLE,
    PAD,
    ROW,
    SMALL,
    Shape,
    atom_width,
    measure,
    shapes_of,
    text_size,
    text_width,
)
from lampi.draw.wires import Wires, lanes


@dataclass(frozen=True, slots=True)
class Painting:
    body: str  # the elements of an SVG
    width: float
    height: float


def paint(picture: Picture, options: Options) -> Painting:
    shapes = shapes_of(picture, references=options.references)
    routes = routes_of(picture, picture.lines(ends=options.ends, references=options.references))
    layout = placed(picture, shapes, routes)
    wires = Wires(shapes, routes, layout)
    parts = []
    for name, node in picture.nodes.items():
        if isinstance(node, Stub):
            body, tag = _stub(node, shapes[name]), "data-stub"
            parts.append(wires.drop(name, node.beneath) if node.beneath else "")
        else:
            body, tag = _box(node, shapes[name]) + lanes(name, shapes[name]), "data-stack"
        parts.append(pen.group(body, *wires.corner(name), f'{tag}="{name}"'))
    return Painting(
        "".join(parts) + wires.between_columns(picture.near_next()), layout.width, layout.height
    )


def _stub(stub: Stub, shape: Shape) -> str:
    fill = theme.CHANGED_TINT if stub.changed else theme.SHADE
    return (
        pen.rectangle(0, 0, shape.frame, shape.height, fill, theme.RULE, radius=10)
        + pen.text(stub.text, PAD, MIDDLE + 2, MEDIUM)
        + pen.text(stub.caption, PAD, ROW + PAD + 2, SMALL, theme.MUTED)
    )


def _box(box: Box, shape: Shape) -> str:
    urgent, width = box.state == NEXT, shape.frame
    parts = [
        pen.rectangle(0, 0, width, ROW, theme.SHADE),
        pen.text(box.end, PAD, MIDDLE, SMALL, theme.MUTED),
        pen.text(box.state, width - PAD, MIDDLE, SMALL, theme.NEXT, anchor="end", bold=urgent),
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
        label = pen.text(f"{FOLDED} {row.text}", PAD, MIDDLE, SMALL, theme.MUTED)
        return _pill(4, shape.frame - 8, theme.SHADE) + label
    tint, opened = tint_of(row), row.mark == "open"
    soft, ink = (theme.OPEN, theme.OPEN) if opened else (theme.MUTED, theme.INK)
    size = text_size(row)
    parts = [
        pen.rectangle(0, 0, shape.frame, ROW, tint) if tint else "",
        pen.rectangle(0, 0, 5, ROW, theme.CHANGED) if row.changed else "",
        pen.text(row.note, PAD + 1, MIDDLE, SMALL, soft, bold=opened),
        pen.text(row.keyword, left, MIDDLE, MEDIUM, soft, anchor="end", bold=opened),
        pen.text(row.text, left + PAD, MIDDLE, size, ink, bold=not row.continues),
    ]
    if row.is_closed:
        parts.append(pen.text("=", left + PAD + measure(f"{row.text} ", size), MIDDLE, size, soft))
    return "".join(parts) + _owned(row, left + PAD + text_width(row), shape.frame)


def _pill(x: float, width: float, fill: theme.Colour) -> str:
    return pen.rectangle(x, 2, width, ROW - 4, fill, theme.RULE, radius=10)


def _owned(row: Row, x: float, edge: float) -> str:
    if row.atom is not None and row.chip:
        fill = theme.CHANGED_TINT if row.chip.changed else theme.SHADE
        chip = _pill(x, atom_width(row), fill) + pen.text(row.atom, x + 5, MIDDLE, MEDIUM)
        return pen.group(chip, attributes=f'data-stub="{row.chip.id}"')
    if row.atom is not None:
        width = atom_width(row)
        frame = pen.rectangle(x, 2, width, ROW - 4, theme.PAPER, theme.MUTED, radius=3)
        return frame + pen.text(row.atom, x + width / 2, MIDDLE, LARGE, anchor="middle")
    if row.owns:
        start = pen.stroke(f"M{x + 4:g} {MIDDLE:g}H{edge:g}", theme.INK, 2)
        return start + pen.tip("owns", x + 4, MIDDLE)
    return ""
