"""The record of finished work: the hash of a term, and the result that it had."""

from __future__ import annotations

import sys
from collections.abc import Callable
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

from lampi.errors import LampiError
from lampi.store import reach
from lampi.store.rebuild import Builder, Names
from lampi.store.slots import Slots, unseal
from lampi.terms.core import Term
from lampi.terms.digest import digest


def is_portable(target: str) -> bool:
    """Whether another process can find a foreign function. `Session.define` gives it no module."""
    return not target.startswith(":")


def module_file(target: str) -> Path | None:
    """The file of the Python module that a foreign function was found in."""
    file = getattr(sys.modules.get(target.partition(":")[0]), "__file__", None)
    return Path(file) if file else None


def foreign_targets(term: Term) -> list[str]:
    return sorted({each.foreign for each in reach.primitives(term) if each.foreign is not None})


class Record:
    """It only saves time, so its faults stop nothing. What cannot be read is computed again."""

    def __init__(
        self, slots: Slots, names: Names, program: Term, warn: Callable[[str], None]
    ) -> None:
        self._calls_python = bool(foreign_targets(program))
        self._slots = slots
        self._builder = Builder(names, reach.data_types(program))
        self._warn = warn
        self._sources: dict[str, bytes] = {}

    def key(self, term: Term) -> bytes | None:
        """A term's hash, and that of the Python code that it calls. None if that is unknown."""
        targets = foreign_targets(term) if self._calls_python else []
        if not all(map(is_portable, targets)):
            return None
        if not targets:
            return digest(term)
        return sha256(b"".join([digest(term), *map(self._source, targets)])).digest()

    def _source(self, target: str) -> bytes:
        if target not in self._sources:
            self._sources[target] = b""
            if file := module_file(target):
                with suppress(OSError):
                    self._sources[target] = sha256(file.read_bytes()).digest()
        return self._sources[target]

    def find(self, key: bytes | None) -> Term | None:
        with suppress(LampiError):
            if key and (sealed := self._slots.read(key)):
                return self.unseal(sealed)
        return None

    def unseal(self, sealed: bytes) -> Term:
        return unseal(sealed, self._builder)

    def add(self, key: bytes | None, sealed: bytes | None) -> None:
        try:
            if key and sealed:
                self._slots.write(key, sealed)
        except LampiError as error:
            self._warn(f"Finished work is not being recorded. {error.problem}")
