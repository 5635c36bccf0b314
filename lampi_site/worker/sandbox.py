"""Keeps code from a link away from Python, through which it could reach all that the site stores.

The page gives such a kernel none of the visitor's files, and saves none for it.
"""

from __future__ import annotations

import os
import sys
from pathlib import Path
from typing import Any

from lampi.errors import LampiError

_HINT = "If you trust this code, press Allow at the top of the page."


def enter(scratch: Path) -> None:
    """From now on `foreign` is refused. So is a write outside `scratch`, since it could replace a
    module that lampi has yet to import. Python has no way to remove an audit hook."""

    def audit(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "lampi.foreign":
            raise LampiError("runtime", "Code from a link may not call Python.", hints=[_HINT])
        if event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR):
            path = arguments[0]
            if not Path(path).resolve().is_relative_to(scratch):
                problem = f'Code from a link may not write "{path}", which is outside its folder.'
                raise LampiError("runtime", problem, hints=[_HINT])

    sys.addaudithook(audit)
