"""Phrases, the printer's pieces of text: their parentheses, and how they break into lines."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from lampi.printing.names import Binder, Pattern
from lampi.terms.notation import ATOM, DEFAULT_FIXITY, OPERATORS, Fixity


class Break:
    """A space, or a new line so much deeper than the line on which its phrase starts.

    In a phrase too long for its line, every break is taken, except that one that `fills` is taken
    only if the next part does not fit.
    """

    __slots__ = ("fills", "indent")

    def __init__(self, indent: int, fills: bool = False) -> None:
        self.indent = indent
        self.fills = fills

    def __len__(self) -> int:
        return 1


class Mark:
    """Asks for the range of the text from here to the end of the phrase."""

    __slots__ = ("key",)

    def __init__(self, key: object) -> None:
        self.key = key

    def __len__(self) -> int:
        return 0


class Phrase:
    """Some parts, and how tightly they hold together."""

    __slots__ = ("ends_in_arm", "form", "hangs", "level", "parts", "size")

    def __init__(self, level: int, *parts: Part, form: str = "") -> None:
        self.form = form  # its first word, or how its operator groups, for the phrase around it
        self.level = level
        self.parts = parts
        self.size: int = sum(map(len, parts))
        last = parts[-1]
        self.ends_in_arm: bool = isinstance(last, Phrase) and last.ends_in_arm
        self.hangs = False  # it is the next link of a chain, and breaks as its parent does

    def __len__(self) -> int:
        return self.size


Part = str | Binder | Pattern | Break | Mark | Phrase

ALIGNED, INDENTED, FILL = Break(0), Break(2), Break(2, fills=True)


def within(level: int, phrase: Phrase) -> Phrase:
    """`phrase`, in parentheses unless it holds together at least as tightly as `level`."""
    return phrase if phrase.level >= level else Phrase(ATOM, "(", phrase, ")")


def joined(phrases: Iterable[Part], *separator: Part) -> list[Part]:
    return [part for phrase in phrases for part in (*separator, phrase)][len(separator) :]


def marked(marks: list[Part], phrase: Phrase) -> Phrase:
    """Marks go inside the phrase: one around it would change how it breaks."""
    if marks:
        phrase.parts = (*marks, *phrase.parts)
    return phrase


def infix(symbol: str, left: Phrase, right: Phrase, fixity: Fixity | None = None) -> Phrase:
    """An operand of the same level needs no parentheses only if it groups the same way."""
    level, grouping = fixity or OPERATORS.get(symbol, DEFAULT_FIXITY)
    left, right = [
        within(level + (side != grouping or each.form not in ("", side)), each)
        for side, each in (("left", left), ("right", right))
    ]
    link = left if grouping == "left" else right
    link.hangs = link.level == level
    return Phrase(level, left, f" {symbol}", FILL, right, form=grouping)


def braces(*parts: Part) -> Phrase:
    """An implicit argument. A minus sign straight after the brace would open a comment."""
    first = parts[0]
    while isinstance(first, Phrase):
        first = _first(first.parts)
    if isinstance(first, str) and first.startswith("-"):
        return Phrase(ATOM, "{(", *parts, ")}")
    return Phrase(ATOM, "{", *parts, "}")


class _Frame(NamedTuple):
    """A phrase that is being written."""

    todo: list[Part]  # last first
    indent: int
    broken: bool
    marks: list[tuple[object, int]]


class _Page:
    """The text so far."""

    def __init__(self, columns: int | None) -> None:
        self.columns = columns
        # Indentation has a bound, or the text of a deep term would be quadratic in its depth.
        self.deepest = max(2, (columns or 0) * 2 // 3)
        self.pieces: list[str] = []
        self.length = self.column = self.indent = 0

    def fits(self, part: Part) -> bool:
        return self.columns is None or self.column + len(part) < self.columns

    def write(self, text: str) -> None:
        self.pieces.append(text)
        self.length += len(text)
        self.column += len(text)

    def new_line(self, indent: int) -> None:
        self.indent = min(indent, self.deepest)
        self.write("\n" + " " * self.indent)
        self.column = self.indent

    def start(self, phrase: Phrase, around: _Frame) -> _Frame:
        """A long let lines up under its keyword, so that its bindings are not taken for others'."""
        todo = [*reversed(phrase.parts)]
        if phrase.hangs:
            return _Frame(todo, around.indent, around.broken, [])
        broken = not self.fits(phrase)
        if not (broken and phrase.form in ("let", "letrec")):
            return _Frame(todo, self.indent, broken, [])
        if self.column > max(self.deepest // 2, self.indent + 4):
            self.new_line(self.indent + 4)
        return _Frame(todo, self.column, broken, [])


def lay_out(phrase: Phrase, columns: int | None) -> tuple[str, dict[object, tuple[int, int]]]:
    """The text, and for each mark the first range that has it."""
    page = _Page(columns)
    ranges: dict[object, tuple[int, int]] = {}
    frames = [_Frame([phrase], 0, False, [])]
    while frames:
        frame = frames[-1]
        if not frame.todo:
            for key, start in frames.pop().marks:
                ranges.setdefault(key, (start, page.length))
            continue
        match part := frame.todo.pop():
            case str():
                page.write(part)
            case Phrase():
                frames.append(page.start(part, frame))
            case Binder() | Pattern():
                page.write(part.name)
            case Mark():
                frame.marks.append((part.key, page.length))
            case Break() if frame.broken and not (part.fills and page.fits(_next_link(frame.todo))):
                page.new_line(frame.indent + part.indent)
            case Break():
                page.write(" ")
    return "".join(page.pieces), ranges


def _next_link(todo: list[Part]) -> Part:
    """The part after a break; of a chain, only its first link."""
    part = _first(reversed(todo))
    return _first(part.parts) if isinstance(part, Phrase) and part.hangs else part


def _first(parts: Iterable[Part]) -> Part:
    return next(part for part in parts if not isinstance(part, Mark))
