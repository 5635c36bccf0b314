"""What the stepper shows of one frame, as HTML. The widget and the exported page both use it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from importlib.resources import files

from lampi.draw.model.options import Options
from lampi.draw.model.scene import Scene, scene_at
from lampi.draw.pages.lines import Lines, lines_of, sentence_of
from lampi.draw.pages.predicting import questions
from lampi.draw.render.diagram import diagram_of
from lampi.draw.render.legend import rest_of_legend, short_legend
from lampi.draw.render.markup import escape, unstyled
from lampi.draw.render.plot import small_plot
from lampi.draw.render.source import source_of
from lampi.draw.render.theme import CSS, SVG_STYLE
from lampi.errors import LampiError
from lampi.machine.invariants import INVARIANTS, BrokenInvariant
from lampi.machine.machine import Machine
from lampi.printing import show
from lampi.stepping.frame import Frame
from lampi.wording import counted

_FOLDED_LINES = 40
_PRINTED_CHARACTERS = 4000
_TYPE_WIDTH = 400

# These follow board.css, in pixels at its base font size.
_BASE_FONT = 14
_SIDE_WIDTH, _SIDE_COLUMNS = 308, 37
_KEY_HEIGHT, _QUESTIONS_HEIGHT = 36, 114  # each with the diagram's margins
_CHARACTER = 9.7  # in a line of the calculation

BUTTONS = {
    "First": "Go to the start (Home)",
    "Back": "Go back a frame (←, Page Up)",
    "Next": "Take the next step (→, Page Down)",
    "Over": "Take a step and all that it waits for, or the whole of a call (Shift ↓)",
    "Out": "Finish the evaluation that is under way (Shift ↑)",
    "Last": "Run to the end (End)",
    "Play": "Step once a second, or stop (Space)",
    "Equations": "A step for each equation or primitive used (1)",
    "Rules": "A step for each rule of the machine, with its bookkeeping (2)",
    "Every rule": "A step for each rule, bookkeeping too (3)",
    "Predict": "Ask where the next step is, before it is shown (P)",
    "Full screen": "Fill the screen, or leave it (F)",
    "More": "Switches and other controls",
    "Larger": "Zoom in on the diagram (+)",
    "Smaller": "Zoom out again (−)",
}
SWITCHES = {
    "annotations": "annotations",
    "ends": "end pointers",
    "references": "references",
    "legend": "legend",
    "definitions": "definitions",
    "source": "source",
    "type": "type",
    "invariants": "invariants",
    "plot": "plot",
}


def resource(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


STYLE = SVG_STYLE + CSS + resource("board.css")


@dataclass(slots=True)
class View:
    """What the reader has chosen to see, and the room there is for it."""

    annotations: bool = False
    ends: bool = True
    references: bool = True
    legend: bool = True
    definitions: bool = False
    source: bool = False
    type: bool = False
    invariants: bool = False
    plot: bool = False
    predict: bool = False
    zoom: int = 100  # per cent
    room: tuple[int, int] = (860, 350)  # for the picture
    unfolded: set[str] = field(default_factory=set)

    @property
    def options(self) -> Options:
        """For a diagram that stands alone."""
        return Options(self.annotations, self.ends, self.references, frozenset(self.unfolded))


def paint(
    frame: Frame, following: Frame | None, view: View, definitions: str = ""
) -> tuple[str, str]:
    """The caption of a frame, and its picture. The states are read in the order of the run."""
    lines = lines_of(frame)
    scene = scene_at(frame, _fitting(view, bool(frame.printed)))
    sentence = _sentence(frame, scene)
    picture = _diagram(scene, view) + tag("side", _side(frame, scene, view, definitions))
    if view.legend:
        picture += tag("legend", short_legend())
    if view.predict:
        picture += tag("questions", questions(following))
    rows = _lines(lines.with_next(following), int(view.room[0] / _CHARACTER))
    return sentence + rows, tag("columns", picture)


def _fitting(view: View, printed: bool) -> Options:
    width, height = view.room
    beside = view.definitions, view.source, view.type, view.invariants, view.plot, printed
    width -= 10 + _SIDE_WIDTH * any(beside)
    height -= _QUESTIONS_HEIGHT if view.predict else _KEY_HEIGHT
    width, height = width * 100 // view.zoom, height * 100 // view.zoom
    return replace(view.options, width=width, height=height, columns=_SIDE_COLUMNS)


def class_of(label: str) -> str:
    """Of a control. The style sheet and the script find it by this."""
    return f"lampi-stepper-{label.lower().replace(' ', '-')}"


def key() -> str:
    return f"<details><summary>The rest of the key</summary>{rest_of_legend()}</details>"


def tag(name: str, html: str, kind: str = "div") -> str:
    return f'<{kind} class="lampi-stepper-{name}">{html}</{kind}>'


def _sentence(frame: Frame, scene: Scene) -> str:
    """The rule and its sentence, with the machine's steps one click away."""
    kind = "rule lampi-stepper-failed" if frame.error else "rule"
    line = tag(kind, escape(frame.rule), "span") + escape(sentence_of(frame, scene))
    if frame.last and not frame.error:
        line += " " + tag("done", "Done.", "b")
    if frame.folded:
        line += " " + _steps(frame, scene)
    return tag("sentence", line)


def _lines(lines: Lines, columns: int) -> str:
    blocks = []
    for name, rows in zip(("before", "reason", "now"), lines.rows(columns), strict=True):
        text = ("= " if name == "reason" else "  ") + "\n  ".join(row.spans for row in rows)
        blocks += [tag(name, f'<pre class="lampi-source">{text}</pre>')] if rows else []
    return tag("lines", "".join(blocks))


def _diagram(scene: Scene, view: View) -> str:
    diagram = diagram_of(scene)
    zoom = f"--zoom:{view.zoom / 100:g};" * (view.zoom != 100)
    size = f"{zoom}width:{diagram.width / _BASE_FONT:.3f}em"
    return tag("diagram", f'<div style="{size}">{unstyled(diagram.svg)}</div>')


def _side(frame: Frame, scene: Scene, view: View, definitions: str) -> str:
    """What is switched on beside the diagram."""
    side = []
    if printed := frame.printed:
        earlier = "…" if len(printed) > _PRINTED_CHARACTERS else ""
        side.append(tag("printed", _code(earlier + printed[-_PRINTED_CHARACTERS:])))
    if view.plot:
        side.append(tag("plot", unstyled(small_plot(frame.history.contexts, frame.position))))
    if view.type:
        side.append(tag("type", _code(f": {_type(frame.machine)}")))
    if view.source:
        side.append(tag("source", source_of(scene).block))
    if view.definitions:
        side.append(tag("definitions", _code(definitions or "-- It uses no definitions.")))
    if view.invariants:
        side.append(_invariants(frame.machine))
    return "".join(side)


def _code(text: str) -> str:
    return f'<pre class="lampi-source">{escape(text)}</pre>'


def _steps(frame: Frame, scene: Scene) -> str:
    steps = frame.steps
    lines = [
        f"<li><b>{escape(step.rule)}</b> {escape(scene.sentence(step.wording))}</li>"
        for step in steps[:_FOLDED_LINES]
    ]
    if len(steps) > _FOLDED_LINES:
        lines.append(f"<li>and {len(steps) - _FOLDED_LINES:,} more</li>")
    summary = f"<summary>{counted(len(steps), 'machine step')}</summary>"
    return tag("folded", f"{summary}<ul>{''.join(lines)}</ul>", "details")


def _type(machine: Machine) -> str:
    try:
        return show(machine.type(), width=_TYPE_WIDTH)
    except LampiError as error:
        return f"?  -- {error.problem}"


def _invariants(machine: Machine) -> str:
    try:
        machine.check()
    except BrokenInvariant as broken:
        return tag("failed", escape(broken.message))
    return tag(
        "invariants", "".join(f"<li>✓ {escape(each)}</li>" for each in INVARIANTS.values()), "ol"
    )
