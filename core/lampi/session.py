"""A session: the definitions and settings that a notebook, a file or a Python program builds up."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

from lampi import console, engines
from lampi.check.scope import Checked
from lampi.commands.cells import last_expression, located, run_cell
from lampi.commands.context import Context
from lampi.errors import LampiError, Source, Span
from lampi.outputs import Output, Result
from lampi.syntax import tree
from lampi.syntax.text import clean
from lampi.terms.naming import in_force

if TYPE_CHECKING:
    from lampi.machine.heap import Stats
    from lampi.machine.machine import Machine
    from lampi.machine.outline import Outline
    from lampi.stepping.steps import Step


class CalculationLine(NamedTuple):
    """`reason` is the equation or primitive that leads to `source`, and `why` what needed it."""

    source: str
    reason: str
    why: str


class Session:
    """Runs lampi source. Every failure is a `LampiError`, and loses no definition.

    `engine` is "auto", "machine" or "compiled". `store` is a folder or an fsspec URL, and is
    taken from the environment variable LAMPI_STORE if it is not given.
    """

    def __init__(
        self, engine: str = "auto", typed: bool = True, store: str | os.PathLike[str] | None = None
    ) -> None:
        location = os.fspath(store) if store else os.environ.get("LAMPI_STORE") or None
        self.context = Context(engines.validate(engine), typed, location)

    def run(self, text: str) -> list[Result]:
        """Run a cell and give its results. Whatever else it has to show is printed."""
        results = []
        for output in self.outputs(text):
            if isinstance(output, Result):
                results.append(output)
            else:
                console.report(output)
        return results

    def outputs(self, text: str) -> Iterator[Output]:
        """Run a cell as far as its outputs are asked for."""
        yield from run_cell(self.context, self._source(text))

    def machine(self, text: str) -> WoundMachine:
        """A machine for the last expression of `text`, wound and not yet run."""
        checked, span = last_expression(self.context, self._source(text))
        naming = self.context.state.naming
        with located(span), in_force(naming):
            return WoundMachine(self.context.wind(checked), span, self.context, checked)

    def calculation(self, text: str) -> Iterator[CalculationLine]:
        """The lines of the last expression of `text`, each worked out when it is asked for."""
        from lampi.stepping.calculation import lines

        checked, span = last_expression(self.context, self._source(text), keep_settings=True)
        naming = self.context.state.naming
        with located(span), in_force(naming):
            found = lines(self.context.wind(checked), self.context.folded, whole=True)

        def next_line() -> CalculationLine | None:
            with located(span), in_force(naming):
                line = next(found, None)
            return CalculationLine(line.text, line.reason, line.why) if line else None

        return iter(next_line, None)

    def define(self, name: str, type: str, function: Callable[..., Any]) -> None:
        """Make a Python function a primitive of the given type, as `foreign` does."""
        from lampi.check import typed

        context, head = self.context, self._expression(name)
        if not isinstance(head, tree.Name):
            raise LampiError("syntax", "This is not a name that can be defined.", head.span)
        node = self._expression(type)
        with located(node.span):
            context.accept(typed.define(head.name, node, function, context.scope, context.limits))

    def _source(self, text: str) -> Source:
        return clean(text, None, self.context.limits)

    def _expression(self, text: str) -> tree.Expression:
        source = self._source(text)
        return self.context.parse(Span(source, 0, len(source.text)))


class WoundMachine:
    """The stack machine at work on one expression, as `Session.machine` gives it."""

    def __init__(self, machine: Machine, span: Span, context: Context, checked: Checked) -> None:
        self._context = context
        self._checked = checked
        self._naming = context.state.naming
        self._machine = machine
        self._span = span

    def step(self) -> Step | None:
        """Apply one rule and say which; None when there is nothing left to do."""
        from lampi.stepping.sentences import explained_step

        with located(self._span), in_force(self._naming):
            return explained_step(self._machine)

    def run(self) -> None:
        """Step to the end."""
        with located(self._span), in_force(self._naming):
            self._machine.run()

    def check(self) -> None:
        """Raise unless the seven invariants hold."""
        self._machine.check()

    def source(self) -> str:
        """The present state, unwound, as lampi source."""
        with in_force(self._naming):
            return self._machine.source()

    def svg(self) -> str:
        """The present state, drawn."""
        from lampi.draw.render.diagram import draw

        with in_force(self._naming):
            return draw(self._machine).svg

    def outline(self) -> Outline:
        """The binders and end pointers of the root stack."""
        from lampi.machine.outline import outline

        return outline(self._machine.root)

    def save(self) -> str:
        """Put the present state in the session's store, and give its hash."""
        from lampi.commands.stored import save_state

        with located(self._span):
            return save_state(self._context, self._machine, self._checked)

    @property
    def stats(self) -> Stats:
        """The counts so far: `steps`, `contexts`, `stacks`, `peak_contexts` and `peak_stacks`."""
        return self._machine.stats
