"""Order the wires of one channel from left to right, so that few of them cross."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeVar

_Key = TypeVar("_Key")
_CLOSE = 4  # pixels; two level lines that are closer than this look like one
_OVERLAP = 5  # is as bad as this many crossings


@dataclass(slots=True)
class Fork:
    """A wire within a channel: the heights at which it meets the left side and the right."""

    left: float
    right: list[float] = field(default_factory=list)

    def spans(self, height: float) -> bool:
        return min(self.left, *self.right) < height < max(self.left, *self.right)


def in_lanes(forks: Mapping[_Key, Fork]) -> list[_Key]:
    """Each in turn goes where it crosses the fewest of those before it."""
    order: list[_Key] = []
    for key, fork in forks.items():
        costs = [
            sum(_crossings(forks[each], fork) for each in order[:place])
            + sum(_crossings(fork, forks[each]) for each in order[place:])
            for place in range(len(order) + 1)
        ]
        order.insert(costs.index(min(costs)), key)
    return order


def _crossings(left: Fork, right: Fork) -> int:
    overlaps = sum(abs(height - right.left) < _CLOSE for height in left.right)
    return sum(map(right.spans, left.right)) + left.spans(right.left) + _OVERLAP * overlaps
