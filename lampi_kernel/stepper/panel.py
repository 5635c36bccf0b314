"""The controls that are one click away: running to a name, switches, and ways to keep a frame."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import ipywidgets

from lampi.stepping.stepper import Move, Stepper
from lampi_kernel.stepper.keeping import Keeper
from lampi_kernel.stepper.kit import Kit, Widget
from lampi_kernel.stepper.view import View

_SWITCHES = {
    "annotations": "annotations and implicits",
    "ends": "end pointers",
    "references": "references",
    "source": "source",
    "type": "type",
    "legend": "legend",
    "invariants": "invariants",
    "plot": "plot",
}


def moves(kit: Kit, stepper: Stepper, start: Callable[[Move], None]) -> Widget:
    controls = []
    if names := stepper.definitions():
        name = kit.make(ipywidgets.Dropdown, "name", options=names)
        tooltip = "Run to a use of this definition"
        run = kit.button("Run to", tooltip, lambda: start(stepper.to_use(name.value)))
        controls += [run, name]
    rules = _switch(kit, "every rule", stepper.frames.every_rule, stepper.show_every_rule)
    return _row(kit, "Step", *controls, rules)


def switches(kit: Kit, view: View) -> Widget:
    boxes = [
        _switch(kit, label, getattr(view, name), partial(setattr, view, name))
        for name, label in _SWITCHES.items()
    ]
    return _row(kit, "Show", *boxes)


def zooming(kit: Kit, view: View) -> Widget:
    zoom = kit.make(ipywidgets.IntSlider, "zoom", value=view.zoom, min=30, max=300, step=10)
    kit.on_change(zoom, partial(setattr, view, "zoom"))
    tooltip = "A click on a stub in the diagram unfolds it. This folds them all again"
    return _row(kit, "Zoom", zoom, kit.button("Fold again", tooltip, view.unfolded.clear))


def keeping(kit: Kit, keeper: Keeper, say: Callable[[str], None]) -> Widget:
    def button(label: str, tooltip: str, keep: Callable[[], str]) -> Widget:
        def act() -> None:
            say("Saving… To give up, interrupt the kernel.")
            say(keep())

        return kit.button(label, tooltip, act)

    return _row(
        kit,
        "Keep",
        button("Frame", "Keep this frame in the notebook, as a plain output", keeper.keep_frame),
        button("SVG", "Save the diagram as a picture", partial(keeper.save_diagram, "svg")),
        button("DOT", "Save the diagram for Graphviz", partial(keeper.save_diagram, "dot")),
        button("Page", "Save the whole stepper as a page that needs no kernel", keeper.save_page),
        button("State", "Save this state in the store, to go on from it later", keeper.save_state),
    )


def _switch(kit: Kit, label: str, value: bool, change: Callable[[bool], object]) -> Widget:
    box = kit.make(ipywidgets.Checkbox, "switch", value=value, description=label, indent=False)
    return kit.on_change(box, change)


def _row(kit: Kit, title: str, *controls: Widget) -> Widget:
    return kit.box("row", kit.html("title", title), *controls)
