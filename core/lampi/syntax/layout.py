"""Finds where each item of a cell starts and ends, and its doc comment, without parsing it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from lampi.errors import Source, Span
from lampi.syntax.characters import (
    CHARACTER,
    COMMENT_START,
    DASH,
    LINE_COMMENT,
    NAME_PART,
    SPACES,
    STRING,
    comment_end,
    width,
)

COMMAND = re.compile(rf"(?P<mark>%%?|:(?=[a-z]))(?P<name>{NAME_PART}*)")

# A piece of code runs to the next comment or line end. Strings may hold what looks like either.
_PIECE = re.compile(
    rf"""[{SPACES}]*+(?:
      (?P<line>\n[{SPACES}]*)
    | {LINE_COMMENT}
    | (?P<comment>{COMMENT_START})
    | (?P<code>(?:[^-−{{"'\n]++|{STRING}|{CHARACTER}|"[^\n]*+|(?!{DASH}{DASH}|{COMMENT_START}).)++)
    | \Z)""",
    re.VERBOSE,
)
_INDENTATION = re.compile(f"[{SPACES}]*")
_GOES_ON = re.compile(rf"[|=]|(?:in|then|else|where)(?!{NAME_PART})")
_STRING = re.compile(rf'{STRING}|{CHARACTER}|".*')


@dataclass(slots=True)
class _Line:
    """The code of a line, with all that must go on with it whatever the margin is."""

    indentation: int
    start: int
    end: int


def split(source: Source) -> Iterator[Span]:
    """The items of a cell or file, with no space or comment at either end."""
    return split_span(Span(source, 0, len(source.text)))


def split_span(span: Span) -> Iterator[Span]:
    lines = _lines(span)
    margin = min((line.indentation for line in lines), default=0)
    starts = [place for place, line in enumerate(lines) if place == 0 or line.indentation == margin]
    for first, following in zip(starts, [*starts[1:], len(lines)], strict=False):
        if span.source.text.startswith("%%", lines[first].start):
            yield Span(span.source, lines[first].start, lines[-1].end)
            return
        yield Span(span.source, lines[first].start, lines[following - 1].end)


def trim(span: Span) -> Span:
    """`span` with no space or comment at either end."""
    lines = _lines(span)
    start, end = (lines[0].start, lines[-1].end) if lines else (span.end, span.end)
    return Span(span.source, start, end)


def _lines(span: Span) -> list[_Line]:
    text, position = span.source.text, span.start
    lines: list[_Line] = []
    depth = 0
    indentation: int | None = _indentation(text, position)  # None once the line has had code
    while position < span.end and (piece := _PIECE.match(text, position, span.end)):
        kind, position = piece.lastgroup, piece.end()
        if kind == "line":
            indentation = width(piece[kind][1:])
        elif kind is not None:
            start, code = piece.start(kind), piece[kind]
            if kind == "comment":
                if after := comment_end(text, start, span.end):
                    position = after
                    continue
                code, position = text[start : span.end], span.end  # for the scanner to report
            end = start + len(code.rstrip() or code)
            if indentation is None or depth > 0 or (lines and _GOES_ON.match(code)):
                lines[-1].end = end
            else:
                lines.append(_Line(indentation, start, end))
            indentation, depth = None, max(0, depth + _brackets_opened(code))
    return lines


def _indentation(text: str, position: int) -> int:
    """That of the line on which `position` lies."""
    spaces = _INDENTATION.match(text, text.rfind("\n", 0, position) + 1)
    return width(spaces[0]) if spaces else 0


def _brackets_opened(code: str) -> int:
    count = (_STRING.sub("", code) if '"' in code or "'" in code else code).count
    return count("(") + count("[") + count("{") - count(")") - count("]") - count("}")


def doc_above(span: Span) -> str:
    """The comments directly above the line that `span` starts, without their marks."""
    text = span.source.text
    end = text.rfind("\n", 0, span.start)
    if end < 0 or text[end : span.start].strip() not in ("", "|", "="):
        return ""
    lines: list[str] = []
    while end >= 0:
        start = text.rfind("\n", 0, end)
        line = text[start + 1 : end].strip()
        if line.startswith("--"):
            lines.append(line.lstrip("-").removeprefix(" ").removeprefix("|").removeprefix(" "))
        elif line.endswith("-}") and not lines:
            return _block_ending(text, end)
        else:
            break
        end = start
    return "\n".join(reversed(lines)).strip()


def _block_ending(text: str, end: int) -> str:
    """The comment that ends the line before `end`, if no code stands in front of it."""
    start = max(0, text.rfind("{-", 0, end))
    if text[text.rfind("\n", 0, start) + 1 : start].strip():
        return ""
    inside = text[start:end].rstrip()[2:-2].strip().removeprefix("|")
    return "\n".join(line.strip() for line in inside.split("\n"))
