"""The bound names around the unchecked expression that is being translated."""

from __future__ import annotations

from dataclasses import dataclass

from lampi.check.untyped.shapes import UNKNOWN, Shape
from lampi.terms.core import Var


@dataclass(frozen=True, slots=True)
class Local:
    level: int  # the number of binders outside its own
    shape: Shape
    in_pattern: bool = False


class Locals:
    """Every operation takes constant time, however many binders there are."""

    def __init__(self) -> None:
        self._depth = 0
        self._meanings: dict[str, list[Local]] = {}
        self._named: list[str] = []

    def lookup(self, name: str) -> Local | None:
        meanings = self._meanings.get(name)
        return meanings[-1] if meanings else None

    def variable(self, local: Local) -> Var:
        return Var(self._depth - 1 - local.level)

    def bind(self, name: str, shape: Shape = UNKNOWN) -> Local:
        """Go under one more binder."""
        local = Local(self._depth, shape)
        self._depth += 1
        self.alias(name, local)
        return local

    def alias(self, name: str, local: Local) -> None:
        """Give a name to a binder that is already there, as a pattern does."""
        if name != "_":
            self._meanings.setdefault(name, []).append(local)
            self._named.append(name)

    def mark(self) -> tuple[int, int]:
        return self._depth, len(self._named)

    def leave(self, mark: tuple[int, int]) -> None:
        """Undo every `bind` and `alias` since `mark`."""
        self._depth, named = mark
        while len(self._named) > named:
            self._meanings[self._named.pop()].pop()
