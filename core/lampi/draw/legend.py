"""The key to a diagram."""

from __future__ import annotations

from lampi.draw import pen, theme
from lampi.draw.markup import svg_element
from lampi.draw.picture import FOLDED, WAITING, Kind
from lampi.draw.shapes import SMALL

_COLUMN, _LINE = 230, 20
_PER_LINE = 4


def _line(kind: Kind) -> str:
    return pen.line(kind, "M16 7H42") + pen.tip(kind, 15 if kind == "owns" else 11, 7)


def _swatch(fill: theme.Colour, width: int = 30, border: theme.Colour | None = None) -> str:
    return pen.rectangle(12, 1, width, 12, fill, border, 2)


def _sign(sign: str, colour: theme.Colour = theme.INK) -> str:
    return pen.text(sign, 27, 7, SMALL, colour, anchor="middle")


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
    "not needed so far": _sign("not yet"),
    "needs the next step": _sign(WAITING, theme.NEXT),
    "second binder named x": _sign("x₂"),
    "the kind of head": _sign("Var"),
}


def legend() -> str:
    """An SVG."""
    entries = []
    for place, (meaning, sign) in enumerate(_ENTRIES.items()):
        line, column = divmod(place, _PER_LINE)
        entry = sign + pen.text(meaning, 60, 7, SMALL, theme.MUTED)
        entries.append(pen.group(entry, column * _COLUMN, line * _LINE + 3))
    height = len(_ENTRIES) // _PER_LINE * _LINE
    return svg_element("".join(entries), _PER_LINE * _COLUMN, height, "The key to the diagram")
