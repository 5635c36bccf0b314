"""What the reader has chosen to see of a frame, and the HTML for each part of it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from lampi.draw.model.labels import count
from lampi.draw.model.options import Options
from lampi.draw.model.scene import Scene, scene_at
from lampi.draw.render.diagram import Diagram, diagram_of
from lampi.draw.render.legend import legend
from lampi.draw.render.markup import escape
from lampi.draw.render.plot import small_plot
from lampi.draw.render.source import source_of
from lampi.errors import LampiError
from lampi.machine.explain import listed
from lampi.machine.invariants import INVARIANTS, BrokenInvariant
from lampi.machine.machine import Machine
from lampi.printing import show
from lampi.stepping.frames import Frame

_FOLDED_LINES = 40
_PRINTED_CHARACTERS = 4000
_TYPE_WIDTH = 400
_SOURCE_COLUMNS = 46
_DIAGRAM_WIDTH = 800  # pixels, beside the source
_LEAST_SCALE = 0.6


@dataclass(slots=True)
class View:
    annotations: bool = False
    ends: bool = True
    references: bool = True
    source: bool = True
    type: bool = False
    legend: bool = True
    invariants: bool = False
    plot: bool = False
    zoom: int = 100  # per cent
    unfolded: set[str] = field(default_factory=set)

    @property
    def options(self) -> Options:
        return Options(self.annotations, self.ends, self.references, frozenset(self.unfolded))


def paint(frame: Frame, view: View) -> tuple[str, str]:
    """The caption of a frame, and its picture."""
    options = replace(view.options, width=_DIAGRAM_WIDTH, columns=_SOURCE_COLUMNS)
    scene = scene_at(frame, options if view.source else view.options)
    return _caption(frame, scene), _picture(frame, scene, view)


def _caption(frame: Frame, scene: Scene) -> str:
    """The rule and its sentence, with the steps folded into it one click away."""
    kind = "rule lampi-stepper-failed" if frame.error else "rule"
    line = _tag("span", kind, escape(frame.rule)) + escape(scene.sentence(frame.wording))
    if frame.last and not frame.error:
        line += " " + _tag("b", "done", "Done.")
    if frame.folded:
        line += " " + _folded(frame, scene)
    return _tag("div", "sentence", line)


def _picture(frame: Frame, scene: Scene, view: View) -> str:
    """The source beside the diagram, and under them whatever else is switched on."""
    machine = frame.machine
    side = [source_of(scene).block] if view.source else []
    if view.type:
        side.append(_tag("pre", "type", f": {escape(_type(machine))}"))
    if printed := frame.printed:
        earlier = "…" if len(printed) > _PRINTED_CHARACTERS else ""
        side.append(_tag("pre", "printed", earlier + escape(printed[-_PRINTED_CHARACTERS:])))
    columns = _tag("div", "side", "".join(side)) + _drawing(diagram_of(scene), view.zoom)
    parts = [_tag("div", "columns", columns)]
    if view.legend:
        parts.append(_tag("div", "legend", legend()))
    if view.plot:
        parts.append(_tag("div", "plot", small_plot(frame.history.contexts, frame.position)))
    if view.invariants:
        parts.append(_invariants(machine))
    return "".join(parts)


# An HTML widget sends no clicks to the kernel, so a click on a stub types its id in a hidden box.
_UNFOLD = (
    "const stub=event.target.closest('[data-stub]');"
    "const box=this.closest('.lampi-stepper-root').querySelector('.lampi-stepper-clicked input');"
    "if(stub){box.value=stub.dataset.stub;box.dispatchEvent(new Event('change',{bubbles:true}))}"
)


def _tag(tag: str, name: str, html: str) -> str:
    return f'<{tag} class="lampi-stepper-{name}">{html}</{tag}>'


def _drawing(diagram: Diagram, zoom: int) -> str:
    """A diagram shrinks a little to fit its column. Failing that it scrolls."""
    least = f"{diagram.width * _LEAST_SCALE:g}px"
    width = f"width:calc(clamp({least},100%,{diagram.width:g}px)*{zoom / 100:g})"
    return (
        f'<div class="lampi-stepper-diagram" onclick="{_UNFOLD}">'
        f'<div style="{width}">{diagram.svg}</div></div>'
    )


def _folded(frame: Frame, scene: Scene) -> str:
    steps = frame.folded
    lines = [
        f"<li><b>{escape(step.rule)}</b> {escape(scene.sentence(step.wording))}</li>"
        for step in steps[:_FOLDED_LINES]
    ]
    if len(steps) > _FOLDED_LINES:
        lines.append(f"<li>and {len(steps) - _FOLDED_LINES:,} more</li>")
    lines.append("<li>To watch them one by one, tick <b>every rule</b> under <b>More</b>.</li>")
    what = count(len(steps), "step")
    if not frame.summary:
        where = f"inside {listed(frame.inside)}" if frame.inside else "of bookkeeping"
        what = f"then {what} {escape(where)}"
    return _tag("details", "folded", f"<summary>{what}</summary><ul>{''.join(lines)}</ul>")


def _type(machine: Machine) -> str:
    try:
        return show(machine.type(), width=_TYPE_WIDTH)
    except LampiError as error:
        return f"?  -- {error.problem}"


def _invariants(machine: Machine) -> str:
    try:
        machine.check()
    except BrokenInvariant as broken:
        return _tag("div", "failed", escape(broken.message))
    lines = "".join(f"<li>✓ {escape(text)}</li>" for text in INVARIANTS.values())
    return _tag("ol", "invariants", lines)
