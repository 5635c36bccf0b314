"""The Jupyter kernel: a thin adapter from the messaging protocol to a `lampi.Session`."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from typing import Any

import comm
import ipywidgets
from ipykernel.kernelbase import Kernel

from lampi.errors import LampiError
from lampi.outputs import OpenStepper
from lampi.session import Session
from lampi.syntax.layout import is_complete
from lampi_kernel.cell import Cell
from lampi_kernel.completion import complete
from lampi_kernel.console import Console
from lampi_kernel.guard import Guard
from lampi_kernel.inspection import inspect
from lampi_kernel.progress import ProgressBar
from lampi_kernel.stepper.registry import Steppers

Reply = dict[str, Any]


class LampiKernel(Kernel):
    implementation = "lampi"
    implementation_version = version("lampi")
    banner = f"lampi {implementation_version}, the lazy λΠ calculus. %help lists the commands."
    language_info = {  # noqa: RUF012 (ipykernel declares it as an instance variable)
        "name": "lampi",
        "version": implementation_version,
        "mimetype": "text/x-lampi",
        "file_extension": ".lampi",
        "pygments_lexer": "lampi",
        "codemirror_mode": "lampi",
    }

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)  # type: ignore[no-untyped-call]
        self._lampi = Session()
        self._guard = Guard(self.log)
        self._steppers = Steppers(self._guard)
        self._console = Console(lambda: self._lampi.context.state.limits.output, self._ask)
        self._bar = ProgressBar(lambda _: None)  # that of the cell being run
        self._lampi.context.world = self._console
        self.comm_manager = comm.get_comm_manager()
        for kind in "comm_open", "comm_msg", "comm_close":
            self.shell_handlers[kind] = getattr(self.comm_manager, kind)
        ipywidgets.register_comm_target()

    @property
    def kernel_info(self) -> Reply:
        # With subshells, JupyterLab would send clicks to a thread that no interrupt reaches.
        return {**super().kernel_info, "supported_features": []}

    def pre_handler_hook(self) -> None:
        self._guard.listen()

    def post_handler_hook(self) -> None:
        """The guard keeps listening, since a stepper may run between requests."""

    async def do_execute(
        self,
        code: str,
        silent: bool,
        store_history: bool = True,
        user_expressions: object = None,
        allow_stdin: bool = False,
        *,
        cell_meta: dict[str, Any] | None = None,
        cell_id: str | None = None,
    ) -> Reply:
        # A client that takes no input, such as nbconvert, has nobody to watch a bar.
        self._allow_stdin = allow_stdin
        cell = Cell(self, cell_id, silent=silent)
        for gone in filter(None, [cell_id, *(cell_meta or {}).get("deletedCells", ())]):
            self._steppers.close(gone)
        self._console.begin_cell(cell.request)
        self._bar = ProgressBar(cell.changing())
        self._lampi.context.progress = self._bar.report
        if allow_stdin:
            self._bar.start()
        failure = self._guard.run(partial(self._run, code, cell))
        self._bar.finish()
        reply = {"execution_count": self.execution_count}
        if failure:
            return {"status": "error", **reply, **cell.fail(failure)}
        return {"status": "ok", **reply, "payload": [], "user_expressions": {}}

    async def do_is_complete(self, code: str) -> Reply:
        whole, unfinished = {"status": "complete"}, {"status": "incomplete", "indent": "  "}
        return self._answer(lambda: whole if is_complete(code) else unfinished, whole)

    async def do_complete(self, code: str, cursor_pos: int) -> Reply:
        place = {"cursor_start": cursor_pos, "cursor_end": cursor_pos}
        nothing: Reply = {"status": "ok", "matches": [], "metadata": {}, **place}
        return self._answer(partial(complete, self._lampi, code, cursor_pos), nothing)

    async def do_inspect(
        self, code: str, cursor_pos: int, detail_level: int = 0, omit_sections: object = ()
    ) -> Reply:
        nothing = {"status": "ok", "found": False, "data": {}, "metadata": {}}
        return self._answer(partial(inspect, self._lampi, code, cursor_pos, detail_level), nothing)

    def _run(self, code: str, cell: Cell) -> None:
        for output in self._lampi.outputs(code):
            if isinstance(output, OpenStepper):
                self._steppers.open(output, cell, attended=self._allow_stdin)
            else:
                cell.show(output, self._lampi.context.state.limits.output)

    def _ask(self) -> str:
        if not self._allow_stdin:
            raise LampiError("runtime", "readLine needs an input box, and this client has none.")
        with self._bar.paused():
            line: str = self.raw_input()  # type: ignore[no-untyped-call]
        return line

    def _answer(self, question: Callable[[], Reply], otherwise: Reply) -> Reply:
        """A request must be answered even if working out the answer fails."""
        answers = [otherwise]
        self._guard.run(lambda: answers.append(question()))
        return answers[-1]
