"""Fold a state just as much as it takes for its diagram to be read on one screen."""

from __future__ import annotations

from itertools import filterfalse, islice

from lampi.draw.describe import describe
from lampi.draw.picture import Picture
from lampi.draw.scene import Scene
from lampi.draw.shapes import width_of
from lampi.draw.window import Budget, Window

_WIDEST = 1050  # pixels; a notebook scales this down a little

_WHOLE = Budget(stacks=14, depth=6, column=5, owners=5, binders=12, arguments=8)
_FOLDED = (
    Budget(stacks=9, depth=3, column=3, owners=1, binders=8, arguments=6),
    Budget(stacks=7, depth=3, column=3, owners=0, binders=8, arguments=6),
    Budget(stacks=7, depth=2, column=3, owners=0, binders=8, arguments=6),
)


def fitted(scene: Scene) -> Picture:
    """What the reader has unfolded has no say in the budget, or it would be folded again."""
    root, unfolded = scene.survey.root, scene.options.unfolded
    for budget in (_WHOLE, *_FOLDED) if _is_small(scene) else _FOLDED:
        picture = describe(scene, Window(scene, budget, root))
        if width_of(picture) <= _WIDEST:
            break
    return describe(scene, Window(scene, budget, root, unfolded)) if unfolded else picture


def _is_small(scene: Scene) -> bool:
    boxes = filterfalse(scene.survey.is_bare, scene.survey.size)
    return next(islice(boxes, _WHOLE.stacks, None), None) is None
