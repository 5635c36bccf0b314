"""Which lines are drawn, and where they run.

Between two columns is a channel. All the pointers of one kind to one row merge there into a wire,
which has a lane of its own. A reference that passes a column does so just under whichever box there
owns the one that refers, so it follows the ownership back to its binder.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

from lampi.draw.layout.shapes import LANE, PAD
from lampi.draw.model.options import Options
from lampi.draw.model.picture import Kind, Line, Picture, Place

MOST_WIRES = 6  # in a channel, unless ownership and end pointers alone need more
LEAST_CHANNEL = 2 * (LANE + 2) + PAD
_MOST_BESIDE = 3  # binders of one box that have lines from its own rows

Wire = tuple[Kind, Place]


@dataclass(frozen=True, slots=True)
class Routes:
    lines: list[Line]  # all that are drawn
    columns: list[list[str]]  # boxes, stubs and passages, from the top down
    passages: dict[Line, list[str]]  # for each line between columns, from left to right
    channel: int  # the width of each


def routes_of(picture: Picture, options: Options) -> Routes:
    """In a crowd, references far from the next step get no line. Their names still tell them."""
    depths = {name: depth for depth, column in enumerate(picture.columns()) for name in column}
    near = picture.near_next()
    lines = picture.lines(ends=options.ends, references=options.references)
    lines.sort(key=lambda line: (line.kind == "reference", not near(line.inner)))
    wires: dict[int | str, set[Wire]] = defaultdict(set)  # in each channel, and beside each box
    drawn = []
    for line in lines:
        wire, box = (line.kind, line.outer), line.inner.box
        if box == line.outer.box:
            spaces, most = [wires[box]], _MOST_BESIDE
        elif depths[box] == depths[line.outer.box]:  # it hangs there, with no lane for references
            spaces, most = [set()], 0
        else:
            crossed = range(depths[line.outer.box], depths[box])
            spaces, most = [wires[depth] for depth in crossed], MOST_WIRES
        if line.kind != "reference" or all(len(space | {wire}) <= most for space in spaces):
            drawn.append(line)
            for space in spaces:
                space.add(wire)
    lanes = max(len(wires[depth]) for depth in set(depths.values()))
    channel = max(LEAST_CHANNEL, lanes * (LANE + 2) + PAD)
    return Routes(drawn, *_passages(picture, drawn, depths), channel)


def _passages(
    picture: Picture, lines: list[Line], depths: dict[str, int]
) -> tuple[list[list[str]], dict[Line, list[str]]]:
    owners = {owned: node.id for node in picture.nodes.values() for owned in node.owns}
    for name, node in picture.nodes.items():
        if node.beneath and name in owners:
            owners[node.beneath] = owners[name]
    under: dict[str, dict[str, None]] = {name: {} for name in picture.nodes}
    passages: dict[Line, list[str]] = {}
    for line in _between_columns(lines, depths):
        passages[line], box = [], owners[line.inner.box]
        while depths[box] > depths[line.outer.box]:
            passage = f"{box}_{line.outer.box}_{line.outer.row}"
            under[box][passage] = None
            passages[line].insert(0, passage)
            box = owners[box]
    columns = [
        [name for box in column for name in (box, *under[box])] for column in picture.columns()
    ]
    return columns, passages


def _between_columns(lines: list[Line], depths: dict[str, int]) -> list[Line]:
    """One line serves all the references from a box to the same binder."""
    firsts: dict[object, Line] = {}
    for line in lines:
        if depths[line.inner.box] != depths[line.outer.box]:
            firsts.setdefault((line.kind, line.outer, line.inner.box), line)
    return list(firsts.values())
