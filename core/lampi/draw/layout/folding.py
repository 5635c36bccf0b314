"""Fold a state just as much as it takes for its diagram to fit its room at full size."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from lampi.draw.layout.routes import routes_of
from lampi.draw.layout.shapes import height_of, shapes_of
from lampi.draw.model.boxes import describe
from lampi.draw.model.options import Options
from lampi.draw.model.picture import Box, Picture
from lampi.draw.model.scene import Scene
from lampi.draw.model.window import Budget, Window

_WHOLE = Budget(stacks=14, depth=8, column=5, binders=12, arguments=8)
# Depths, and lengths of quotes.
_NARROWER = (6, 26), (5, 26), (5, 16), (4, 26), (4, 16), (3, 26), (3, 16), (2, 26), (2, 16)
_LEAST_BINDERS, _LEAST_ARGUMENTS = 2, 3


def fitted(scene: Scene) -> Picture:
    """What the reader has unfolded has no say in the budget, or it would be folded again."""
    root, options, budget = scene.structure.root, scene.options, _WHOLE
    while True:
        picture = describe(scene, Window(scene, budget, root))
        depth = len(list(picture.columns()))
        size = _narrowed(picture, options)
        if (smaller := _smaller(budget, depth, size, options)) is None:
            break
        budget = smaller
    if options.unfolded:
        picture = describe(scene, Window(scene, budget, root, options.unfolded))
        _narrowed(picture, options)
    return picture


class _Size(NamedTuple):
    width: int
    height: int
    boxes: int  # in the tallest column


def _size(picture: Picture, options: Options) -> _Size:
    routes = routes_of(picture, options)
    shapes, columns = shapes_of(picture, routes.lines), routes.columns
    width = sum(shapes[column[0]].width for column in columns) + routes.channel * (len(columns) - 1)
    tallest = max(columns, key=lambda column: height_of(column, shapes))
    return _Size(width, height_of(tallest, shapes), sum(name in shapes for name in tallest))


def _narrowed(picture: Picture, options: Options) -> _Size:
    """While it is too wide and has height to spare, hang boxes beneath their owners."""
    size = _size(picture, options)
    for box in _on_longest_path(picture):
        if size.width > options.width:
            box.beneath = box.rows[-1].owns
            if (hung := _size(picture, options)).height > options.height:
                box.beneath = None
            else:
                size = hung
    return size


def _on_longest_path(picture: Picture) -> list[Box]:
    """Those on the way to the last column that own one box, by their last row; the root first."""
    *_, last = picture.columns()
    name, found = last[-1], []
    for node in reversed(picture.nodes.values()):
        if name in (*node.owns, node.beneath):
            found += [node] if isinstance(node, Box) and _leads_on(node) else []
            name = node.id
    return found[::-1]


def _leads_on(box: Box) -> bool:
    return box.owns == [box.rows[-1].owns]


def _smaller(budget: Budget, depth: int, size: _Size, options: Options) -> Budget | None:
    """The next budget to try, unless the picture fits or nothing more can go."""
    tall = size.height > options.height
    if tall and (boxes := min(budget.column, size.boxes)) > 1:
        return replace(budget, column=boxes - 1)
    present = min(budget.depth, depth), budget.quote
    if size.width > options.width and (left := [each for each in _NARROWER if each < present]):
        return replace(budget, depth=left[0][0], quote=left[0][1])
    if tall and budget.binders > _LEAST_BINDERS:
        arguments = max(budget.arguments - 1, _LEAST_ARGUMENTS)
        return replace(budget, binders=budget.binders - 2, arguments=arguments)
    return None
