"""The sizes of boxes and stubs, in pixels. Text is monospaced, so no font has to be measured."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from unicodedata import east_asian_width

from lampi.draw.model.labels import visible
from lampi.draw.model.picture import Box, Line, Picture, Place, Row, Stub

LARGE, MEDIUM, SMALL = 15, 13, 12  # font sizes
ROW = 22  # the height of every row, the one for the end too
MIDDLE = ROW // 2
PAD = 8
TIP = 9  # room for arrowheads, on the right of a box
LANE = 8  # between two lines that run side by side
GAP = 12  # between two boxes in a column

_ADVANCE = 0.602  # of a character, in ems


@lru_cache(maxsize=4096)
def measure(text: str, size: int) -> int:
    text = visible(text)
    wide = 0 if text.isascii() else sum(east_asian_width(each) in "WF" for each in text)
    cells = len(text) + wide
    return round(cells * size * _ADVANCE)


@dataclass(slots=True)
class Shape:
    """From the left: a gutter for references, the frame, and room for arrowheads."""

    frame: int  # its width
    rows: list[str]  # their ids, from the top
    margin: int = 0  # for notes and keywords
    users: dict[Place, list[int]] = field(default_factory=dict)  # the rows that refer to a binder
    lanes: dict[Place, int] = field(default_factory=dict)  # counted from the frame outwards
    gutter: int = 0
    width: int = 0  # of the gutter, the frame and the space after it

    @property
    def height(self) -> int:
        return ROW * len(self.rows)

    def indent(self, row: Row) -> int:
        """Where a row's text starts. Its keyword stands just before."""
        if row.mark == "folded":
            return 3 * PAD
        if row.mark == "title":
            return PAD
        return PAD + (measure(row.keyword, MEDIUM) + 2 * PAD if row.is_case else self.margin)


def frames_of(picture: Picture) -> dict[str, Shape]:
    """With no room yet for lines."""
    return {name: _frame(node) for name, node in picture.nodes.items()}


def shapes_of(
    picture: Picture, frames: Mapping[str, Shape], lines: Sequence[Line]
) -> dict[str, Shape]:
    """All in one column are as wide as each other, so that a clear channel runs between columns."""
    shapes = {name: Shape(each.frame, each.rows, each.margin) for name, each in frames.items()}
    for line in lines:
        if line.kind == "reference":
            shape = shapes[line.inner.box]
            shape.users.setdefault(line.outer, []).append(shape.rows.index(line.inner.row))
    for name, shape in shapes.items():
        _assign_lanes(shape, name)
    for column in picture.columns():
        lanes = max(max(shapes[name].lanes.values(), default=0) for name in column)
        gutter = TIP + LANE * lanes + 2 if lanes else 0
        boxes = [node for node in map(picture.nodes.get, column) if isinstance(node, Box)]
        hanging = max((bool(box.beneath) + box.hangs_aside for box in boxes), default=0)
        width = gutter + max(shapes[name].frame for name in column) + TIP + LANE * hanging
        for name in column:
            shapes[name].gutter, shapes[name].width = gutter, width
    return shapes


def height_of(column: Sequence[str], shapes: Mapping[str, Shape]) -> int:
    """A name with no shape is the passage of a line."""
    return sum(GAP + (shapes[name].height if name in shapes else 1) for name in column)


def _frame(node: Box | Stub) -> Shape:
    if isinstance(node, Stub):
        width = max(measure(node.caption, SMALL), *(measure(each, MEDIUM) for each in node.lines))
        return Shape(width + 2 * PAD, ["end", *node.lines])
    margin = max(measure(row.note, SMALL) for row in node.rows) + 2 * PAD
    keywords = margin + max(measure(row.keyword, MEDIUM) for row in node.rows if not row.is_case)
    header = measure(f"{node.end}  {node.state}", SMALL) + 2 * PAD
    shape = Shape(header, ["end", *(row.id for row in node.rows)], keywords)
    shape.frame = max(header, *(shape.indent(row) + _content_width(row) + PAD for row in node.rows))
    return shape


def text_size(row: Row) -> int:
    return MEDIUM if row.continues or row.mark in ("folded", "title") else LARGE


def text_width(row: Row) -> int:
    """Of a row's text and its `=`, with the space after them."""
    return measure(row.text + " =" * row.is_closed, text_size(row)) + PAD if row.text else 0


def atom_width(row: Row) -> int:
    return measure(row.atom or "", MEDIUM if row.chip else LARGE) + PAD + 2


def _content_width(row: Row) -> int:
    owned = atom_width(row) if row.atom is not None else 2 * PAD if row.owns else -PAD
    return text_width(row) + owned


def _assign_lanes(shape: Shape, box: str) -> None:
    """Give each binder's references a lane. Short ones lie inside, and lanes are used again."""
    spans = {}
    for place, users in shape.users.items():
        rows = [*users, shape.rows.index(place.row)] if place.box == box else users
        if len(rows) > 1:
            spans[place] = range(min(rows), max(rows) + 1)
    taken: set[tuple[int, int]] = set()
    for place in sorted(spans, key=lambda place: len(spans[place])):
        lane = 1
        while any((lane, row) in taken for row in spans[place]):
            lane += 1
        taken.update((lane, row) for row in spans[place])
        shape.lanes[place] = lane
