"""The state of a session, and the few things that a command does with it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from lampi import engines
from lampi.check.scope import Checked, Entry, Scope
from lampi.commands.redefinition import Uses
from lampi.limits import Limits
from lampi.loader import PRELUDE
from lampi.outputs import Output, Progress, Result
from lampi.syntax.parser import parse_expression
from lampi.terms.core import Term
from lampi.terms.known import UNIT_VALUE
from lampi.terms.printer import show
from lampi.terms.world import World

if TYPE_CHECKING:
    from lampi.errors import Span
    from lampi.machine.machine import Machine


@dataclass(slots=True, eq=False)
class Context:
    engine: str
    typed: bool
    store: str | None  # a folder or an fsspec URL; None for the default
    limits: Limits = field(default_factory=Limits)
    world: World = field(default_factory=World)
    progress: Callable[[Progress], None] = lambda progress: None
    scope: Scope = field(default_factory=lambda: Scope(PRELUDE))
    uses: Uses = field(default_factory=Uses)
    # Goals, warnings and notices. Whoever runs the cell shows them before the next output.
    remarks: list[Output] = field(default_factory=list)
    # The machine that the last interrupt stopped, and the expression it was running.
    interrupted: tuple[Machine, Checked] | None = None
    # What a command keeps between calls, such as a cluster, under a key of its own.
    kept: dict[object, Any] = field(default_factory=dict)

    def elaborate(self, source: Span) -> Checked:
        """An expression as a closed term, checked unless the session is untyped."""
        raise NotImplementedError

    def wind(self, checked: Checked, *, weak: bool = False) -> Machine:
        """A machine for an expression, not yet run."""
        raise NotImplementedError

    def finish(self, machine: Machine, checked: Checked) -> Term:
        """Run a machine to its result, and remember it if an interrupt stops it."""
        raise NotImplementedError

    def evaluate(self, checked: Checked) -> Term:
        """The normal form, by the session's engine. An IO action is run."""
        raise NotImplementedError

    def runs(self, checked: Checked) -> bool:
        """Whether an action at the head of this expression is to be run."""
        return checked.type is None or checked.yields is not None

    def result(self, checked: Checked, value: Term) -> Result:
        """The printed form of an expression's value."""
        raise NotImplementedError

    def bind(self, name: str, entry: Entry) -> None:
        """Make a name stand for something, with a notice if others still use its old meaning."""
        raise NotImplementedError
