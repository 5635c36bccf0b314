"""Paint a picture as SVG, where Graphviz has placed its boxes."""

from __future__ import annotations

from lampi.draw.layout.placement import placed
from lampi.draw.layout.routes import routes_of
from lampi.draw.layout.shapes import (
    LARGE,
    MEDIUM,
    MIDDLE,
    PAD,
    ROW,
    SMALL,
    Shape,
    atom_width,
    frames_of,
    measure,
    shapes_of,
    text_size,
    text_width,
)
from lampi.draw.model.options import Options
from lampi.draw.model.picture import FOLDED, NEXT, Box, Picture, Place, Row, Stub
from lampi.draw.render import svg, theme
from lampi.draw.render.edges import Edges, lanes
from lampi.host.graphviz import Layout


def paint(picture: Picture, options: Options) -> tuple[str, Layout]:
    """The elements of an SVG, and the layout that gives its size."""
    routes = routes_of(picture, options)
    shapes = shapes_of(picture, frames_of(picture), routes.lines)
    layout = placed(shapes, routes)
    edges = Edges(shapes, routes, layout)
    parts = []
    for name, node in picture.nodes.items():
        if isinstance(node, Stub):
            body, tag = _stub(node, shapes[name]), "data-stub"
        else:
            body, tag = _box(node, shapes[name]) + lanes(name, shapes[name]), "data-stack"
        parts.append(svg.group(body, *edges.corner(name), f'{tag}="{name}"'))
        if isinstance(node, Box) and node.beneath and node.hangs_aside:
            [row] = [row.id for row in node.rows if row.owns == node.beneath]
            parts.append(edges.drop_aside(Place(name, row), node.beneath))
        elif node.beneath:
            x = 2 * PAD if isinstance(node, Stub) else _dot(node.rows[-1], shapes[name])
            parts.append(edges.drop(name, node.beneath, x))
    aside = [box.id for box in picture.nodes.values() if isinstance(box, Box) and box.hangs_aside]
    return "".join(parts) + edges.between_columns() + edges.within_columns(aside), layout


def _stub(stub: Stub, shape: Shape) -> str:
    fill = theme.CHANGED_TINT if stub.changed else theme.SHADE
    lines = [
        svg.text(line, PAD, MIDDLE + ROW * row - 2, MEDIUM)
        for row, line in enumerate(stub.lines, 1)
    ]
    caption = svg.text(stub.caption, PAD, MIDDLE + 1, SMALL, theme.MUTED)
    ground = svg.rectangle(0, 0, shape.frame, shape.height, fill, theme.RULE, radius=10)
    return ground + caption + "".join(lines)


def _box(box: Box, shape: Shape) -> str:
    """What tells the place of the next step has the class `telling`, so that it can be hidden."""
    urgent, width = box.state == NEXT, shape.frame
    parts = [
        svg.rectangle(0, 0, width, ROW, theme.SHADE),
        svg.text(box.end, PAD, MIDDLE, SMALL, theme.MUTED),
    ]
    for number, row in enumerate(box.rows, 1):
        stub = f'data-stub="{row.id}"'
        marks = {"folded": stub, "title": stub, "next": 'class="next"'}
        parts.append(svg.group(_row(row, shape, box), 0, number * ROW, marks.get(row.mark, "")))
        if row.id == "head" and number > 1:
            parts.append(svg.stroke(f"M0 {number * ROW}h{width}", theme.MUTED))
    parts.append(svg.rectangle(0, 0, width, shape.height, None, theme.MUTED, 1.2, 3))
    state = svg.text(box.state, width - PAD, MIDDLE, SMALL, theme.NEXT, anchor="end", bold=urgent)
    frame = svg.rectangle(0, 0, width, shape.height, None, theme.NEXT, 3, 3) if urgent else ""
    return "".join(parts) + _telling(state + frame)


def _telling(body: str) -> str:
    return body and svg.group(body, attributes='class="telling"')


def _row(row: Row, shape: Shape, box: Box) -> str:
    left = shape.indent(row) - PAD
    if row.mark == "folded":
        label = svg.text(f"{FOLDED} {row.text}", PAD, MIDDLE, SMALL, theme.MUTED)
        return _pill(4, shape.frame - 8, theme.SHADE) + label
    tint, opened = theme.tint_of(row), row.mark == "open"
    soft, ink = (theme.OPEN, theme.OPEN) if opened else (theme.MUTED, theme.INK)
    size = text_size(row)
    ground = svg.rectangle(0, 0, shape.frame, ROW, tint) if tint else ""
    if row.mark == "next":
        under = theme.CHANGED_TINT if row.changed else theme.PAPER
        ground = svg.rectangle(0, 0, shape.frame, ROW, under) + _telling(ground)
    parts = [
        ground,
        svg.rectangle(0, 0, 5, ROW, theme.CHANGED) if row.changed else "",
        svg.text(row.note, PAD + 1, MIDDLE, SMALL, soft, bold=opened),
        svg.text(row.keyword, left, MIDDLE, MEDIUM, soft, anchor="end", bold=opened),
        svg.text(row.text, left + PAD, MIDDLE, size, ink, bold=not row.continues),
    ]
    if row.is_closed:
        parts.append(svg.text("=", left + PAD + measure(f"{row.text} ", size), MIDDLE, size, soft))
    if row.owns:
        x = _dot(row, shape)
        way = f"V{ROW}" if row.owns == box.beneath and not box.hangs_aside else f"H{shape.frame}"
        parts += [svg.stroke(f"M{x} {MIDDLE}{way}", theme.INK, 2), svg.tip("owns", x, MIDDLE)]
    return "".join(parts) + _atom(row, left + PAD + text_width(row))


def _dot(row: Row, shape: Shape) -> int:
    """Where the line starts to what a row owns."""
    return shape.indent(row) + text_width(row) + 4


def _pill(x: float, width: float, fill: theme.Colour) -> str:
    return svg.rectangle(x, 2, width, ROW - 4, fill, theme.RULE, radius=10)


def _atom(row: Row, x: float) -> str:
    if row.atom is not None and row.chip:
        fill = theme.CHANGED_TINT if row.chip.changed else theme.SHADE
        chip = _pill(x, atom_width(row), fill) + svg.text(row.atom, x + 5, MIDDLE, MEDIUM)
        chip += f"<title>{row.chip.note}</title>"
        return svg.group(chip, attributes=f'data-stub="{row.chip.id}"')
    if row.atom is not None:
        width = atom_width(row)
        frame = svg.rectangle(x, 2, width, ROW - 4, theme.PAPER, theme.MUTED, radius=3)
        return frame + svg.text(row.atom, x + width / 2, MIDDLE, LARGE, anchor="middle")
    return ""
