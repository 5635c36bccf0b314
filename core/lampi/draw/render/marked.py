"""Source text with marks on what has just changed, and on the place of the next step."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import Flag, auto
from itertools import groupby

from lampi.draw.model.labels import visible
from lampi.draw.render.markup import escape
from lampi.draw.render.wrapping import rows_of

Range = tuple[int, int]  # as in a slice


class Mark(Flag):
    NONE = 0
    CHANGED = auto()
    NEXT = auto()
    REWRITTEN = auto()  # in the line before
    NOTE = auto()  # a comment of ours


# These tags still show in an untrusted notebook, which drops style sheets.
_TAGS = {
    Mark.CHANGED: '<i class="lampi-changed">{}</i>',
    Mark.NEXT: '<u class="lampi-next">{}</u>',
    Mark.REWRITTEN: '<u class="lampi-rewritten">{}</u>',
    Mark.NOTE: '<span class="lampi-note">{}</span>',
}
_CENTRES = Mark.NEXT, Mark.CHANGED, Mark.REWRITTEN
_LONGEST_WORD = 12
_INDENTATION = re.compile(r"\n *")


@dataclass(frozen=True, slots=True)
class Marked:
    characters: str
    marks: tuple[Mark, ...]  # one for each

    def __add__(self, other: Marked) -> Marked:
        return Marked(self.characters + other.characters, self.marks + other.marks)

    def __getitem__(self, part: slice) -> Marked:
        return Marked(self.characters[part], self.marks[part])

    def __len__(self) -> int:
        return len(self.characters)

    @property
    def text(self) -> str:
        return visible(self.characters)

    @property
    def spans(self) -> str:
        """The same text as HTML."""
        pieces = []
        for text, marks in self.runs():
            piece = escape(text)
            for mark in marks:
                piece = _TAGS[mark].format(piece)
            pieces.append(piece)
        return "".join(pieces)

    @property
    def block(self) -> str:
        """It needs the style sheet `theme.CSS`."""
        return f'<pre class="lampi-source">{self.spans}</pre>'

    def runs(self) -> Iterator[tuple[str, Mark]]:
        start = 0
        for marks, run in groupby(self.marks):
            end = start + len(list(run))
            yield self.characters[start:end], marks
            start = end

    def marking(self, mark: Mark, ranges: Iterable[Range]) -> Marked:
        """The indentation of lines gets no marks."""
        marks = list(self.marks)
        for start, end in ranges:
            marks[start:end] = [each | mark for each in marks[start:end]]
        for indentation in _INDENTATION.finditer(self.characters):
            marks[slice(*indentation.span())] = [Mark.NONE] * len(indentation[0])
        return Marked(self.characters, tuple(marks))

    def fitted(self, columns: int, rows: int) -> list[Marked]:
        """As many lines as there is room for, around the place of the next step or the last."""
        around = next((each for each in _CENTRES if any(each & m for m in self.marks)), Mark.NEXT)
        length = columns * rows
        while len(lines := self.cropped(length, around).wrapped(columns)) > rows and length > 0:
            length -= 4
        return lines[:rows]

    def cropped(self, length: int, around: Mark = Mark.NEXT) -> Marked:
        """About `length` characters, around the first that has a certain mark."""
        centre = next((place for place, marks in enumerate(self.marks) if marks & around), 0)
        start = max(0, min(centre - length // 3, len(self) - length))
        start, end = self._word_near(start, 1), self._word_near(start + length, -1)
        return plain("…" * (start > 0)) + self[start:end] + plain("…" * (end < len(self)))

    def _word_near(self, place: int, direction: int) -> int:
        """The edge of a word, if there is one close by."""
        near = range(place, place + direction * _LONGEST_WORD, direction)
        text = self.characters
        if 0 < place < len(text):
            return next((n + (direction < 0) for n in near if text[n : n + 1] == " "), place)
        return place

    def wrapped(self, columns: int) -> list[Marked]:
        return [self[start:end] for start, end in rows_of(self.characters, columns)]


def plain(text: str, mark: Mark = Mark.NONE) -> Marked:
    return Marked(text, (mark,) * len(text))


def marked(text: str, changed: Iterable[Range] = (), next: Iterable[Range] = ()) -> Marked:
    return plain(text).marking(Mark.CHANGED, changed).marking(Mark.NEXT, next)
