"""Makes the widgets of one stepper, and closes them all together."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import ipywidgets

from lampi.draw.pages.board import BUTTONS, class_of

Widget = Any  # ipywidgets has no type annotations
Action = Callable[[], object]


class Controls:
    """Every callback goes through `perform`, which shows what a bare callback would lose."""

    def __init__(self, perform: Callable[[Action], None]) -> None:
        self._perform = perform
        self._made: list[Widget] = []
        # Each widget would otherwise open two more channels, for a layout and a style.
        self._layout = self._keep(ipywidgets.Layout())
        self._styles: dict[type, Widget] = {}

    def make(self, kind: type[Widget], name: str, **traits: object) -> Widget:
        """A widget with the CSS class `lampi-stepper-NAME`."""
        if hasattr(kind, "style"):
            style = kind.style.klass
            if style not in self._styles:
                self._styles[style] = self._keep(style())
            traits["style"] = self._styles[style]
        classes = [f"lampi-stepper-{name}"]
        return self._keep(kind(layout=self._layout, _dom_classes=classes, **traits))

    def box(self, name: str, *children: Widget) -> Widget:
        return self.make(ipywidgets.Box, name, children=children)

    def html(self, name: str, value: str = "") -> Widget:
        return self.make(ipywidgets.HTML, name, value=value)

    def button(self, label: str, action: Action | None = None, tooltip: str = "") -> Widget:
        """One with no action is the browser's to handle."""
        tooltip = tooltip or BUTTONS[label]
        button = self.make(ipywidgets.Button, "button", description=label, tooltip=tooltip)
        button.add_class(class_of(label))
        if action:
            button.on_click(lambda _: self._perform(action))
        return button

    def on_change(self, widget: Widget, action: Callable[[Any], object]) -> Widget:
        widget.observe(lambda change: self._perform(lambda: action(change.new)), "value")
        return widget

    def close(self) -> None:
        for widget in reversed(self._made):
            widget.close()
        self._made.clear()

    def _keep(self, widget: Widget) -> Widget:
        self._made.append(widget)
        return widget


def set_class(widget: Widget, name: str, on: bool) -> None:
    (widget.add_class if on else widget.remove_class)(class_of(name))
