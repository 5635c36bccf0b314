"""The limits that turn runaway work into a `limit` error. `%set` changes each by its name."""

from __future__ import annotations

from dataclasses import dataclass, field, fields

from lampi.errors import LampiError


def _limit(default: int, counts: str) -> int:
    return field(default=default, metadata={"counts": counts})


@dataclass(frozen=True, slots=True)
class Limits:
    source: int = _limit(10_000_000, "characters in a cell or file")
    nesting: int = _limit(50_000, "levels of nesting in source")
    fuel: int = _limit(4_000_000, "units of work in checking one declaration")
    depth: int = _limit(4_000_000, "evaluations that wait for one another")
    stacks: int = _limit(6_000_000, "stacks or values alive at once")
    items: int = _limit(1_000, "printed elements of a list")
    size: int = _limit(250_000, "printed parts of a result")
    output: int = _limit(200_000, "characters that one notebook cell may print")
    steps: int = _limit(100_000, "steps before the stepper asks whether to go on")

    def exceeded(self, name: str) -> LampiError:
        """The error for work that went past the limit called `name`."""
        value = getattr(self, name)
        return LampiError(
            "limit",
            f"This went past the limit of {value:,} {MEANINGS[name]}.",
            hints=[f"If the work does end, raise the limit: %set {name} {value * 2}"],
        )


MEANINGS: dict[str, str] = {limit.name: limit.metadata["counts"] for limit in fields(Limits)}
