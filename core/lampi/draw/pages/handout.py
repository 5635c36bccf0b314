"""A run as a PDF for slides, with a page for each frame."""

from __future__ import annotations

from dataclasses import replace

from lampi.draw.layout.shapes import LARGE, SMALL
from lampi.draw.model.labels import shorten
from lampi.draw.model.options import DEFAULTS, Options
from lampi.draw.model.scene import scene_at
from lampi.draw.pages.lines import lines_of, sentence_of
from lampi.draw.pages.runs import Run
from lampi.draw.render.diagram import diagram_of
from lampi.draw.render.marked import Mark, plain
from lampi.draw.render.sheet import Sheet
from lampi.host.pdf import pdf_of
from lampi.stepping.frame import Frame

_MOST_PAGES = 500
_WIDTH, _HEIGHT, _MARGIN = 960, 540, 24
_TEXT = 16  # font size
_LINES_TOP, _DIAGRAM_TOP = 90, 208
_DIAGRAM_HEIGHT = _HEIGHT - _DIAGRAM_TOP - _MARGIN


def handout(run: Run, options: Options = DEFAULTS) -> bytes:
    """At the stepper's pace. A run that is too long is cut short, and each page says so."""
    chosen = run.frames(run.stepper.pace, _MOST_PAGES)
    total = f"{chosen[-1].number:,}" + ("" if chosen[-1].last else " (the run goes on)")
    options = replace(options, width=_WIDTH - 2 * _MARGIN, height=_DIAGRAM_HEIGHT)
    title = shorten(" ".join(run.title.split()), 80)
    pages = [
        _page(frame, following, f"{frame.number:,} of {total}: {title}", options)
        for frame, following in zip(chosen, [*chosen[1:], None], strict=True)
    ]
    return pdf_of(pages)


def _page(frame: Frame, following: Frame | None, heading: str, options: Options) -> str:
    lines, scene, sheet = lines_of(frame), scene_at(frame, options), Sheet(_WIDTH, _MARGIN)
    sheet.write(plain(heading, Mark.NOTE), SMALL)
    for row in plain(f"{frame.rule}: {sentence_of(frame, scene)}").fitted(sheet.columns(LARGE), 2):
        sheet.write(row)
    sheet.top = _DIAGRAM_TOP
    sheet.place(diagram_of(scene).svg, most=_DIAGRAM_HEIGHT)
    if printed := frame.printed:
        sheet.top = _HEIGHT - _MARGIN
        sheet.write(plain(f"printed: {printed[-80:]!r}", Mark.NOTE), SMALL)
    sheet.top = _LINES_TOP
    sheet.write(lines.with_next(following).written(sheet.columns(_TEXT)), _TEXT)
    return sheet.svg(heading, _HEIGHT)
