"""What a diagram says, before it is given a shape: boxes of rows, and the lines between them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Literal

Part = Literal["title", "context", "head", "pending"]
Mark = Literal["next", "open", "folded", "title", ""]
Kind = Literal["owns", "end", "reference"]

NEXT, WAITING, FOLDED = "▶ next", "waiting", "⊞"


@dataclass(frozen=True, slots=True)
class Place:
    """A row of a box. The row `end` is the top of a box or a stub."""

    box: str
    row: str = "end"


@dataclass(slots=True)
class Row:
    id: str
    part: Part
    keyword: str
    text: str = ""
    note: str = ""
    mark: Mark = ""
    changed: bool = False
    continues: bool = False  # the row above, as an annotation or a branch does
    atom: str | None = None  # an owned stack so small that it is drawn within the row
    owns: str | None = None  # the box or stub of any other
    chip: Stub | None = None  # if the atom is the source of a folded stack
    references: list[Place] = field(default_factory=list)

    @property
    def is_closed(self) -> bool:
        """Whether it is a binder with a right-hand side."""
        owner = self.atom is not None or self.owns is not None
        return self.part == "context" and owner and not self.continues

    @property
    def is_case(self) -> bool:
        return self.part == "head" and self.continues


@dataclass(slots=True)
class Box:
    """One stack."""

    id: str
    rows: list[Row]
    end: str  # in words
    end_place: Place | None = None
    state: str = ""  # NEXT or WAITING, if either
    beneath: str | None = None  # the one node that it owns, if that hangs from it to save a column

    @property
    def owns(self) -> list[str]:
        """The nodes that stand to its right."""
        return [row.owns for row in self.rows if row.owns and row.owns != self.beneath]

    @property
    def hangs_aside(self) -> bool:
        """Whether the line to the box beneath must go round some rows."""
        return self.beneath is not None and self.rows[-1].owns != self.beneath


@dataclass(slots=True)
class Stub:
    """Stands for a folded stack and all within it, except the `inner` boxes, to which its `lines`
    outline the way. With none, it is a chip in its owner's row."""

    id: str
    lines: list[str]
    note: str
    changed: bool = False
    inner: list[str] = field(default_factory=list)
    beneath: str | None = None  # as for a box

    @property
    def owns(self) -> list[str]:
        return [each for each in self.inner if each != self.beneath]

    @property
    def caption(self) -> str:
        return f"{FOLDED} {self.note}"


@dataclass(frozen=True, slots=True)
class Line:
    """It joins a box to one that lies within it, whichever way it points."""

    kind: Kind
    outer: Place
    inner: Place


@dataclass(slots=True)
class Picture:
    """The root comes first, and every other node after its owner."""

    nodes: dict[str, Box | Stub]

    def columns(self) -> Iterator[list[str]]:
        """The nodes at each depth, from the top down."""
        column = list(self._hanging(next(iter(self.nodes))))
        while column:
            yield column
            owned = [each for name in column for each in self.nodes[name].owns]
            column = [name for each in owned for name in self._hanging(each)]

    def _hanging(self, name: str | None) -> Iterator[str]:
        while name:
            yield name
            name = self.nodes[name].beneath

    def near_next(self) -> Callable[[Place], bool]:
        """Whether a row is the head of the next step's box, or in its scrutinee or arguments."""
        boxes = [box for box in self.nodes.values() if isinstance(box, Box) and box.state == NEXT]
        rows = {
            Place(box.id, row.id): row.owns
            for box in boxes
            for row in box.rows
            if row.part != "context" and not row.is_case
        }
        return lambda place: place in rows or place.box in rows.values()

    def lines(self, *, ends: bool, references: bool) -> list[Line]:
        lines = []
        for node in self.nodes.values():
            if isinstance(node, Stub):
                lines += [Line("owns", Place(node.id), Place(owned)) for owned in node.inner]
                continue
            if ends and node.end_place:
                lines.append(Line("end", node.end_place, Place(node.id)))
            for row in node.rows:
                here = Place(node.id, row.id)
                if row.owns:
                    lines.append(Line("owns", here, Place(row.owns)))
                if references:
                    lines += [Line("reference", place, here) for place in row.references]
        return lines
