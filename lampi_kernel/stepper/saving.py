"""Ways to keep what a stepper shows. Each says, in HTML, what it did."""

from __future__ import annotations

from itertools import count
from pathlib import Path

from lampi.draw.model.scene import scene_at
from lampi.draw.pages.board import View
from lampi.draw.pages.runs import Run
from lampi.draw.pages.states import show_frame
from lampi.draw.render.diagram import diagram_of
from lampi.draw.render.markup import escape
from lampi.errors import LampiError
from lampi.outputs import OpenStepper
from lampi_kernel.cell import Cell, bundle


class Saver:
    def __init__(self, request: OpenStepper, cell: Cell, run: Run, view: View) -> None:
        self._request = request
        self._cell = cell
        self._run, self._stepper = run, run.stepper
        self._view = view
        self.link = cell.transport.link(request)

    def keep_frame(self) -> str:
        if not self._cell.on_page:
            return "After a reload, run this cell again before you keep a frame in it."
        kept = show_frame(self._stepper.frame, self._view.options)
        self._cell.display(bundle(kept.text, kept.html, kept.figure))
        return "Kept under the stepper, until this cell is run again."

    def copy_link(self) -> str:
        assert self.link
        self.link.copy()
        return f'Copied <a href="{escape(self.link.address)}" target=_blank><u>this link</u></a>.'

    def save_diagram(self, form: str) -> str:
        """`form` is "svg" or "dot"."""
        frame = self._stepper.frame
        diagram = diagram_of(scene_at(frame, self._view.options))
        return _write(f"frame-{frame.number}", form, getattr(diagram, form).encode())

    def save_page(self) -> str:
        """The page goes no further than the first effect that the reader has not run."""
        from lampi.draw.pages.stepper import page

        return _write("stepper", "html", page(self._run, self._view).encode())

    def save_pdf(self) -> str:
        """As for a page, no effect is run."""
        from lampi.draw.pages.handout import handout

        return _write("stepper", "pdf", handout(self._run, self._view.options))

    def save_state(self) -> str:
        from lampi.commands.stored import save_state

        request = self._request
        digest = save_state(request.context, self._stepper.frame.machine, request.checked)
        return f"Saved. To go on from here in any kernel: <code>%load {digest[:12]} as state</code>"


def _write(stem: str, extension: str, content: bytes) -> str:
    """Write a new file in the notebook's folder. No file that is there already is replaced."""
    names = (f"{stem}{f'-{n}' if n > 1 else ''}.{extension}" for n in count(1))
    path = next(path for path in map(Path, names) if not path.exists())
    try:
        path.write_bytes(content)
    except OSError as error:
        raise LampiError("runtime", f"Cannot write {path}: {error.strerror}.") from None
    return f"Saved as <code>{escape(str(path))}</code> beside the notebook."
