"""Fold a state just as much as it takes for its diagram to fit its room at full size."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

from lampi.draw.layout.routes import LEAST_CHANNEL, routes_of
from lampi.draw.layout.shapes import TIP, Shape, frames_of, height_of, shapes_of
from lampi.draw.model.boxes import describe
from lampi.draw.model.choosing import for_diagram
from lampi.draw.model.options import Options
from lampi.draw.model.picture import Box, Picture, Stub
from lampi.draw.model.scene import Scene
from lampi.draw.model.snippets import Quotes
from lampi.draw.model.window import Window


class _Fit(NamedTuple):
    picture: Picture
    excess: int  # pixels, across and down


def fitted(scene: Scene) -> Picture:
    quotes = Quotes(scene)

    @cache
    def fit(window: Window) -> _Fit:
        picture = describe(quotes, window)
        return _Fit(picture, _arrange(picture, scene.options))

    window = for_diagram(scene, lambda _: 0)  # most states are small, and need no other try
    if fit(window).excess:
        window = for_diagram(scene, lambda each: fit(each).excess)
    return fit(window).picture


def _arrange(picture: Picture, options: Options) -> int:
    """While it is too wide and has height to spare, hang boxes beneath their owners. Gives its
    excess. Routing the lines is slow, so that waits until the boxes alone would fit."""
    frames = frames_of(picture)
    for node in _on_longest_path(picture):
        is_narrow = _least_width(picture, frames) <= options.width
        if is_narrow and _size(picture, frames, options)[0] <= options.width:
            break
        [node.beneath] = node.owns
        column = next(each for each in picture.columns() if node.id in each)
        if height_of(column, frames) > options.height:
            node.beneath = None
    width, height = _size(picture, frames, options)
    return max(width - options.width, 0) + max(height - options.height, 0)


def _least_width(picture: Picture, frames: Mapping[str, Shape]) -> int:
    widths = [max(frames[name].frame for name in column) + TIP for column in picture.columns()]
    return sum(widths) + LEAST_CHANNEL * (len(widths) - 1)


def _size(picture: Picture, frames: Mapping[str, Shape], options: Options) -> tuple[int, int]:
    routes = routes_of(picture, options)
    shapes, columns = shapes_of(picture, frames, routes.lines), routes.columns
    width = sum(shapes[column[0]].width for column in columns) + routes.channel * (len(columns) - 1)
    return width, max(height_of(column, shapes) for column in columns)


def _on_longest_path(picture: Picture) -> list[Box | Stub]:
    """Those on the way to the last column that own just one node, the root first."""
    *_, last = picture.columns()
    name, found = last[-1], []
    for node in reversed(picture.nodes.values()):
        if name in node.owns:
            found += [node] if len(node.owns) == 1 else []
            name = node.id
    return found[::-1]
