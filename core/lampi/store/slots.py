"""A table on disk from keys to terms, for checkpoints and for the results of parallel work.

Each entry, a slot, is one file that holds its whole term: `seal` makes its bytes. So a slot is
replaced in a single write, and deleting it frees all that it holds.
"""

from __future__ import annotations

from lampi.host.memory import collector_paused
from lampi.store.encoding import pack, unpack
from lampi.store.folder import Folder
from lampi.store.objects import fan_out
from lampi.store.rebuild import Builder, ill_formed
from lampi.terms.core import Term
from lampi.terms.digest import form

CHECKPOINTS = "checkpoints"  # the latest state of each unfinished evaluation
FINISHED = "finished"  # the results of parallel work

_HASH_BYTES = 32


@collector_paused()
def seal(term: Term) -> bytes:
    """A term's hash, and then one object that holds all of it."""
    whole = form(term)
    return whole.digest + pack(whole)


@collector_paused()
def unseal(data: bytes, builder: Builder) -> Term:
    whole = unpack(data[:_HASH_BYTES], data[_HASH_BYTES:])
    if (term := builder.term(whole)) is None:
        raise ill_formed(whole, "it is empty")
    return term


class Slots:
    """Sealed terms, by key."""

    def __init__(self, folder: Folder, directory: str) -> None:
        self._folder = folder
        self._directory = directory

    def read(self, key: bytes) -> bytes | None:
        return self._folder.read(fan_out(self._directory, key))

    def write(self, key: bytes, sealed: bytes) -> None:
        self._folder.write(fan_out(self._directory, key), sealed)

    def remove(self, key: bytes) -> None:
        self._folder.remove(fan_out(self._directory, key))

    def location(self, key: bytes) -> str:
        return f"{self._folder.location}/{fan_out(self._directory, key)}"

    def sizes(self) -> list[int]:
        return list(self._folder.sizes(self._directory).values())

    def clear(self) -> None:
        self._folder.remove(self._directory)
