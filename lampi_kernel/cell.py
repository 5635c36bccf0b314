"""The output area of one run of a cell, and how each of a session's outputs looks in it."""

from __future__ import annotations

import sys
from base64 import b64encode
from collections.abc import Callable
from dataclasses import replace
from itertools import chain, repeat
from typing import Any
from uuid import uuid4

from lampi.check.scope import Note
from lampi.draw.model.labels import shorten
from lampi.draw.pages.calculations import show_worked
from lampi.draw.render.markup import escape
from lampi.host import pdf
from lampi.outputs import Display, Output, Result, Worked
from lampi_kernel.console import cut_notice
from lampi_kernel.guard import Failure
from lampi_kernel.transport import Message, Transport

Bundle = dict[str, Any]

# A browser slows down with each separate output, so any more than these join the text stream.
_SEPARATE_OUTPUTS = 200
_SCROLLED = 10_000  # characters; a longer result would push the rest of the notebook out of reach
_END = 120


def bundle(
    text: str, html: str | None = None, figure: str | None = None, latex: str | None = None
) -> Bundle:
    """A figure goes as a PDF, which LaTeX takes as it is. For an SVG, nbconvert needs Inkscape."""
    printed = b64encode(pdf.pdf_of([figure])).decode() if figure and pdf.available() else None
    rich = {"text/html": html, "application/pdf": printed, "text/latex": latex}
    return {"text/plain": text} | {kind: data for kind, data in rich.items() if data}


class Cell:
    """It can be written to from any thread, and after the cell has finished."""

    def __init__(self, transport: Transport, request: Message, count: int) -> None:
        self.transport, self._request = transport, request
        metadata = request["metadata"]
        self.id: str | None = metadata.get("cellId")  # a console or a script gives none
        self.replaces: list[str] = [*filter(None, [self.id, *metadata.get("deletedCells", ())])]
        self.result: str | None = None  # the last
        self.payload: list[dict[str, Any]] = []  # for the reply to the request
        self._count = count
        self.silent: bool = request["content"].get("silent", False)
        self._outputs = 0

    @property
    def on_page(self) -> bool:
        """Whether the page now speaking is the one that ran the cell. A page that has been
        reloaded since ignores what is sent here."""
        speaking = self.transport.current_request()
        return bool(speaking["header"]["session"] == self._request["header"]["session"])

    def show(self, output: Output, limit: int) -> None:
        if self.silent or (isinstance(output, Result) and output.silent):
            return
        text = _within(output, limit)
        self._outputs += 1
        if isinstance(output, Result):
            self.result = text
        if isinstance(output, Note) and output.kind == "warning":
            sys.stdout.flush()
            print(text, file=sys.stderr, flush=True)
        elif isinstance(output, Display):
            self.display(bundle(text, output.html, output.figure, output.latex))
            if output.cell is not None:
                self.payload = [{"source": "set_next_input", "text": output.cell, "replace": True}]
        elif isinstance(output, Worked):
            shown = show_worked(output.content)
            self.display(bundle(text, shown.html, shown.figure, shown.latex))
        elif self._outputs > _SEPARATE_OUTPUTS:
            print(text)
        elif isinstance(output, Result):
            data = bundle(text, _scrolling(text) if len(text) > _SCROLLED else None)
            result = {"data": data, "metadata": {}, "execution_count": self._count}
            self._send("execute_result", result)
        else:
            self.display(bundle(text))

    def display(self, data: Bundle) -> None:
        self._send("display_data", {"data": data, "metadata": {}})

    def changing(self) -> Callable[[Bundle], None]:
        """A function that adds an output when first called, and replaces it each time after."""
        kinds = chain(["display_data"], repeat("update_display_data"))
        named = {"metadata": {}, "transient": {"display_id": uuid4().hex}}
        return lambda data: self._send(next(kinds), {"data": data, **named})

    def fail(self, failure: Failure) -> dict[str, Any]:
        """Show a failure, and return what the reply to the request says of it."""
        self._send("error", failure.content())
        return failure.content()

    def _send(self, kind: str, content: dict[str, Any]) -> None:
        if self.silent:
            return
        sys.stdout.flush()
        sys.stderr.flush()
        self.transport.publish(kind, content, self._request)


def _within(output: Output, limit: int) -> str:
    text = str(output)
    if len(text) <= limit:
        return text
    if isinstance(output, Result) and len(output.type or "") < _SCROLLED:  # keep the type
        return f"{replace(output, value=shorten(output.value, limit))}\n{cut_notice(limit)}"
    return f"{shorten(text, limit)}\n{cut_notice(limit)}"


def _scrolling(text: str) -> str:
    """Its end is repeated under the box, since that has the type and any notice of a cut."""
    style = "max-height:20em;overflow:auto;margin:0 0 8px;white-space:pre-wrap"
    return "".join(
        f'<pre style="{style}">{escape(part)}</pre>' for part in (text, f"…{text[-_END:]}")
    )
