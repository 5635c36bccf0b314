"""A state as a plain output, which needs no kernel and shows in an untrusted notebook."""

from __future__ import annotations

from dataclasses import dataclass

from lampi.draw.model.labels import visible
from lampi.draw.model.options import DEFAULTS, Options
from lampi.draw.model.scene import Scene, scene_at, scene_of
from lampi.draw.render.diagram import LABEL, diagram_of
from lampi.draw.render.legend import legend
from lampi.draw.render.markup import escape, portable, styled, trusted_or, unstyled
from lampi.draw.render.source import Marked, source_of
from lampi.machine.machine import Machine
from lampi.stepping.frames import Frame


@dataclass(frozen=True, slots=True)
class Rendering:
    text: str
    html: str


def show_frame(frame: Frame, options: Options = DEFAULTS) -> Rendering:
    """A frame of a run, with its rule and its sentence."""
    scene = scene_at(frame, options)
    state, sentence = _state(scene), scene.sentence(frame.wording)
    title = f"Step {frame.number:,}, {frame.rule}:"
    text = f"{title} {visible(sentence)}\n{state.text}"
    html = f"<p><b>{title}</b> {escape(sentence)}</p>{state.html}"
    if printed := frame.printed:
        text += f"\nPrinted so far:\n{visible(printed)}"
        html += f"<p>Printed so far:</p><pre>{escape(printed)}</pre>"
    return Rendering(text, styled(html))


def show_state(machine: Machine) -> Rendering:
    """A state by itself. Its annotations, if it has any, and the key can be opened below it."""
    plain = _state(scene_of(machine, DEFAULTS))
    annotated = scene_of(machine, Options(annotations=True))
    diagram, source = diagram_of(annotated), source_of(annotated)
    extras = {"Key": legend()}
    if f"{diagram.text}\n{source.text}" != plain.text:
        extras["With annotations and implicit arguments"] = _columns(diagram.svg, source)
    folded = "".join(
        f"<details><summary>{title}</summary>{unstyled(body)}</details>"
        for title, body in extras.items()
    )
    return Rendering(plain.text, styled(plain.html + trusted_or(folded, "")))


def _state(scene: Scene) -> Rendering:
    diagram, source = diagram_of(scene), source_of(scene)
    html = _columns(portable(diagram.svg, LABEL), source)
    return Rendering(f"{diagram.text}\n{source.text}", html)


def _columns(picture: str, source: Marked) -> str:
    return f'<div class="lampi-columns"><div>{picture}</div>{source.block}</div>'
