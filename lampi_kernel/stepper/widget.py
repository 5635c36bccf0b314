"""One live stepper: its controls, and a repaint after anything that the reader does."""

from __future__ import annotations

from collections.abc import Iterator
from importlib import resources

import ipywidgets

from lampi.draw.render.markup import escape
from lampi.draw.render.theme import CSS
from lampi.stepping.stepper import Stepper
from lampi.terms.naming import Naming, in_force
from lampi_kernel.guard import Guard
from lampi_kernel.stepper import panel
from lampi_kernel.stepper.controls import Action, Controls, Widget, set_visible
from lampi_kernel.stepper.prompt import Prompt
from lampi_kernel.stepper.saving import Saver
from lampi_kernel.stepper.scheduler import Scheduler
from lampi_kernel.stepper.view import View, paint

_STYLE = CSS + (resources.files(__package__) / "style.css").read_text("utf-8")
_PLAY_SECONDS = 1.0
_INTO = "Step into: take the next step"
_OVER = "Step over: take a step and all that it waits for, or the whole of a call"
_OUT = "Step out: finish the evaluation that is under way"


class StepperWidget:
    def __init__(
        self,
        stepper: Stepper,
        view: View,
        saver: Saver,
        prompt: Prompt,
        guard: Guard,
        naming: Naming | None,
    ) -> None:
        self._stepper, self._view, self._saver = stepper, view, saver
        self._prompt, self._guard, self._naming = prompt, guard, naming
        self._controls = Controls(self._perform)
        self._scheduler = Scheduler(self._perform)
        self._performing = False
        self._message = ""

    def build(self) -> Widget:
        controls = self._controls
        toolbar = self._toolbar()
        self._panel = controls.box(
            "panel",
            panel.moves(controls, self._stepper, self._scheduler.start),
            panel.switches(controls, self._view),
            panel.zooming(controls, self._view),
            panel.saving(controls, self._saver, self._say),
        )
        self._caption, self._picture = controls.html("caption"), controls.html("picture")
        self._notice = controls.html("notice")
        self._go_on = controls.button("Go on", "Allow as many steps again", self._raise_limit)
        self._line = controls.make(ipywidgets.Text, "line", continuous_update=False)
        self._enter = controls.button("Enter", "Give this line to readLine", self._give_line)
        self._clicked = controls.make(ipywidgets.Text, "clicked")
        controls.on_change(self._line, lambda _: self._give_line())
        controls.on_change(self._clicked, self._unfold)
        notices = controls.box("notices", self._notice, self._go_on, self._line, self._enter)
        style = controls.html("style", f"<style>{_STYLE}</style>")
        parts = toolbar, self._panel, notices, self._caption, self._picture
        set_visible(self._panel, False)
        self._paint()
        return controls.box("root", style, *parts, self._clicked)

    def close(self) -> None:
        self._scheduler.stop()
        self._controls.close()

    def _toolbar(self) -> Widget:
        controls, stepper, start = self._controls, self._stepper, self._scheduler.start
        self._backward = (
            controls.button("First", "Go to the start", lambda: self._go_to(0), "fast-backward"),
            controls.button(
                "Back", "Go back", lambda: self._go_to(stepper.number - 1), "step-backward"
            ),
        )
        self._forward = (
            controls.button("Next", _INTO, lambda: start(stepper.into()), "step-forward"),
            controls.button("Over", _OVER, lambda: start(stepper.over())),
            controls.button("Out", _OUT, lambda: start(stepper.out())),
            controls.button(
                "Last", "Run to the end", lambda: start(stepper.to_end()), "fast-forward"
            ),
            controls.button("Play", "Step once a second, or stop", self._play_or_stop, "play"),
        )
        self._slider = controls.make(ipywidgets.IntSlider, "slider", max=0, readout=False)
        controls.on_change(self._slider, self._go_to)
        self._counter = controls.html("counter")
        self._more = controls.button(
            "More", "Other moves, switches, saving", self._toggle, "caret-down"
        )
        moves = *self._backward, *self._forward
        return controls.box("row", *moves, self._slider, self._counter, self._more)

    def _perform(self, action: Action) -> None:
        """Do something for the reader, then show the outcome, whatever it was."""
        if self._performing:  # a repaint has set a control, which is not the reader's doing
            return
        self._performing, self._message = True, ""
        with in_force(self._naming):
            failure = self._guard.run(action) or self._guard.run(self._paint)
            if failure:
                self._stop()
                self._say(f'<span class="lampi-stepper-failed">{escape(failure.message)}</span>')
                self._guard.run(self._paint)
        self._performing = False

    def _say(self, html: str) -> None:
        self._notice.value = self._message = html

    def _go_to(self, number: int) -> None:
        self._scheduler.stop()
        self._prompt.asking = False
        self._stepper.go_to(number)

    def _stop(self) -> None:
        if self._scheduler.hurrying:
            self._stepper.catch_up()
        self._scheduler.stop()

    def _play_or_stop(self) -> None:
        if self._scheduler.running:
            self._stop()
        else:
            self._scheduler.start(self._playing())

    def _playing(self) -> Iterator[float | None]:
        stepper = self._stepper
        while True:
            yield from stepper.into()
            if stepper.frame.last or stepper.at_limit or self._prompt.asking:
                return
            yield _PLAY_SECONDS

    def _raise_limit(self) -> None:
        self._stepper.go_on()
        self._scheduler.start(self._stepper.to_end())

    def _give_line(self) -> None:
        if self._prompt.asking:
            self._prompt.answer, self._line.value = self._line.value, ""
            self._scheduler.start(self._stepper.into())

    def _unfold(self, stub: str) -> None:
        self._view.unfolded.add(stub)
        self._clicked.value = ""

    def _toggle(self) -> None:
        opening = self._more.icon == "caret-down"
        self._more.icon = "caret-up" if opening else "caret-down"
        set_visible(self._panel, opening)

    def _paint(self) -> None:
        hurrying = self._scheduler.hurrying
        if not hurrying:
            self._stepper.look_ahead()
        self._paint_controls(hurrying)
        self._paint_notices()
        if not hurrying:
            self._caption.value, self._picture.value = paint(self._stepper.frame, self._view)

    def _paint_controls(self, hurrying: bool) -> None:
        stepper, running = self._stepper, self._scheduler.running
        frames, play = stepper.frames, self._forward[-1]
        for button in self._backward:
            button.disabled = stepper.number == 0 and not running
        for button in self._forward:
            button.disabled = stepper.frame.last
        play.description, play.icon = ("Stop", "stop") if running else ("Play", "play")
        # In two messages: given both at once, the browser stops the handle at the old end.
        self._slider.max = len(frames) - 1
        self._slider.value = stepper.number
        place = f"{stepper.number:,} of {len(frames) - 1:,}{'' if frames.complete else '+'}"
        self._counter.value = f"running: {len(frames.history.steps):,} steps" if hurrying else place

    def _paint_notices(self) -> None:
        stepper, asking = self._stepper, self._prompt.asking
        standing = "readLine is waiting:" if asking else ""
        if stepper.at_limit:
            standing = f"Paused at the limit of {stepper.limit:,} steps. It may never end."
        self._notice.value = self._message or standing
        set_visible(self._go_on, stepper.at_limit)
        set_visible(self._line, asking)
        set_visible(self._enter, asking)
