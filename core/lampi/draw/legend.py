"""The key to a diagram."""

from __future__ import annotations

from lampi.draw import pen, theme
from lampi.draw.markup import svg_element
from lampi.draw.picture import FOLDED, Kind
from lampi.draw.shapes import SMALL

_COLUMN, _LINE = 190, 20
_PER_LINE = 4


def _line(kind: Kind) -> str:
    return pen.line(kind, "M6 7H32") + pen.tip(kind, 5 if kind == "owns" else 1, 7)


def _swatch(fill: theme.Colour, width: int = 30, border: theme.Colour | None = None) -> str:
    return pen.rectangle(2, 1, width, 12, fill, border, 2)


def _sign(sign: str, colour: theme.Colour = theme.INK) -> str:
    return pen.text(sign, 17, 7, SMALL, colour, anchor="middle")


_ENTRIES = {
    "owns a stack": _line("owns"),
    "refers to a binder": _line("reference"),
    "end pointer": _line("end"),
    "reference count": _sign("×2"),
    "next step": _swatch(theme.NEXT_TINT, border=theme.NEXT),
    "just changed": _swatch(theme.CHANGED_TINT) + _swatch(theme.CHANGED, 5),
    "open binder": _swatch(theme.OPEN_TINT) + _sign("λ", theme.OPEN),
    "folded away": _sign(FOLDED),
    "closed binder": _sign("let"),
    "recursive group": _sign("rec"),
    "head": _sign("in"),
    "pending application": _sign("@"),
}


def legend() -> str:
    """An SVG."""
    entries = []
    for place, (meaning, sign) in enumerate(_ENTRIES.items()):
        line, column = divmod(place, _PER_LINE)
        entry = sign + pen.text(meaning, 40, 7, SMALL, theme.MUTED)
        entries.append(pen.group(entry, column * _COLUMN, line * _LINE + 3))
    height = len(_ENTRIES) // _PER_LINE * _LINE
    return svg_element("".join(entries), _PER_LINE * _COLUMN, height, "The key to the diagram")
