"""Where lines run. A reference that passes a column does so just under the box that it comes from.

That is, under whichever box there owns the one that refers. So it follows the ownership back to
its binder, all references to one binder merge on the way, and none wanders between steps.
"""

from __future__ import annotations

from dataclasses import dataclass

from lampi.draw.model.picture import Line, Picture


@dataclass(frozen=True, slots=True)
class Routes:
    columns: list[list[str]]  # boxes, stubs and passages, from the top down
    passages: dict[Line, list[str]]  # for each line between columns, from left to right


def routes_of(picture: Picture, lines: list[Line]) -> Routes:
    owners = {owned: node.id for node in picture.nodes.values() for owned in node.owns}
    owners |= {below: owners[name] for name in owners if (below := picture.beneath(name))}
    under: dict[str, dict[str, None]] = {name: {} for name in picture.nodes}
    passages: dict[Line, list[str]] = {}
    for line in _between_columns(picture, lines):
        passages[line], box = [], owners[line.inner.box]
        while box != line.outer.box:
            passage = f"{box}_{line.outer.box}_{line.outer.row}"
            under[box][passage] = None
            passages[line].insert(0, passage)
            box = owners[box]
    columns = [
        [name for box in column for name in (box, *under[box])] for column in picture.columns()
    ]
    return Routes(columns, passages)


def _between_columns(picture: Picture, lines: list[Line]) -> list[Line]:
    """One line serves all the references from a box to the same binder."""
    firsts: dict[object, Line] = {}
    for line in lines:
        if line.inner.box not in (line.outer.box, picture.beneath(line.outer.box)):
            firsts.setdefault((line.kind, line.outer, line.inner.box), line)
    return list(firsts.values())
