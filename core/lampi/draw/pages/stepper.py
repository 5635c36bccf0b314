"""The whole stepper as one HTML page, which needs no kernel and no network."""

from __future__ import annotations

import json
import zlib
from base64 import b64encode
from dataclasses import replace
from string import Template

from lampi.draw.model.labels import shorten
from lampi.draw.pages import board
from lampi.draw.pages.board import View, class_of, paint, resource
from lampi.draw.pages.runs import Run
from lampi.draw.render.markup import escape
from lampi.stepping.frame import Frame
from lampi.stepping.frames import PACES
from lampi.wording import counted

_MOST_FRAMES, _MOST_AT_OTHER_PACES = 5_000, 1_500
_OPENING = 300  # frames of a run whose end is not reached, since it may have none
_MOST_BYTES = 6_000_000  # of packed pictures, at one pace
_ROOM = 1180, 440  # for the diagram and what is beside it
_ZOOMS = "Larger", "Smaller"
_BESIDE = "definitions", "source", "plot"
_SWITCHES = "annotations", "ends", "references", "legend", *_BESIDE
# The page hides what is switched off.
_WHOLE = View(definitions=True, source=True, plot=True, predict=True, room=_ROOM)


class _Pack:
    """Lines of JSON, deflated. One picture is much like the last, so little is left of it."""

    def __init__(self) -> None:
        self._deflater = zlib.compressobj(9)
        self.data = bytearray()

    def add(self, value: object) -> None:
        self.data += self._deflater.compress(json.dumps(value).encode() + b"\n")

    def close(self) -> str:
        return b64encode(self.data + self._deflater.flush()).decode()


def page(run: Run, view: View | None = None) -> str:
    """It opens at the stepper's pace, and with the switches of `view`."""
    view = replace(view or View(), definitions=bool(run.definitions))
    packs = {}
    for pace in PACES:
        opens = pace == run.stepper.pace
        frames = run.frames(pace, 1 + (_MOST_FRAMES if opens else _MOST_AT_OTHER_PACES))
        if not frames[-1].last:
            del frames[_OPENING + 1 :]
        packs[pace.replace(" ", "-")] = {**_pace(frames, run.definitions), "opens": opens}
    caption, picture = paint(run.stepper.frames[0], None, _WHOLE, run.definitions)
    return Template(resource("stepper.html")).substitute(
        title=escape(shorten(run.title, 400)),
        type=escape(f" : {shorten(run.type, 400)}" if run.type else ""),
        style=board.STYLE + resource("stepper.css"),
        script=resource("board.js") + resource("stepper.js"),
        buttons="".join(_button(label) for label in board.BUTTONS if label not in _ZOOMS),
        zooms="".join(map(_button, _ZOOMS)),
        switches="".join(_switch(name, getattr(view, name)) for name in _SWITCHES),
        legend=board.key(),
        caption=caption,
        picture=picture,
        packs=json.dumps(packs),
    )


def _pace(frames: list[Frame], definitions: str) -> dict[str, str]:
    """A run that is too long is cut short, and the page says so."""
    plain, annotated = _Pack(), _Pack()
    for frame, following in zip(frames, [*frames[1:], None], strict=True):
        place = _place(frame)
        for pack in plain, annotated:
            view = replace(_WHOLE, annotations=pack is annotated)
            caption, picture = paint(frame, following, view, definitions)
            pack.add({"caption": caption, "picture": picture, **place})
        if len(plain.data) + len(annotated.data) > _MOST_BYTES:
            break
    cut = f"The run goes on, but this page holds only its first {counted(frame.number, 'frame')}."
    return {
        "plain": plain.close(),
        "annotated": annotated.close(),
        "remark": cut * (not frame.last),
    }


def _place(frame: Frame) -> dict[str, int]:
    return {
        "position": frame.position + bool(frame.error),
        "calls": bool(frame.step and frame.step.definition),
        "focus": frame.machine.focus.id,
        "depth": frame.machine.depth,
    }


def _button(label: str) -> str:
    classes = f"lampi-stepper-button {class_of(label)}"
    return f'<button class="{classes}" title="{board.BUTTONS[label]}">{label}</button>'


def _switch(name: str, on: bool) -> str:
    classes = f"lampi-stepper-switch {class_of(f'show {name}')}{' beside' * (name in _BESIDE)}"
    box = f'<input type="checkbox"{" checked" * on}>'
    return f'<label class="{classes}">{box}{board.SWITCHES[name]}</label>'
