"""The record of finished work: the hash of a term, and the result that it had."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from hashlib import sha256

from lampi.errors import LampiError
from lampi.parallel.python_code import foreign_targets, is_portable, module_file
from lampi.store.rebuild import Builder, Names
from lampi.store.slots import Slots, unseal
from lampi.terms import reach
from lampi.terms.core import Term
from lampi.terms.digest import digest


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
