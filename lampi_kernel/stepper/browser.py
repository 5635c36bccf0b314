"""Starts the stepper's script in the browser, and hears from it, through stock widgets alone.

So it needs no extension, and works in any front end that runs ipywidgets. An HTML widget runs no
`<script>`, but it does run the handler of a style sheet that has loaded. It sends nothing to the
kernel either, so the script types its messages into a hidden text box.
"""

from __future__ import annotations

from collections.abc import Callable
from html import escape

import ipywidgets

from lampi.draw.pages.board import STYLE, resource
from lampi_kernel.stepper.controls import Controls, Widget

# The number makes each message differ from the last, which a text box would not send again.
_START = """
const root = this.closest(".lampi-stepper-root");
const box = root.querySelector(".lampi-stepper-message input");
if (!root.role) furnish(root, (...words) => {
  box.value = [Math.random(), ...words].join(" ");
  box.dispatchEvent(new Event("change", { bubbles: true }));
});
"""
_HEAD = f'<style onload="{escape(resource("board.js") + _START)}">{STYLE}</style>'


def link(controls: Controls, handlers: dict[str, Callable[..., object]]) -> list[Widget]:
    """Two hidden widgets. A message is the name of a handler, then the words to call it with."""

    def receive(message: str) -> None:
        _, kind, *words = message.split()
        handlers[kind](*words)

    box = controls.on_change(controls.make(ipywidgets.Text, "message"), receive)
    return [box, controls.html("style", _HEAD)]
