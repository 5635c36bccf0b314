"""The keys of finished work and of checkpoints: hashes of all that a term's value depends on."""

from __future__ import annotations

from functools import cache
from hashlib import sha256
from pathlib import Path

from lampi.primitives.foreign import foreign_calls
from lampi.primitives.sources import digest_texts, read_texts
from lampi.terms.core import Term
from lampi.terms.digest import digest


@cache
def lampi_version() -> bytes:
    """The hash of lampi's source, since a fix to a primitive need not change a version number."""
    return digest_texts(read_texts([Path(__file__).parents[1]]))


class Keys:
    """For a program, and for the terms that come up as it is evaluated."""

    def __init__(self, program: Term) -> None:
        self._calls = foreign_calls(program)
        loaded = {each.code for each in self._calls if each.code}
        self.edited = {code for code in loaded if code.is_edited()}
        self.code = {code.module: code for code in loaded - self.edited}

    def key(self, term: Term, settings: str = "") -> bytes | None:
        """None if the term calls Python code that no other process would find as it is here."""
        versions = {}
        for call in foreign_calls(term) if self._calls else ():
            if call.code is None or call.code != self.code.get(call.code.module):
                return None
            versions[call.code.module] = call.code.version
        parts = digest(term), digest_texts(versions), lampi_version(), settings.encode()
        return sha256(b"".join(parts)).digest()
