"""A state as a plain output, which needs no kernel and shows in an untrusted notebook."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from lampi.draw.diagram import LABEL, diagram_of
from lampi.draw.legend import legend
from lampi.draw.markup import HTML_STYLE, escape, portable, trusted_or, visible
from lampi.draw.options import DEFAULTS, Options
from lampi.draw.scene import Scene, scene_of
from lampi.draw.source import source_of

if TYPE_CHECKING:
    from lampi.stepping.frames import Frame


@dataclass(frozen=True, slots=True)
class Still:
    text: str
    html: str


def still(frame: Frame, options: Options = DEFAULTS) -> Still:
    """A frame of a run, with its rule and its sentence."""
    state = still_of(scene_of(frame.machine, options, frame.steps))
    title = f"Step {frame.number:,}, {frame.rule}:"
    text = f"{title} {visible(frame.explanation)}\n{state.text}"
    html = f"<p><b>{title}</b> {escape(frame.explanation)}</p>{state.html}"
    if printed := frame.printed:
        text += f"\nPrinted so far:\n{visible(printed)}"
        html += f"<p>Printed so far:</p><pre>{escape(printed)}</pre>"
    return Still(text, html)


def still_of(scene: Scene, *, with_legend: bool = False) -> Still:
    diagram, source = diagram_of(scene), source_of(scene)
    columns = (
        f'<div class="lampi-columns"><div>{portable(diagram.svg, LABEL)}</div>{source.block}</div>'
    )
    key = f"<details><summary>Key</summary>{legend()}</details>"
    html = HTML_STYLE + columns + (trusted_or(key, "") if with_legend else "")
    return Still(f"{diagram.text}\n{source.text}", html)
