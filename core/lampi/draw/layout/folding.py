"""Fold a state just as much as it takes for its diagram to be read on one screen."""

from __future__ import annotations

from dataclasses import replace
from itertools import filterfalse, islice

from lampi.draw.layout.shapes import width_of
from lampi.draw.model.boxes import describe
from lampi.draw.model.picture import Picture
from lampi.draw.model.scene import Scene
from lampi.draw.model.window import Budget, Window

_WHOLE = Budget(stacks=14, depth=6, column=5, owners=5, binders=12, arguments=8)
_NEAR = Budget(stacks=9, depth=3, column=3, owners=1, binders=8, arguments=6)

# Each with how far its picture may be too wide, since scaling that down beats folding more.
_BUDGETS = {
    _WHOLE: 1.0,
    _NEAR: 1.0,
    replace(_NEAR, depth=2): 1.2,
    replace(_NEAR, depth=2, owners=0): 1.0,
}


def fitted(scene: Scene) -> Picture:
    """What the reader has unfolded has no say in the budget, or it would be folded again."""
    root, options = scene.structure.root, scene.options
    tried = []
    for budget in list(_BUDGETS)[0 if _is_small(scene) else 1 :]:
        picture = describe(scene, Window(scene, budget, root))
        tried.append((width_of(picture), budget, picture))
        if tried[-1][0] <= options.width * _BUDGETS[budget]:
            break
    _, budget, picture = min(tried, key=lambda each: each[0])
    if options.unfolded:
        return describe(scene, Window(scene, budget, root, options.unfolded))
    return picture


def _is_small(scene: Scene) -> bool:
    boxes = filterfalse(scene.structure.is_bare, scene.structure.size)
    return next(islice(boxes, _WHOLE.stacks, None), None) is None
