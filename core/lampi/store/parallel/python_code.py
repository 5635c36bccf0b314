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


def user_files(program: Term) -> dict[str, str]:
    """For each foreign function that is not installed, a path beside which its module lies."""
    files = {}
    for target in foreign_targets(program):
        file = module_file(target.partition(":")[0].partition(".")[0])
        if file and not any(map(file.is_relative_to, (sys.prefix, sys.base_prefix))):
            files[target] = str(file.parent if file.stem == "__init__" else file)
    return files
