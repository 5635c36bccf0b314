"""Places in source text, the one kind of error that reaches a user, and interrupts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

Kind = Literal["syntax", "scope", "type", "runtime", "limit", "store"]

_EXCERPT_WIDTH = 100


@dataclass(frozen=True, slots=True)
class Source:
    """The text of a cell or file, with `\\n` line ends. A cell has no name."""

    text: str = field(repr=False)
    name: str | None = None


@dataclass(slots=True, unsafe_hash=True)
class Span:
    """A run of code points in a source. It never changes; freezing it would slow the parser."""

    source: Source
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    @property
    def line(self) -> int:
        return self.source.text.count("\n", 0, self.start) + 1

    @property
    def column(self) -> int:
        return self.start - self.source.text.rfind("\n", 0, self.start)

    def place(self) -> str:
        prefix = f"{self.source.name}, " if self.source.name else ""
        return f"{prefix}line {self.line}, column {self.column}"

    def excerpt(self) -> str:
        """The span's first line, and under it a line with carets that mark the span."""
        line = self.source.text[self.start - self.column + 1 :].partition("\n")[0]
        offset = self.column - 1
        if offset > _EXCERPT_WIDTH * 3 // 4:
            line, offset = "…" + line[offset - _EXCERPT_WIDTH // 2 :], _EXCERPT_WIDTH // 2 + 1
        if len(line) > _EXCERPT_WIDTH:
            line = line[:_EXCERPT_WIDTH] + "…"
        carets = "^" * max(1, min(self.end - self.start, len(line) - offset))
        gutter = str(self.line)
        line = line.replace("\t", " ")
        return f"  {gutter} | {line}\n  {' ' * len(gutter)} | {' ' * offset}{carets}"


@dataclass(frozen=True, slots=True)
class Culprit:
    """The user's definition that a run stopped in. One loaded from a store has no `span`."""

    name: str
    span: Span | None

    def __str__(self) -> str:
        if self.span is None:
            return f"in {self.name}"
        file = f"{self.span.source.name}, " if self.span.source.name else ""
        text = self.span.excerpt().partition("\n")[0]
        return f"in {self.name}, defined at {file}line {self.span.line}\n{text}"


class Stop(BaseException):
    """An error or an interrupt. The engine that it passes through says how far the run had come."""

    culprit: Culprit | None = None  # see `terms/blame.py`
    partial: str | None = None  # the finished part of the result, such as `[12, 6, …]`

    def with_details(self, text: str) -> str:
        """`text`, and then whichever of those two is known."""
        partial = self.partial and f"result so far: {self.partial}"
        return "\n".join(str(line) for line in (text, self.culprit, partial) if line)


class Interrupted(Stop, KeyboardInterrupt):
    """What an engine raises in place of a plain `KeyboardInterrupt`."""


def interrupt_report(interrupt: KeyboardInterrupt, heading: str = "Interrupted.") -> str:
    return interrupt.with_details(heading) if isinstance(interrupt, Stop) else heading


class LampiError(Stop, Exception):
    """Any failure of a lampi program: its kind, its place, and what went wrong in words."""

    def __init__(
        self,
        kind: Kind,
        problem: str,
        span: Span | None = None,
        expected: str | None = None,
        found: str | None = None,
        hints: Sequence[str] = (),
    ) -> None:
        super().__init__(kind, problem, span, expected, found, tuple(hints))
        self.kind = kind
        self.problem = problem
        self.span = span
        self.expected = expected
        self.found = found
        self.hints = tuple(hints)

    @property
    def message(self) -> str:
        lines = [self.problem]
        if self.expected is not None:
            lines.append(f"  expected: {self.expected}")
        if self.found is not None:
            lines.append(f"     found: {self.found}")
        return "\n".join([*lines, *(f"hint: {hint}" for hint in self.hints)])

    @property
    def line(self) -> int:
        return self.span.line if self.span else 1

    @property
    def column(self) -> int:
        return self.span.column if self.span else 1

    def at(self, span: Span) -> LampiError:
        """This error, placed at `span` unless it has a place already."""
        self.span = self.span or span
        return self

    def __str__(self) -> str:
        where = f" at {self.span.place()}\n{self.span.excerpt()}\n" if self.span else ": "
        return self.with_details(f"{self.kind} error{where}{self.message}")
