"""A state as a plain output, which needs no kernel and shows in an untrusted notebook."""

from __future__ import annotations

from dataclasses import dataclass

from lampi.draw.model.labels import visible
from lampi.draw.model.options import DEFAULTS, Options
from lampi.draw.model.scene import Scene, scene_at, scene_of
from lampi.draw.pages.lines import lines_of, sentence_of
from lampi.draw.render.diagram import LABEL, diagram_of
from lampi.draw.render.legend import legend
from lampi.draw.render.marked import Marked, plain
from lampi.draw.render.markup import escape, portable, styled, trusted_or, unstyled
from lampi.draw.render.sheet import Sheet
from lampi.draw.render.source import source_of
from lampi.machine.machine import Machine
from lampi.stepping.frame import Frame

_COLUMNS = 76
_PRINT_WIDTH = 700  # pixels; at the width of a page, text is then about 9 points high


@dataclass(frozen=True, slots=True)
class Rendering:
    text: str
    html: str
    figure: str | None = None  # an SVG, for print
    latex: str | None = None


def show_frame(frame: Frame, options: Options = DEFAULTS) -> Rendering:
    """A frame of a run, with its rule and its sentence."""
    lines, scene = lines_of(frame), scene_at(frame, options)
    title, sentence = f"Step {frame.number:,}, {frame.rule}:", sentence_of(frame, scene)
    source = lines.written(_COLUMNS) if frame.number else source_of(scene)
    state = _state(scene, source, f"{title} {sentence}")
    text = f"{title} {visible(sentence)}\n{state.text}"
    html = f"<p><b>{title}</b> {escape(sentence)}</p>{state.html}"
    if printed := frame.printed:
        text += f"\nPrinted so far:\n{visible(printed)}"
        html += f"<p>Printed so far:</p><pre>{escape(printed)}</pre>"
    return Rendering(text, styled(html), state.figure)


def show_state(machine: Machine) -> Rendering:
    """A state by itself. Its annotations, if it has any, and the key can be opened below it."""
    scene = scene_of(machine, DEFAULTS)
    state = _state(scene, source_of(scene))
    annotated = scene_of(machine, Options(annotations=True))
    diagram, source = diagram_of(annotated), source_of(annotated)
    extras = {"Key": legend()}
    if f"{diagram.text}\n{source.text}" != state.text:
        extras["With annotations and implicit arguments"] = _columns(diagram.svg, source)
    folded = "".join(
        f"<details><summary>{title}</summary>{unstyled(body)}</details>"
        for title, body in extras.items()
    )
    return Rendering(state.text, styled(state.html + trusted_or(folded, "")), state.figure)


def _state(scene: Scene, source: Marked, heading: str = "") -> Rendering:
    diagram = diagram_of(scene)
    html = _columns(portable(diagram.svg, LABEL), source)
    return Rendering(f"{diagram.text}\n{source.text}", html, figure(heading, [diagram.svg], source))


def figure(heading: str, pictures: list[str], below: Marked) -> str:
    sheet = Sheet(_PRINT_WIDTH)
    sheet.write(plain(heading))
    sheet.place(*pictures)
    sheet.write(below)
    return sheet.svg(LABEL)


def _columns(picture: str, source: Marked) -> str:
    return f'<div class="lampi-columns"><div>{picture}</div>{source.block}</div>'
