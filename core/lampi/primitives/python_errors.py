"""Run a user's Python code, so that whatever goes wrong in it is a lampi error."""

from __future__ import annotations

import os
import traceback
from collections.abc import Iterator
from contextlib import contextmanager

from lampi.errors import LampiError
from lampi.host.recursion import ordinary_recursion


@contextmanager
def python_code(doing: str) -> Iterator[None]:
    """`doing` starts the message. An interrupt passes through.

    The engines and the checker allow millions of frames. Other code may recurse through C, where
    that would crash the process, so it gets an ordinary allowance.
    """
    try:
        with ordinary_recursion():
            yield
    except LampiError:
        raise
    except (Exception, SystemExit) as error:
        told = "".join(traceback.format_exception_only(error)).strip()
        problem = f"{doing} failed in Python with {told.encode(errors='replace').decode()}"
        raise LampiError("runtime", problem, hints=_where(error)) from error


def _where(error: BaseException) -> list[str]:
    """The first function outside lampi that the error passed through, which the user may own."""
    for frame, line in traceback.walk_tb(error.__traceback__):
        path = frame.f_code.co_filename
        ours = frame.f_globals.get("__name__", "").partition(".")[0] in ("lampi", "importlib")
        if not ours and os.path.isfile(path):
            return [f"See {os.path.basename(path)}, line {line}."]
    return []
