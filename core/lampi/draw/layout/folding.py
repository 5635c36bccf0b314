"""Fold a state just as much as it takes for its diagram to fit its room at full size."""

from __future__ import annotations

from dataclasses import replace

from lampi.draw.layout.routes import routes_of
from lampi.draw.layout.shapes import height_of, shapes_of
from lampi.draw.model.boxes import describe
from lampi.draw.model.options import Options
from lampi.draw.model.picture import Picture
from lampi.draw.model.scene import Scene
from lampi.draw.model.window import Budget, Window

_WHOLE = Budget(stacks=14, depth=6, column=5, binders=12, arguments=8)
_NARROWER = (5, 26), (4, 26), (4, 16), (3, 26), (3, 16), (2, 26), (2, 16)  # depths and quotes
_LEAST_BINDERS, _LEAST_ARGUMENTS = 2, 3


def fitted(scene: Scene) -> Picture:
    """What the reader has unfolded has no say in the budget, or it would be folded again."""
    root, options, budget = scene.structure.root, scene.options, _WHOLE
    while True:
        picture = describe(scene, Window(scene, budget, root))
        if (smaller := _smaller(budget, picture, options)) is None:
            break
        budget = smaller
    if options.unfolded:
        return describe(scene, Window(scene, budget, root, options.unfolded))
    return picture


def _smaller(budget: Budget, picture: Picture, options: Options) -> Budget | None:
    """The next budget to try, unless the picture fits or nothing more can go."""
    routes = routes_of(picture, options)
    shapes, columns = shapes_of(picture, routes.lines), list(picture.columns())
    width = sum(shapes[column[0]].width for column in columns) + routes.channel * (len(columns) - 1)
    present = min(budget.depth, len(columns)), budget.quote
    if width > options.width and (left := [each for each in _NARROWER if each < present]):
        return replace(budget, depth=left[0][0], quote=left[0][1])
    tallest = max(routes.columns, key=lambda column: height_of(column, shapes))
    if height_of(tallest, shapes) <= options.height:
        return None
    if (boxes := min(budget.column, sum(name in shapes for name in tallest))) > 1:
        return replace(budget, column=boxes - 1)
    if budget.binders > _LEAST_BINDERS:
        arguments = max(budget.arguments - 1, _LEAST_ARGUMENTS)
        return replace(budget, binders=budget.binders - 2, arguments=arguments)
    return None
