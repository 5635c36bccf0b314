"""Answers Jupyter's requests from a `lampi.Session`, whatever transport brings them."""

from __future__ import annotations

import logging
from collections.abc import Callable
from functools import partial
from importlib.metadata import version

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
from lampi_kernel.transport import Message, Transport

_VERSION = version("lampi")
INFO: Message = {
    "implementation": "lampi",
    "implementation_version": _VERSION,
    "banner": f"lampi {_VERSION}, the lazy λΠ calculus. %help lists the commands.",
    "language_info": {
        "name": "lampi",
        "version": _VERSION,
        "mimetype": "text/x-lampi",
        "file_extension": ".lampi",
        "pygments_lexer": "lampi",
        "codemirror_mode": "lampi",
    },
}


class Requests:
    """Each public method gives the content of the reply to the request of its name."""

    def __init__(self, transport: Transport, log: logging.Logger) -> None:
        self.session = Session()
        self.guard = Guard(log)
        self.bar = ProgressBar(lambda _: None)  # that of the cell being run
        self._transport = transport
        self._steppers = Steppers(self.guard)
        self._history = History()
        self._console = Console(lambda: self.session.context.state.limits.output, self._ask)
        self._attended = False  # a client that takes no input, such as nbconvert, has no reader
        self.session.context.world = self._console

    def execute(self, request: Message, count: int) -> Message:
        options = request["content"]
        code, silent = options["code"], options.get("silent", False)
        self._attended = options.get("allow_stdin", False)
        cell = Cell(self._transport, request, count)
        for gone in cell.replaces:
            self._steppers.close(gone)
        self._console.begin_cell()
        self.bar = ProgressBar(cell.changing())
        self.session.context.progress = self.bar.report
        if self._attended:
            self.bar.start()
        with self._console.muted(silent):
            failure = self.guard.run(partial(self._run, code, cell))
        self.bar.finish()
        if options.get("store_history", True) and not silent:
            self._history.entries.append(Entry(count, code, cell.result))
        reply = {"execution_count": count}
        if failure:
            return {"status": "error", **reply, **cell.fail(failure)}
        expressions = options.get("user_expressions") or {}
        with self._console.muted(True):
            values = {name: self._value(text) for name, text in expressions.items()}
        return {"status": "ok", **reply, "payload": cell.payload, "user_expressions": values}

    def history(self, options: Message) -> Message:
        nothing: Message = {"status": "ok", "history": []}
        return self._answer(lambda: nothing | {"history": self._history.answer(options)}, nothing)

    def is_complete(self, code: str) -> Message:
        whole, unfinished = {"status": "complete"}, {"status": "incomplete", "indent": "  "}
        return self._answer(lambda: whole if is_complete(code) else unfinished, whole)

    def complete(self, code: str, cursor: int) -> Message:
        place = {"cursor_start": cursor, "cursor_end": cursor}
        nothing: Message = {"status": "ok", "matches": [], "metadata": {}, **place}
        return self._answer(partial(complete, self.session, code, cursor), nothing)

    def inspect(self, code: str, cursor: int, detail: int) -> Message:
        nothing = {"status": "ok", "found": False, "data": {}, "metadata": {}}
        return self._answer(partial(inspect, self.session, code, cursor, detail), nothing)

    def _run(self, code: str, cell: Cell) -> None:
        for output in self.session.outputs(code):
            if not isinstance(output, OpenStepper):
                cell.show(output, self.session.context.state.limits.output)
            elif not cell.silent:
                self._steppers.open(output, cell, attended=self._attended)

    def _value(self, expression: str) -> Message:
        """One of a request's `user_expressions`. It cannot be a declaration or a command."""
        context, data = self.session.context, dict[str, str]()

        def evaluate() -> None:
            source = clean(expression, None, context.limits)
            with located(span := Span(source, 0, len(source.text))):
                data["text/plain"] = str(context.answer(context.elaborate(span)))

        if failure := self.guard.run(evaluate):
            return {"status": "error", **failure.content()}
        return {"status": "ok", "data": data, "metadata": {}}

    def _ask(self) -> str:
        if not self._attended:
            raise LampiError("runtime", "readLine needs an input box, and this client has none.")
        with self.bar.paused():
            return self._transport.ask()

    def _answer(self, question: Callable[[], Message], otherwise: Message) -> Message:
        """A request must be answered even if working out the answer fails."""
        answers = [otherwise]
        self.guard.run(lambda: answers.append(question()))
        return answers[-1]
