"""The Jupyter kernel: a thin adapter from the messaging protocol to a `lampi.Session`."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from typing import Any

import comm
import ipywidgets
from ipykernel.kernelbase import Kernel

from lampi.commands.cells import located
from lampi.errors import LampiError, Span
from lampi.outputs import OpenStepper
from lampi.session import Session
from lampi.syntax.completeness import is_complete
from lampi.syntax.text import clean
from lampi_kernel.cell import Cell
from lampi_kernel.completion import complete
from lampi_kernel.console import Console
from lampi_kernel.guard import Guard
from lampi_kernel.history import Entry, History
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
        self._history = History()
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

    async def execute_request(self, stream: Any, ident: Any, parent: Reply) -> None:
        """ipykernel counts every request that is not silent. Only those in the history count."""
        content = parent["content"]
        if "code" in content and not (content.get("silent") or content.get("store_history", True)):
            self.execution_count -= 1
        await super().execute_request(stream, ident, parent)  # type: ignore[no-untyped-call]

    async def do_execute(
        self,
        code: str,
        silent: bool,
        store_history: bool = True,
        user_expressions: dict[str, str] | None = None,
        allow_stdin: bool = False,
        **_: object,
    ) -> Reply:
        # A client that takes no input, such as nbconvert, has nobody to watch a bar.
        self._allow_stdin = allow_stdin
        cell = Cell(self, silent=silent)
        for gone in cell.replaces:
            self._steppers.close(gone)
        self._console.begin_cell(cell.request)
        self._bar = ProgressBar(cell.changing())
        self._lampi.context.progress = self._bar.report
        if allow_stdin:
            self._bar.start()
        with self._console.muted(silent):
            failure = self._guard.run(partial(self._run, code, cell))
        self._bar.finish()
        if store_history and not silent:
            self._history.entries.append(Entry(self.execution_count, code, cell.result))
        reply = {"execution_count": self.execution_count}
        if failure:
            return {"status": "error", **reply, **cell.fail(failure)}
        with self._console.muted(True):
            values = {name: self._value(text) for name, text in (user_expressions or {}).items()}
        return {"status": "ok", **reply, "payload": cell.payload, "user_expressions": values}

    async def do_history(self, *_: object, **request: Any) -> Reply:
        nothing: Reply = {"status": "ok", "history": []}
        return self._answer(lambda: nothing | {"history": self._history.answer(request)}, nothing)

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
            if not isinstance(output, OpenStepper):
                cell.show(output, self._lampi.context.state.limits.output)
            elif not cell.silent:
                self._steppers.open(output, cell, attended=self._allow_stdin)

    def _value(self, expression: str) -> Reply:
        """One of a request's `user_expressions`. It cannot be a declaration or a command."""
        context, data = self._lampi.context, dict[str, str]()

        def evaluate() -> None:
            source = clean(expression, None, context.limits)
            with located(span := Span(source, 0, len(source.text))):
                data["text/plain"] = str(context.answer(context.elaborate(span)))

        if failure := self._guard.run(evaluate):
            return {"status": "error", **failure.content()}
        return {"status": "ok", "data": data, "metadata": {}}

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
