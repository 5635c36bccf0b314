"""Objects in a folder, laid out as git lays them out: `objects/ab/cdef…` for the hash `abcdef…`."""

from __future__ import annotations

import re

from lampi.errors import LampiError
from lampi.store.encoding import decode, encode, kind_of
from lampi.store.folder import Folder
from lampi.terms.digest import Form

_DIRECTORY = "objects"
_HASH = re.compile(r"[0-9a-f]{64}")


def fan_out(directory: str, digest: bytes) -> str:
    return f"{directory}/{digest[:1].hex()}/{digest[1:].hex()}"


class Objects:
    def __init__(self, folder: Folder) -> None:
        self._folder = folder

    def put(self, form: Form) -> None:
        """Store a form. Its own object comes last, so whoever finds that finds all the rest.

        A file that differs is damaged or has other bound names, and is replaced.
        """
        for digest, data in encode(form):
            path = fan_out(_DIRECTORY, digest)
            if self._folder.read(path) != data:
                self._folder.write(path, data)

    def get(self, digest: bytes) -> Form:
        return decode(digest, self._read, {})

    def kind(self, digest: bytes) -> str | None:
        """The kind of node that an object says it is, or None if it cannot be read."""
        try:
            return kind_of(digest, self._read(digest))
        except LampiError:
            return None

    def starting_with(self, prefix: str) -> list[bytes]:
        """The hashes that start with some lower-case hexadecimal digits."""
        if _HASH.fullmatch(prefix):
            return [bytes.fromhex(prefix)]
        first = prefix[:2] if len(prefix) > 1 else ""
        paths = self._folder.sizes(f"{_DIRECTORY}/{first}".rstrip("/"))
        names = sorted(first + path.replace("/", "") for path in paths)
        return [bytes.fromhex(n) for n in names if n.startswith(prefix) and _HASH.fullmatch(n)]

    def _read(self, digest: bytes) -> bytes:
        data = self._folder.read(fan_out(_DIRECTORY, digest))
        if data is None:
            raise LampiError(
                "store",
                f"The object {digest.hex()} is missing from the store at {self._folder.location}.",
            )
        return data
