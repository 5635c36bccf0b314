"""lampi: the lazy, dependently typed λΠ calculus on a stack machine."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from lampi.errors import LampiError

if TYPE_CHECKING:
    from lampi.outputs import Result
    from lampi.session import Session

__all__ = ["LampiError", "Result", "Session"]

_HOMES = {"Result": "lampi.outputs", "Session": "lampi.session"}


def __getattr__(name: str) -> object:
    """Import the API on first use, so that a worker that needs only an engine loads no parser."""
    if name not in _HOMES:
        raise AttributeError(f"module 'lampi' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
