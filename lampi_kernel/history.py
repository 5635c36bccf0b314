"""The cells that this kernel has run, as a `history_request` asks for them."""

from __future__ import annotations

from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from typing import Any

_SESSION = 1  # nothing is kept from one kernel to the next


@dataclass(frozen=True, slots=True)
class Entry:
    count: int
    code: str
    result: str | None


@dataclass
class History:
    entries: list[Entry] = field(default_factory=list)

    def answer(self, request: dict[str, Any]) -> list[tuple[int, int, object]]:
        return [
            (_SESSION, each.count, (each.code, each.result) if request.get("output") else each.code)
            for each in self._select(request)
        ]

    def _select(self, request: dict[str, Any]) -> list[Entry]:
        found, kind = self.entries, request.get("hist_access_type")
        if kind == "range":
            if request.get("session") not in (None, 0, _SESSION):  # 0 is the present one
                return []
            lines = range(request.get("start") or 0, request.get("stop") or len(found) + 1)
            return [each for each in found if each.count in lines]
        if kind == "search":
            pattern = (request.get("pattern") or "*").replace("[", "[[]")  # only * and ? are wild
            found = [each for each in found if fnmatchcase(each.code, pattern)]
            if request.get("unique"):
                latest = {each.code: each for each in found}
                found = [each for each in found if latest[each.code] is each]
        wanted = request.get("n")
        return found if wanted is None else found[max(0, len(found) - wanted) :]
