"""The record of finished work: the key of a term, and the result that it had."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from lampi.errors import LampiError
from lampi.store.keys import Keys
from lampi.store.rebuild import Builder
from lampi.store.slots import Slots, unseal
from lampi.terms.core import Term


@dataclass(frozen=True, slots=True)
class Record:
    """It only saves time, so its faults stop nothing. What cannot be read is computed again."""

    slots: Slots
    keys: Keys
    builder: Builder
    warn: Callable[[str], None]

    def find(self, key: bytes | None) -> Term | None:
        with suppress(LampiError):
            if key and (sealed := self.slots.read(key)):
                return unseal(sealed, self.builder)
        return None

    def add(self, key: bytes | None, sealed: bytes | None) -> None:
        try:
            if key and sealed:
                self.slots.write(key, sealed)
        except LampiError as error:
            self.warn(f"Finished work is not being recorded. {error.problem}")
