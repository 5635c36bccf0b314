"""Outputs as text on the standard streams."""

from __future__ import annotations

import codecs
import io
import sys

from lampi.check.scope import Note
from lampi.outputs import Notice, OpenStepper, Output, Result
from lampi.terms.naming import in_force

_ASCII = {"λ": "\\", "→": "->", "…": "...", "★": "Type"}


def report(output: Output) -> None:
    """Answers go to standard output, and remarks on them to standard error."""
    if isinstance(output, OpenStepper):
        from lampi.commands.pictures import trace_table

        with in_force(output.context.state.naming):
            output = trace_table(output.machine, output.context.limits)
    if isinstance(output, Note | Notice):
        complain(output)
    elif not (isinstance(output, Result) and output.silent):
        print(output, flush=True)


def complain(message: object) -> None:
    print(message, file=sys.stderr, flush=True)


def admit(error: Exception) -> None:
    """Report a fault in lampi itself. The Python API lets it through, with its traceback."""
    complain(f"internal error: {error!r}\nThis is a bug in lampi, not in your program.")


def prepare_streams() -> None:
    """Pipes and files carry UTF-8, as source does. A terminal gets what it can show."""
    codecs.register_error("lampi", _respell)
    for stream in (sys.stdin, sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="lampi")


def _respell(error: UnicodeError) -> tuple[str | bytes, int]:
    if not isinstance(error, UnicodeEncodeError):
        return codecs.replace_errors(error)
    letter = error.object[error.start]
    return _ASCII.get(letter, ascii(letter)[1:-1]), error.start + 1
