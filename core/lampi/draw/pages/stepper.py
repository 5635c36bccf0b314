"""The whole stepper as one HTML page, which needs no kernel and no network."""

from __future__ import annotations

import json
import zlib
from base64 import b64encode
from collections.abc import Iterable
from dataclasses import replace
from importlib.resources import files
from itertools import islice
from string import Template

from lampi.draw.model.labels import count, shorten, visible
from lampi.draw.model.options import DEFAULTS, Options
from lampi.draw.model.scene import Scene, scene_at
from lampi.draw.render.diagram import diagram_of
from lampi.draw.render.legend import legend
from lampi.draw.render.markup import escape, unstyled
from lampi.draw.render.plot import small_plot
from lampi.draw.render.source import source_of
from lampi.draw.render.theme import CSS, SVG_STYLE
from lampi.stepping.frames import Frame

_MOST_FRAMES = 5_000
_OPENING = 300  # frames of a run whose end is not reached, since it may have none
_MOST_BYTES = 6_000_000  # of packed pictures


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
    frames: Iterable[Frame], title: str, type: str | None = None, options: Options = DEFAULTS
) -> str:
    """A run that is too long is cut short, and the page says so."""
    chosen = list(islice(frames, _MOST_FRAMES + 1))
    if not chosen[-1].last:
        del chosen[_OPENING + 1 :]
    steps, plain, annotated = _Pack(), _Pack(), _Pack()
    first, printed = "", 0
    for frame in chosen:
        scene = _scene(frame, options, annotations=False)
        view = _view(scene)
        plain.add(view)
        annotated.add(_view(_scene(frame, options, annotations=True)))
        steps.add(_step(frame, scene, printed))
        first, printed = first or view, len(frame.printed)
        if len(plain.data) + len(annotated.data) > _MOST_BYTES:
            break
    cut = f"The run goes on, but this page holds only its first {count(frame.number, 'step')}."
    return Template(_resource("stepper.html")).substitute(
        title=escape(shorten(title, 400)),
        type=escape(f" : {shorten(type, 400)}" if type else ""),
        style=SVG_STYLE + CSS + _resource("stepper.css"),
        script=_resource("stepper.js"),
        legend=unstyled(legend()),
        plot=unstyled(small_plot(frame.history.contexts[: frame.position + 1], 0)),
        view=first,
        remark="" if frame.last else cut,
        ends="checked" * options.ends,
        references="checked" * options.references,
        annotations="checked" * options.annotations,
        steps=steps.close(),
        plain=plain.close(),
        annotated=annotated.close(),
    )


def _scene(frame: Frame, options: Options, *, annotations: bool) -> Scene:
    """It has every line, for the page hides those that are switched off."""
    options = replace(options, annotations=annotations, ends=True, references=True)
    return scene_at(frame, options)


def _view(scene: Scene) -> str:
    return unstyled(diagram_of(scene).svg) + source_of(scene).block


def _step(frame: Frame, scene: Scene, printed_before: int) -> dict[str, object]:
    return {
        "rule": frame.rule,
        "explanation": visible(scene.sentence(frame.wording)),
        "position": frame.position,
        "calls": bool(frame.step and frame.step.definition),
        "focus": frame.machine.focus.id,
        "depth": frame.machine.depth,
        "contexts": frame.history.contexts[frame.position],
        "printed": visible(frame.printed[printed_before:]),
    }


def _resource(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")
