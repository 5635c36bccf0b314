"""Puts steppers in cells, and frees them.

A saved widget is only an error message to the next kernel. So each stepper is two outputs, the
widget and then a plain picture of its start, and a style sheet shows the one that works.

A client that takes no input may be a script, which can click, or nbconvert, which only saves. It
gets one output, the widget, which the picture then replaces. The widget itself stays alive.
"""

from __future__ import annotations

import gc
from dataclasses import replace

from lampi.commands.step import run_of
from lampi.draw.pages.board import View
from lampi.draw.pages.states import Rendering, show_frame
from lampi.draw.render.markup import escape
from lampi.host.interrupts import interrupts_held
from lampi.outputs import OpenStepper
from lampi.stepping.stepper import Stepper
from lampi.terms.naming import in_force
from lampi_kernel.cell import Cell, bundle
from lampi_kernel.guard import Guard
from lampi_kernel.stepper.prompt import Prompt
from lampi_kernel.stepper.saving import Saver
from lampi_kernel.stepper.widget import StepperWidget

_WIDGET = "application/vnd.jupyter.widget-view+json"
_LISTED = 20  # frames, under the plain picture
_LOOSE = 32  # how many stay alive of the steppers that are in no cell, as in a console

_OUTPUT = ".jp-OutputArea-child"
_LIVE = ":has(.lampi-stepper-root:not(.jupyter-widgets-disconnected))"
_SHOW_ONE = (
    f"<style class=lampi-either>{_OUTPUT}{_LIVE}+{_OUTPUT}:has(.lampi-either),"
    f"{_OUTPUT}:not({_LIVE}):has(+{_OUTPUT} .lampi-either){{display:none}}</style>"
)


class Steppers:
    """The live steppers, by the cell that they are in."""

    def __init__(self, guard: Guard) -> None:
        self._guard = guard
        self._open: dict[str | None, list[StepperWidget]] = {}
        self._latest = View()  # of the stepper that was worked last. The next one starts from it

    def open(self, request: OpenStepper, cell: Cell, *, attended: bool) -> None:
        prompt = request.machine.world = Prompt()
        view = replace(self._latest, unfolded=set())
        naming = request.context.state.naming
        with in_force(naming):
            run = run_of(request, looking=True)
            saver = Saver(request, cell, run, view)
            still = _stand_in(run.stepper)
            with interrupts_held():  # or widgets would be left that nothing closes
                widget = StepperWidget(
                    run, view, saver, prompt, self._guard, naming, self._remember
                )
                siblings = self._open.setdefault(cell.id, [])
                siblings.append(widget)
                root = widget.build()
        if cell.id is None and len(siblings) > _LOOSE:
            siblings.pop(0).close()
        model = {"model_id": root.model_id, "version_major": 2, "version_minor": 0}
        title = f"The stepper for {request.expression.text}"
        show = cell.display if attended else cell.changing()
        show({_WIDGET: model, **bundle(title, "<span></span>")})
        show(bundle(still.text, _SHOW_ONE * attended + still.html, still.figure))

    def _remember(self, view: View) -> None:
        self._latest = view

    def close(self, key: str) -> None:
        if key in self._open:
            with interrupts_held():
                widgets = self._open.pop(key)
                while widgets:
                    widgets.pop().close()
            gc.collect()  # a history is large, old and cyclic, so Python would be slow to notice


def _stand_in(stepper: Stepper) -> Rendering:
    """The first frame and a list of those after it. It runs no effect."""
    stepper.look_ahead()
    frames = [stepper.frames[number] for number in range(min(len(stepper.frames), _LISTED + 1))]
    lines = [f"{frame.rule}: {frame.explanation}" for frame in frames[1:]]
    lines += [] if frames[-1].last else ["…"]
    start = show_frame(frames[0])
    text = "\n".join([start.text, *(f"{n}. {line}" for n, line in enumerate(lines, 1))])
    items = "".join(f"<li>{escape(line)}</li>" for line in lines)
    summary = "<summary>The steps. Run this cell to watch them.</summary>"
    steps = f"<details>{summary}<ol>{items}</ol></details>"
    return Rendering(text, f'<div class="lampi-stand-in">{start.html}{steps}</div>', start.figure)
