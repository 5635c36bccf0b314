"""Where the Python code lies that a term's foreign functions call."""

from __future__ import annotations

import sys
from pathlib import Path

from lampi.terms import reach
from lampi.terms.core import Term


def is_portable(target: str) -> bool:
    """Whether another process can find a foreign function. `Session.define` gives it no module."""
    return not target.startswith(":")


def module_file(target: str) -> Path | None:
    """The file of the Python module that a foreign function was found in."""
    file = getattr(sys.modules.get(target.partition(":")[0]), "__file__", None)
    return Path(file) if file else None


def foreign_targets(term: Term) -> list[str]:
    return sorted({each.foreign for each in reach.primitives(term) if each.foreign is not None})


def is_users(target: str) -> bool:
    """Whether a foreign function is the user's own, and not from an installed package."""
    return not is_portable(target) or _user_file(target) is not None


def user_files(program: Term) -> dict[str, str]:
    return {target: file for target in foreign_targets(program) if (file := _user_file(target))}


def _user_file(target: str) -> str | None:
    """For a foreign function that is not installed, a path beside which its module lies."""
    file = module_file(target.partition(":")[0].partition(".")[0])
    if file is None or any(map(file.is_relative_to, (sys.prefix, sys.base_prefix))):
        return None
    return str(file.parent if file.stem == "__init__" else file)
