"""The reader's choices about what a picture shows."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Options:
    annotations: bool = False  # and implicit arguments
    ends: bool = True
    references: bool = True
    unfolded: frozenset[str] = frozenset()  # the ids of stubs
    width: int = 1000  # pixels; a diagram is folded until it fits, if it can be
    height: int = 800
    columns: int = 60  # characters in a line of source


DEFAULTS = Options()
