"""The one table of commands. A command's module is imported when it is first used."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Literal

from lampi.errors import LampiError, Span
from lampi.wording import suggestions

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
    shapes_scope: bool = False  # if so, `lampi check` and `import` obey it too
    optional: bool = False  # whether its expression may be left out


def _setting(name: str, usage: str, help: str, function: str, cell_function: str) -> Command:
    function, cell_function = f"settings:{function}", f"settings:{cell_function}"
    return Command(name, usage, help, function, "words", cell_function, shapes_scope=True)


_ROWS = (
    Command("step", "%step e", "Step through the evaluation of e.", "step:step"),
    Command("calc", "%calc e", "Evaluate e by equations, line by line.", "calculations:calc"),
    Command(
        "compare",
        "%compare e",
        "Evaluate e by need, by name and by value, and tabulate the three.",
        "calculations:compare",
    ),
    Command(
        "strategy",
        "%strategy [NAME]",
        "Show how %step, %calc, %trace and %stats evaluate, or choose: need, name or value.",
        "calculations:strategy",
        "words",
        "calculations:strategy_cell",
        shapes_scope=True,
    ),
    Command(
        "fold",
        "%fold [f g …]",
        "Let a call of these functions take one step in %calc and %step, or list those that do.",
        "calculations:fold",
        "words",
        shapes_scope=True,
    ),
    Command(
        "open",
        "%open [f g …]",
        "Show the steps of these folded functions again, or of all.",
        "calculations:open_up",
        "words",
        shapes_scope=True,
    ),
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
    Command("whnf", "%whnf e", "Evaluate e only to its outermost constructor or λ.", "ask:whnf"),
    Command(
        "time",
        "%time e",
        "Evaluate e and say how long it took. %%time times a whole cell.",
        "ask:time_expression",
        cell_function="ask:time_cell",
    ),
    Command(
        "total",
        "%total e",
        "Check that e is sure to give a value, as a proof must.",
        "totality:total",
        shapes_scope=True,
    ),
    Command("assert", "%assert e", "Check that e is True.", "checks:assert_true"),
    Command("test", "%test f", "Check that f gives True for many small arguments.", "checks:test"),
    Command(
        "mark",
        "%%mark NAME …",
        "Run the checks below it on the named answers, with only those and the prelude in scope.",
        "mark:mark",
        "words",
        cell_function="mark:mark_cell",
    ),
    Command(
        "split",
        "%split ?goal x",
        "Give the declaration of ?goal a clause or an arm for each case of x.",
        "split:split",
        "words",
    ),
    Command("who", "%who", "List your definitions with their types.", "ask:who", "nothing"),
    _setting("typed", "%typed [e]", "Check types from here on, or for e alone.", "typed", "typed"),
    _setting(
        "untyped",
        "%untyped [e]",
        "Check no types from here on, or for e alone.",
        "untyped",
        "untyped",
    ),
    _setting(
        "engine",
        "%engine [NAME]",
        "Show the engine, or choose it: machine, compiled or auto.",
        "engine",
        "engine_cell",
    ),
    _setting(
        "set", "%set [LIMIT N]", "Show the limits, or change one.", "set_limit", "set_limit_cell"
    ),
    Command(
        "save",
        "%save [e]",
        "Store e, unevaluated, and give its hash. Alone, it stores the interrupted machine.",
        "stored:save",
        optional=True,
    ),
    Command(
        "load",
        "%load HASH as name",
        "Give a name to a stored term. A unique prefix of its hash is enough.",
        "stored:load",
        "words",
        shapes_scope=True,
    ),
    Command("parallel", "%parallel e", "Evaluate e on a Dask cluster.", "parallel:parallel"),
    Command(
        "cluster",
        "%cluster [ADDRESS|local]",
        "Show the cluster's workers, or join the Dask scheduler at an address.",
        "parallel:cluster",
        "words",
    ),
    Command(
        "cache",
        "%cache [clear]",
        "Show the size of the record of finished parallel work, or clear it.",
        "parallel:finished_work",
        "words",
    ),
    Command(
        "reset",
        "%reset",
        "Forget every definition, and keep the settings.",
        "settings:reset",
        "nothing",
        shapes_scope=True,
    ),
    Command("help", "%help [COMMAND]", "Explain the commands, or one.", "ask:explain", "words"),
)

COMMANDS: dict[str, Command] = {command.name: command for command in _ROWS}


def find(name: str, span: Span) -> Command:
    if name in COMMANDS:
        return COMMANDS[name]
    near = suggestions(f"%{name}", [f"%{each}" for each in COMMANDS])
    hints = [*near, "%help lists the commands."]
    raise LampiError("syntax", f"There is no command %{name}.", span, hints=hints)


def load(function: str) -> Function:
    module, name = function.split(":")
    loaded: Function = getattr(import_module(f"lampi.commands.{module}"), name)
    return loaded
