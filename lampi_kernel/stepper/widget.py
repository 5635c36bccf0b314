"""One live stepper: its controls, and a repaint after anything that the reader does."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import ipywidgets

from lampi.draw.pages.board import View, key, paint
from lampi.draw.pages.runs import Run
from lampi.draw.render.markup import escape
from lampi.stepping.frame import Pace
from lampi.stepping.frames import PACES
from lampi.terms.naming import Naming, in_force
from lampi_kernel.guard import Guard
from lampi_kernel.stepper import browser, panel
from lampi_kernel.stepper.controls import Action, Controls, Widget, set_class
from lampi_kernel.stepper.prompt import Prompt
from lampi_kernel.stepper.saving import Saver
from lampi_kernel.stepper.scheduler import Scheduler

_ZOOMS = range(100, 301, 20)  # per cent; any less would be too small to read
_PLAY_SECONDS = 1.0


class StepperWidget:
    def __init__(
        self,
        run: Run,
        view: View,
        saver: Saver,
        prompt: Prompt,
        guard: Guard,
        naming: Naming | None,
        remember: Callable[[View], None],
    ) -> None:
        self._stepper, self._view, self._saver = run.stepper, view, saver
        self._definitions = run.definitions
        self._prompt, self._guard, self._naming = prompt, guard, naming
        self._remember = remember
        self._controls = Controls(self._perform)
        self._scheduler = Scheduler(self._perform)
        self._performing = False
        self._message = ""

    def build(self) -> Widget:
        controls = self._controls
        toolbar = self._toolbar()
        more = controls.box(
            "panel",
            *panel.functions(controls, self._stepper, self._scheduler.start),
            panel.switches(controls, self._view),
            panel.zooming(controls, self._view, self._zoom),
            panel.saving(controls, self._saver, self._say),
            controls.html("key", key()),
        )
        self._caption, self._picture = controls.html("caption"), controls.html("picture")
        self._notice = controls.html("notice")
        self._go_on = controls.button("Go on", self._raise_limit, "Allow as many steps again")
        self._line = controls.make(ipywidgets.Text, "line", continuous_update=False)
        self._enter = controls.button("Enter", self._give_line, "Give this line to readLine")
        controls.on_change(self._line, lambda _: self._give_line())
        notices = controls.box("notices", self._notice, self._go_on, self._line, self._enter)
        link = browser.link(controls, {"unfold": self._view.unfolded.add, "room": self._resize})
        self._paint()
        return controls.box("root", *toolbar, self._caption, self._picture, notices, more, *link)

    def close(self) -> None:
        self._scheduler.stop()
        self._controls.close()

    def _toolbar(self) -> tuple[Widget, Widget]:
        controls, stepper, start = self._controls, self._stepper, self._scheduler.start
        self._backward = (
            controls.button("First", lambda: self._go_to(0)),
            controls.button("Back", lambda: self._go_to(stepper.number - 1)),
        )
        self._forward = (
            controls.button("Next", lambda: start(stepper.into())),
            controls.button("Over", lambda: start(stepper.over())),
            controls.button("Out", lambda: start(stepper.out())),
            controls.button("Last", lambda: start(stepper.to_end())),
            controls.button("Play", self._play_or_stop),
        )
        self._slider = controls.make(ipywidgets.IntSlider, "slider", max=0, readout=False)
        controls.on_change(self._slider, self._go_to)
        self._counter = controls.html("counter")
        self._paces = {
            pace: controls.button(pace.capitalize(), partial(self._set_pace, pace))
            for pace in PACES
        }
        self._predict = controls.button("Predict", self._toggle_predict)
        others = self._predict, controls.button("Full screen"), controls.button("More")
        row = controls.box("row", *self._backward, *self._forward, *self._paces.values(), *others)
        set_class(row, "toolbar", True)
        return row, controls.box("track", self._slider, self._counter)

    def _perform(self, action: Action) -> None:
        """Do something for the reader, then show the outcome, whatever it was."""
        if self._performing:  # a repaint has set a control, which is not the reader's doing
            return
        self._performing, self._message = True, ""
        self._remember(self._view)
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
            if self._view.predict:
                return
            yield _PLAY_SECONDS

    def _raise_limit(self) -> None:
        self._stepper.go_on()
        self._scheduler.start(self._stepper.to_end())

    def _give_line(self) -> None:
        if self._prompt.asking:
            self._prompt.answer, self._line.value = self._line.value, ""
            self._scheduler.start(self._stepper.into())

    def _set_pace(self, pace: Pace) -> None:
        self._stop()
        self._stepper.set_pace(pace)

    def _toggle_predict(self) -> None:
        self._stop()
        self._view.predict = not self._view.predict

    def _zoom(self, notches: int) -> None:
        if (zoom := self._view.zoom + notches * _ZOOMS.step) in _ZOOMS:
            self._view.zoom = zoom

    def _resize(self, width: str, height: str) -> None:
        self._view.room = int(width), int(height)

    def _paint(self) -> None:
        hurrying = self._scheduler.hurrying
        if not hurrying:
            stepper = self._stepper
            stepper.look_ahead()
            known = stepper.number + 1 < len(stepper.frames)
            following = stepper.frames[stepper.number + 1] if known else None
            parts = paint(stepper.frame, following, self._view, self._definitions)
            self._caption.value, self._picture.value = parts
        self._paint_notices()
        self._paint_controls(hurrying)

    def _paint_controls(self, hurrying: bool) -> None:
        stepper, running = self._stepper, self._scheduler.running
        frames, play = stepper.frames, self._forward[-1]
        for button in self._backward:
            button.disabled = stepper.number == 0 and not running
        for button in self._forward:
            button.disabled = stepper.frame.last
        play.description = "Stop" if running else "Play"
        for pace, button in self._paces.items():
            set_class(button, "chosen", pace == stepper.pace)
        set_class(self._predict, "chosen", self._view.predict)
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
        set_class(self._go_on, "hidden", not stepper.at_limit)
        set_class(self._line, "hidden", not asking)
        set_class(self._enter, "hidden", not asking)
