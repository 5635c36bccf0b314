"""`lampi repl`: reads cells from a terminal, or from a pipe, and answers each."""

from __future__ import annotations

import sys

from lampi import console
from lampi.commands.table import COMMANDS
from lampi.errors import LampiError, interrupt_report
from lampi.session import Session
from lampi.syntax.completeness import is_complete

_GREETING = "lampi. %help lists the commands, an empty line ends a block, and Ctrl-D leaves."
_QUIT = (":q", ":quit")


def interact(session: Session) -> None:
    prompts = "", ""
    if sys.stdin.isatty():
        prompts = "lampi> ", "     | "
        _edit_lines(session)
        print(_GREETING)
    while True:
        try:
            text = _read_cell(*prompts)
            if text is None or text.strip() in _QUIT:
                return
            for output in session.outputs(text):
                console.report(output)
        except LampiError as error:
            console.complain(error)
        except KeyboardInterrupt as interrupt:
            console.complain(f"\n{interrupt_report(interrupt)}")
        except OSError:
            raise  # The terminal or pipe is gone, so there is no one to go on for.
        except Exception as error:
            console.admit(error)


def _read_cell(first: str, further: str) -> str | None:
    """The lines of one cell, or None at the end of the input."""
    lines: list[str] = []
    while not (lines and is_complete("\n".join(lines))):
        try:
            lines.append(input(further if lines else first))
        except EOFError:
            print(end="\n" if first else "")
            return "\n".join(lines) if lines else None
    return "\n".join(lines)


def _edit_lines(session: Session) -> None:
    """Turn on history, and completion of names and commands, where Python has readline."""
    try:
        import readline
    except ImportError:
        return

    def complete(start: str, index: int) -> str | None:
        words = [*session.context.scope.names(), *(f"%{name}" for name in COMMANDS)]
        fitting = [word for word in words if word.startswith(start)] if start else ["  "]
        return fitting[index] if index < len(fitting) else None

    readline.set_completer(complete)
    readline.set_completer_delims(' \t\n()[]{},;:.\\+-*/=<>|&"')
    is_libedit = "libedit" in (readline.__doc__ or "")
    readline.parse_and_bind("bind ^I rl_complete" if is_libedit else "tab: complete")
