"""The whole stepper as one HTML page, which needs no kernel and no network."""

from __future__ import annotations

import json
import zlib
from base64 import b64encode
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from string import Template

from lampi.draw.model.labels import count, shorten
from lampi.draw.pages import board
from lampi.draw.pages.board import View, class_of, paint, resource
from lampi.draw.render.markup import escape
from lampi.stepping.frames import Frame

_MOST_FRAMES = 5_000
_OPENING = 300  # frames of a run whose end is not reached, since it may have none
_MOST_BYTES = 6_000_000  # of packed pictures
_ROOM = 1180, 360  # for the diagram and what is beside it
_ZOOMS = "Larger", "Smaller"
_BESIDE = "source", "plot"
_SWITCHES = "annotations", "ends", "references", "legend", *_BESIDE


class _Pack:
    """Lines of JSON, deflated. One picture is much like the last, so little is left of it."""

    def __init__(self) -> None:
        self._deflater = zlib.compressobj(9)
        self.data = bytearray()

    def add(self, value: object) -> None:
        self.data += self._deflater.compress(json.dumps(value).encode() + b"\n")

    def close(self) -> str:
        return b64encode(self.data + self._deflater.flush()).decode()


def page(
    frames: Iterable[Frame], title: str, type: str | None = None, view: View | None = None
) -> str:
    """`view` has the switches that the page opens with."""
    view = view or View()
    whole = View(source=True, plot=True, room=_ROOM)  # the page hides what is switched off
    chosen = list(islice(frames, _MOST_FRAMES + 1))
    if not chosen[-1].last:
        del chosen[_OPENING + 1 :]
    caption, picture = paint(chosen[0], whole)
    return Template(resource("stepper.html")).substitute(
        title=escape(shorten(title, 400)),
        type=escape(f" : {shorten(type, 400)}" if type else ""),
        style=board.STYLE + resource("stepper.css"),
        script=resource("board.js") + resource("stepper.js"),
        buttons="".join(_button(label) for label in board.BUTTONS if label not in _ZOOMS),
        zooms="".join(map(_button, _ZOOMS)),
        switches="".join(_switch(name, getattr(view, name)) for name in _SWITCHES),
        legend=board.key(),
        caption=caption,
        picture=picture,
        packs=json.dumps({"rules": {**_pace(chosen, whole), "opens": True}}),
    )


def _pace(frames: list[Frame], view: View) -> dict[str, str]:
    """A run that is too long is cut short, and the page says so."""
    plain, annotated = _Pack(), _Pack()
    for frame in frames:
        plain.add(_frame(frame, view))
        annotated.add(_frame(frame, replace(view, annotations=True)))
        if len(plain.data) + len(annotated.data) > _MOST_BYTES:
            break
    cut = f"The run goes on, but this page holds only its first {count(frame.number, 'step')}."
    return {
        "plain": plain.close(),
        "annotated": annotated.close(),
        "remark": cut * (not frame.last),
    }


def _frame(frame: Frame, view: View) -> dict[str, object]:
    caption, picture = paint(frame, view)
    return {
        "caption": caption,
        "picture": picture,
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
