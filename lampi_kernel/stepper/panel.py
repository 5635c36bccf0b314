"""The controls that are one click away: running to a name, switches, and ways to keep a frame."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import ipywidgets

from lampi.draw.pages.board import SWITCHES, View
from lampi.draw.render.markup import escape
from lampi.stepping.stepper import Move, Stepper
from lampi_kernel.stepper.controls import Controls, Widget
from lampi_kernel.stepper.saving import Saver


def functions(controls: Controls, stepper: Stepper, start: Callable[[Move], None]) -> list[Widget]:
    """A row to run to a function, fold it or open it, if the run uses any."""
    if not (names := stepper.definitions()):
        return []
    name, folded = controls.make(ipywidgets.Dropdown, "name", options=names), controls.html("note")

    def fold(names: frozenset[str]) -> None:
        stepper.set_folded(names)
        folded.value = escape(f"Folded: {', '.join(sorted(names))}" if names else "")

    fold(stepper.frames.folded)
    buttons = {
        "Run to": (lambda: start(stepper.to_use(name.value)), "Run to a use of this function"),
        "Fold": (lambda: fold(stepper.frames.folded | {name.value}), "Make each call one step"),
        "Open": (lambda: fold(stepper.frames.folded - {name.value}), "Step inside its calls"),
    }
    made = [controls.button(label, *button) for label, button in buttons.items()]
    return [_row(controls, "Step", name, *made, folded)]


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
