"""Whether this Python runs in a browser, where there are no other processes."""

from __future__ import annotations

import sys

from lampi.errors import LampiError

IN_BROWSER = sys.platform == "emscripten"


def require_installation(feature: str) -> None:
    if IN_BROWSER:
        raise LampiError("runtime", f"{feature} needs an installed lampi: a browser cannot do it.")
