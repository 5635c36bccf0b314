"""The trace of a run, and its counts, as tables in HTML and in plain text."""

from __future__ import annotations

from collections.abc import Sequence

from lampi.draw.model.labels import visible
from lampi.draw.model.samples import Samples
from lampi.draw.model.scene import scene_at
from lampi.draw.pages.states import Rendering, figure
from lampi.draw.render import theme
from lampi.draw.render.marked import plain
from lampi.draw.render.markup import escape, portable, styled
from lampi.draw.render.plot import Curve, space_plot, sparkline
from lampi.draw.render.source import line_of
from lampi.machine.heap import Stats
from lampi.stepping.frame import Frame
from lampi.terms.naming import footnote
from lampi.wording import counted

_STATE_LENGTH = 200
_PLOT_LABEL = "Contexts and stacks alive, over steps"


class Trace:
    """Grows by a row for each frame."""

    def __init__(self) -> None:
        self._counts = ""
        self._lines: list[str] = []
        self._rows: list[list[str]] = []

    def add(self, frame: Frame) -> None:
        scene = scene_at(frame)
        state, words = line_of(scene, _STATE_LENGTH), scene.sentence(frame.wording)
        frames, steps = counted(frame.number, "frame"), counted(frame.position, "step")
        self._counts = f"{frames}, for {steps} of the machine:"
        self._lines.append(f"{frame.number:>3}  {frame.rule:<10} {visible(words)}")
        self._lines.append(f"{'':16}{state.text}")
        sentence = f'<span class="lampi-note">{escape(words)}</span>'
        self._rows.append([str(frame.number), f"<b>{frame.rule}</b>", sentence, state.block])

    def table(self, remark: str | None) -> Rendering:
        grid = table(
            ["frame", "rule", "what it did", "state after it"], self._rows, "lampi-trace", "left"
        )
        remarks = list(filter(None, [remark, footnote(self._lines)]))
        below = "".join(f"<p>{escape(each)}</p>" for each in remarks)
        html = f'<p>{self._counts}</p><div class="lampi-scroll">{grid}</div>{below}'
        return Rendering("\n".join([self._counts, *self._lines, *remarks]), styled(html))


def counts(stats: Stats, samples: Samples, outcome: str) -> Rendering:
    """`outcome` is the result of the run, or why it has none."""
    heads = ["", "allocated", "high-water mark", "alive at the end"]
    numbers = {
        "contexts": (stats.contexts, stats.peak_contexts, stats.live_contexts),
        "stacks": (stats.stacks, stats.peak_stacks, stats.live_stacks),
    }
    rows = [[name, *(f"{number:,}" for number in row)] for name, row in numbers.items()]
    steps = f"{counted(stats.steps, 'step')} of the machine"
    lines = [f"{row[0]:<9}" + "".join(f"{cell:>18}" for cell in row[1:]) for row in (heads, *rows)]
    curves = [
        Curve("stacks", samples.stacks, theme.NEXT, "5 2"),
        Curve("contexts", samples.contexts, theme.REFERENCE),
    ]
    plot = space_plot(curves, steps, _PLOT_LABEL)
    printed = figure(outcome, [plot], plain("\n".join(lines)))
    for name, points in (("contexts", samples.contexts), ("stacks", samples.stacks)):
        lines.append(f"{name:<9}{sparkline([size for _, size in points])}")
    result = f'<pre class="lampi-source">{escape(outcome)}</pre>'
    html = result + table(heads, rows, "lampi-counts", "right") + portable(plot, _PLOT_LABEL)
    return Rendering("\n".join([visible(outcome), steps, *lines]), styled(html), printed)


def table(heads: Sequence[str], rows: Sequence[Sequence[str]], kind: str, align: str) -> str:
    """The cells are HTML already. An untrusted notebook keeps only the styles on the tags."""

    def line(tag: str, cells: Sequence[str]) -> str:
        return "".join(f'<{tag} style="text-align:{align}">{cell}</{tag}>' for cell in cells)

    head = f"<thead><tr>{line('th', heads)}</tr></thead>"
    body = "".join(f"<tr>{line('td', row)}</tr>" for row in rows)
    return f'<table class="lampi-table {kind}">{head}<tbody>{body}</tbody></table>'
