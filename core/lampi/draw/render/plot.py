"""Plots of space over time, as in the paper's last figure."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from lampi.draw.layout.shapes import SMALL
from lampi.draw.model.samples import Point
from lampi.draw.render import svg, theme
from lampi.draw.render.theme import Colour

_POINTS = 200
_BARS = "▁▂▃▄▅▆▇█"


@dataclass(frozen=True, slots=True)
class _Area:
    """Where a plot lies in its SVG, and the values at its right and top edges."""

    left: float
    top: float
    right: float
    bottom: float
    steps: float
    size: float

    def x(self, step: float) -> float:
        return round(self.left + (self.right - self.left) * step / self.steps, 1)

    def y(self, size: float) -> float:
        return round(self.bottom - (self.bottom - self.top) * size / self.size, 1)

    def curve(self, points: Sequence[Point], colour: Colour, dashes: str = "none") -> str:
        path = " ".join(f"{self.x(step):g},{self.y(size):g}" for step, size in points)
        return (
            f'<polyline points="{path}" fill="none" stroke="{colour.fixed}" stroke-width="2" '
            f'stroke-linejoin="round" stroke-dasharray="{dashes}"/>'
        )

    def level(self, size: float) -> str:
        return svg.stroke(f"M{self.left} {self.y(size)}H{self.right}", theme.RULE, 0.6)


class Curve(NamedTuple):
    name: str
    points: Sequence[Point]
    colour: Colour
    dashes: str = "none"


def space_plot(curves: Sequence[Curve], title: str, label: str) -> str:
    """An SVG of how much is alive over a run."""
    sizes = _ticks(max(size for curve in curves for _, size in curve.points))
    area = _Area(80, 34, 610, 230, max(1, *(curve.points[-1][0] for curve in curves)), sizes[-1])
    parts = [_text(title, 80, 16, theme.INK), _text("machine steps", 345, 268, anchor="middle")]
    for size in sizes:
        parts += [area.level(size), _text(f"{size:,}", 72, area.y(size) + 4, anchor="end")]
    for step in [step for step in _ticks(area.steps) if step <= area.steps]:
        parts.append(_text(f"{step:,}", area.x(step), 248, anchor="middle"))
    for place, (name, points, colour, dashes) in enumerate(curves):
        x = 620 - 110 * (len(curves) - place)
        sample = f'<path d="M{x} 12h24" stroke="{colour.fixed}" stroke-dasharray="{dashes}"/>'
        parts += [
            area.curve(_peaks(points), colour, dashes),
            sample,
            _text(name, x + 30, 16, colour),
        ]
    return svg.document("".join(parts), 650, 276, label)


def small_plot(contexts: Sequence[int], position: int) -> str:
    """An SVG of the contexts alive after each step, with a mark at one of them."""
    points = thin(contexts, 125)
    area = _Area(5, 20, 255, 55, max(len(contexts) - 1, 1), max(max(contexts), 1))
    parts = [
        _text(f"contexts: {contexts[position]:,}", 5, 12),
        _text(f"most: {max(contexts):,}", 255, 12, anchor="end"),
        area.level(0),
        area.curve(points, theme.REFERENCE),
        svg.dot(area.x(position), area.y(contexts[position]), theme.NEXT),
    ]
    return svg.document("".join(parts), 260, 60, "Contexts alive, over steps")


def sparkline(sizes: Sequence[int], width: int = 54) -> str:
    """The same curve as one line of text."""
    most = max(max(sizes), 1)
    return "".join(_BARS[size * (len(_BARS) - 1) // most] for _, size in thin(sizes, width))


def thin(sizes: Sequence[int], most: int) -> list[Point]:
    """At most `most` points. Each is the greatest of a run, so that no peak is lost."""
    run = math.ceil(len(sizes) / most)
    return [(start, max(sizes[start : start + run])) for start in range(0, len(sizes), run)]


def _peaks(points: Sequence[Point]) -> list[Point]:
    """The highest of each run of points, and both ends. Even spacing alone would beat against a
    loop, and show waves that are not there."""
    inner = thin([size for _, size in points], _POINTS)
    return [points[0], *((points[place][0], size) for place, size in inner), points[-1]]


def _ticks(most: float) -> list[int]:
    """Round numbers from 0 that reach `most` in at most five equal strides."""
    power = 10 ** max(0, math.floor(math.log10(max(most, 1) / 5)))
    stride = next(each * power for each in (1, 2, 5, 10) if most <= 5 * each * power)
    return list(range(0, max(math.ceil(most), 1) + stride, stride))


def _text(text: str, x: float, y: float, colour: Colour = theme.MUTED, anchor: str = "") -> str:
    return svg.text(text, x, y - 4, SMALL, colour, anchor=anchor)
