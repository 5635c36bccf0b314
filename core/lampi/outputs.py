"""What running a cell gives, for a shell or a notebook to show. `str` of each is plain text."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from lampi.check.scope import Checked, Note

if TYPE_CHECKING:
    from lampi.commands.context import Context
    from lampi.errors import Span
    from lampi.machine.machine import Machine
    from lampi.stepping.calculation import Calculation
    from lampi.stepping.comparison import Comparison


@dataclass(frozen=True, slots=True)
class Result:
    """The answer to an expression, as source. It has no type in untyped mode."""

    value: str
    type: str | None = None
    silent: bool = False  # the `()` of an action that was run, which is not worth showing

    def __str__(self) -> str:
        return self.value if self.type is None else f"{self.value} : {self.type}"


@dataclass(frozen=True, slots=True)
class Notice:
    """A remark beside the results, such as what a redefinition left behind."""

    text: str

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True, slots=True)
class Display:
    """What a command shows: text for a terminal, and perhaps HTML for a notebook."""

    text: str
    html: str | None = None
    cell: str | None = None  # what a notebook is to put in place of the cell's text
    figure: str | None = None  # an SVG, for print
    latex: str | None = None

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True, slots=True)
class OpenStepper:
    """A request to step a machine that is wound and not yet run."""

    machine: Machine
    expression: Span
    checked: Checked
    context: Context

    def __str__(self) -> str:
        return self.machine.source()


@dataclass(frozen=True, slots=True)
class Progress:
    """What a session is busy with. `done` of `total` parts are finished, where it can count."""

    activity: str
    done: int | None = None
    total: int | None = None


@dataclass(frozen=True, slots=True)
class Worked:
    """What `%calc` or `%compare` has worked out. A notebook gives it HTML and LaTeX."""

    content: Calculation | Comparison

    def __str__(self) -> str:
        return str(self.content)


Output = Result | Note | Notice | Display | OpenStepper | Worked
