"""A way to learn of an effect before it happens."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from lampi.terms.core import Term
from lampi.terms.primitive import Primitive
from lampi.terms.world import World


class WatchedWorld(World):
    """A world that shows each primitive to `before` first."""

    def __init__(self, world: World, before: Callable[[Primitive], None]) -> None:
        self._world = world
        self._before = before

    def call(self, primitive: Primitive, arguments: Sequence[Term]) -> Term:
        self._before(primitive)
        return self._world.call(primitive, arguments)
