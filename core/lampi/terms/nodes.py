"""The class decorator for the nodes of core terms and of the surface tree."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeVar, dataclass_transform

_Node = TypeVar("_Node")


@dataclass_transform(frozen_default=True, eq_default=False)
def immutable(cls: type[_Node]) -> type[_Node]:
    """A slotted dataclass that is frozen, and compared by identity.

    It is mypy that keeps it frozen. Python's own guard makes a node four times as slow to build.
    """
    return dataclass(slots=True, eq=False)(cls)
