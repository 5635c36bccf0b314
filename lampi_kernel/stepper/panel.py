"""The controls that are one click away: running to a name, switches, and ways to keep a frame."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import ipywidgets

from lampi.draw.pages.board import SWITCHES, View
from lampi.stepping.stepper import Move, Stepper
from lampi_kernel.stepper.controls import Controls, Widget
from lampi_kernel.stepper.saving import Saver


def moves(controls: Controls, stepper: Stepper, start: Callable[[Move], None]) -> Widget:
    moves = []
    if names := stepper.definitions():
        name = controls.make(ipywidgets.Dropdown, "name", options=names)
        tooltip = "Run to a use of this definition"
        run = controls.button("Run to", lambda: start(stepper.to_use(name.value)), tooltip)
        moves += [run, name]
    rules = _switch(controls, "every rule", stepper.frames.every_rule, stepper.show_every_rule)
    return _row(controls, "Step", *moves, rules)


def switches(controls: Controls, view: View) -> Widget:
    boxes = [
        _switch(controls, label, getattr(view, name), partial(setattr, view, name)).add_class(
            f"lampi-stepper-show-{name}"
        )
        for name, label in SWITCHES.items()
    ]
    return _row(controls, "Show", *boxes)


def zooming(controls: Controls, view: View, zoom: Callable[[int], None]) -> Widget:
    tooltip = "A click on a stub in the diagram unfolds it. This folds them all again"
    return _row(
        controls,
        "View",
        controls.button("Larger", partial(zoom, 1)),
        controls.button("Smaller", partial(zoom, -1)),
        controls.button("Fold again", view.unfolded.clear, tooltip),
    )


def saving(controls: Controls, saver: Saver, say: Callable[[str], None]) -> Widget:
    def button(label: str, tooltip: str, keep: Callable[[], str]) -> Widget:
        def act() -> None:
            say("Saving… To give up, interrupt the kernel.")
            say(keep())

        return controls.button(label, act, tooltip)

    tooltip = "Copy a link that opens this stepper, with the definitions that it needs"
    return _row(
        controls,
        "Keep",
        *([button("Link", tooltip, saver.copy_link)] if saver.link else []),
        button("Frame", "Keep this frame in the notebook, as a plain output", saver.keep_frame),
        button("SVG", "Save the diagram as a picture", partial(saver.save_diagram, "svg")),
        button("DOT", "Save the diagram for Graphviz", partial(saver.save_diagram, "dot")),
        button("Page", "Save the whole stepper as a page that needs no kernel", saver.save_page),
        button("PDF", "Save a page for each frame, for slides", saver.save_pdf),
        button("State", "Save this state in the store, to go on from it later", saver.save_state),
    )


def _switch(
    controls: Controls, label: str, value: bool, change: Callable[[bool], object]
) -> Widget:
    box = controls.make(ipywidgets.Checkbox, "switch", value=value, description=label, indent=False)
    return controls.on_change(box, change)


def _row(controls: Controls, title: str, *children: Widget) -> Widget:
    return controls.box("row", controls.html("title", title), *children)
