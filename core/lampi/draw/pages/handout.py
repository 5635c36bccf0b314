"""A run as a PDF for slides, with a page for each frame."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from itertools import islice

from lampi.draw.layout.shapes import SMALL
from lampi.draw.model.labels import shorten
from lampi.draw.model.options import DEFAULTS, Options
from lampi.draw.model.scene import scene_at
from lampi.draw.render.diagram import diagram_of
from lampi.draw.render.marked import Mark, plain
from lampi.draw.render.sheet import Sheet
from lampi.draw.render.source import line_of
from lampi.host.pdf import pdf_of
from lampi.stepping.frames import Frame

_MOST_PAGES = 500
_WIDTH, _HEIGHT, _MARGIN = 960, 540, 24
_TEXT = 16  # font size
_LINES_TOP, _DIAGRAM_TOP = 90, 208
_DIAGRAM_HEIGHT = _HEIGHT - _DIAGRAM_TOP - _MARGIN // 2


def handout(frames: Iterable[Frame], title: str, options: Options = DEFAULTS) -> bytes:
    """A run that is too long is cut short, and each page says so."""
    chosen = list(islice(frames, _MOST_PAGES))
    total = f"{chosen[-1].number:,}" + ("" if chosen[-1].last else " (the run goes on)")
    options = replace(options, width=_WIDTH - 2 * _MARGIN, height=_DIAGRAM_HEIGHT)
    title = shorten(" ".join(title.split()), 80)
    return pdf_of([_page(each, f"{each.number:,} of {total}: {title}", options) for each in chosen])


def _page(frame: Frame, heading: str, options: Options) -> str:
    scene, sheet = scene_at(frame, options), Sheet(_WIDTH, _MARGIN)
    sheet.write(plain(heading, Mark.NOTE), SMALL)
    sheet.write(plain(f"{frame.rule}: {scene.sentence(frame.wording)}"))
    sheet.top = _LINES_TOP
    sheet.write(line_of(scene, 300), _TEXT)
    sheet.top = _DIAGRAM_TOP
    sheet.place(diagram_of(scene).svg, most=_DIAGRAM_HEIGHT)
    return sheet.svg(heading, _HEIGHT)
