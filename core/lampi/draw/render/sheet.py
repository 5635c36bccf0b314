"""Text and pictures, one under another, as a single SVG: a figure for print, or a slide."""

from __future__ import annotations

import re

from lampi.draw.layout.shapes import LARGE, measure
from lampi.draw.render import svg, theme
from lampi.draw.render.marked import Mark, Marked
from lampi.draw.render.markup import unstyled

_LEADING = 1.4
_SIZE = re.compile(r'width="([\d.]+)" height="([\d.]+)"')


class Sheet:
    """What is added goes at `top`, which then moves down."""

    def __init__(self, width: int, margin: int = 0) -> None:
        self.top: float = margin
        self._width, self._margin = width, margin
        self._parts: list[str] = []

    def columns(self, size: int) -> int:
        return (self._width - 2 * self._margin) * 100 // measure("x" * 100, size)

    def write(self, text: Marked, size: int = LARGE) -> None:
        height = round(size * _LEADING)
        for line in text.wrapped(self.columns(size)):
            before = ""
            for run, marks in line.runs():
                x, width = self._margin + measure(before, size), measure(run, size)
                if marks & (Mark.NEXT | Mark.CHANGED):
                    tint = theme.CHANGED_TINT if marks & Mark.CHANGED else theme.NEXT_TINT
                    self._parts.append(svg.rectangle(x, self.top + 1, width, height - 2, tint))
                if marks & (Mark.NEXT | Mark.REWRITTEN):
                    ink = theme.NEXT if marks & Mark.NEXT else theme.CHANGED
                    self._parts.append(svg.rectangle(x, self.top + height - 2, width, 2, ink))
                colour = theme.MUTED if marks & Mark.NOTE else theme.INK
                self._parts.append(svg.text(run, x, self.top + height / 2, size, colour))
                before += run
            self.top += height

    def place(self, *pictures: str, most: float = float("inf")) -> None:
        """SVGs side by side. They shrink if they are too wide, or taller than `most`."""
        width, height, row = 0.0, 0.0, ""
        for picture in pictures:
            size = _SIZE.search(picture)
            assert size
            row += svg.group(unstyled(picture), width)
            width, height = width + float(size[1]), max(height, float(size[2]))
        scale = min(1, (self._width - 2 * self._margin) / width, most / height)
        scaled = svg.group(row, attributes=f'transform="scale({scale:g})"')
        self._parts.append(svg.group(scaled, self._margin, self.top))
        self.top += height * scale

    def svg(self, label: str, height: int | None = None) -> str:
        body = svg.group("".join(self._parts), attributes='xml:space="preserve"')
        return svg.document(body, self._width, height or self.top + self._margin, label)
