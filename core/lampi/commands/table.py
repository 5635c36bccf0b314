"""The one table of commands. A command's module is imported when it is first used."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Literal

from lampi.errors import LampiError, Span

if TYPE_CHECKING:
    from lampi.commands.context import Context
    from lampi.outputs import Output

Function = Callable[["Context", Span], Iterable["Output"]]


@dataclass(frozen=True, slots=True)
class Command:
    """`function` is `module:name` within this package, and is given the command's argument.

    In the form `%%name`, `cell_function` is given the rest of the cell. Without one, a command
    that takes an expression is applied to each expression of the cell.
    """

    name: str
    usage: str
    help: str
    function: str
    takes: Literal["expression", "words", "nothing"] = "expression"
    cell_function: str | None = None


_ROWS = (
    Command("step", "%step e", "Step through the evaluation of e.", "step:step"),
    Command("stack", "%stack e", "Draw e as a stack.", "pictures:stack"),
    Command("wind", "%wind e", "Wind e token by token, and unwind it again.", "pictures:wind"),
    Command("trace", "%trace e", "List the steps of e as a table.", "pictures:trace"),
    Command(
        "stats",
        "%stats e",
        "Count the contexts and stacks that e uses, and plot its space over time.",
        "pictures:stats",
    ),
    Command("type", "%type e", "Give the type of e without running it. Also :t e.", "ask:type_of"),
    Command("whnf", "%whnf e", "Evaluate e only as far as its weak head form.", "ask:whnf"),
    Command(
        "time",
        "%time e",
        "Evaluate e and say how long it took. %%time times a whole cell.",
        "ask:time_expression",
        cell_function="ask:time_cell",
    ),
    Command("who", "%who", "List your definitions with their types.", "ask:who", "nothing"),
    Command(
        "typed",
        "%typed",
        "Check what follows. %%typed does so for one cell.",
        "settings:typed",
        "nothing",
        "settings:typed_cell",
    ),
    Command(
        "untyped",
        "%untyped",
        "Run what follows with no checking. %%untyped does so for one cell.",
        "settings:untyped",
        "nothing",
        "settings:untyped_cell",
    ),
    Command(
        "engine",
        "%engine [machine|compiled|auto]",
        "Show or choose the engine that evaluates. %%engine chooses it for one cell.",
        "settings:engine",
        "words",
        "settings:engine_cell",
    ),
    Command(
        "set",
        "%set [LIMIT [NUMBER]]",
        "Show the limits, or change one. %%set changes it for one cell.",
        "settings:set_limit",
        "words",
        "settings:set_limit_cell",
    ),
    Command("reset", "%reset", "Forget every definition.", "settings:reset", "nothing"),
    Command("help", "%help [COMMAND]", "Explain the commands, or one.", "ask:explain", "words"),
)

COMMANDS: dict[str, Command] = {command.name: command for command in _ROWS}


def find(name: str, span: Span) -> Command:
    if name in COMMANDS:
        return COMMANDS[name]
    from difflib import get_close_matches

    near = get_close_matches(name.lower(), COMMANDS, n=1)
    hints = [*(f"Did you mean %{each}?" for each in near), "%help lists the commands."]
    raise LampiError("syntax", f"There is no command %{name}.", span, hints=hints)


def load(function: str) -> Function:
    module, name = function.split(":")
    loaded: Function = getattr(import_module(f"lampi.commands.{module}"), name)
    return loaded
