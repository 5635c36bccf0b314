"""The key to a diagram."""

from __future__ import annotations

from lampi.draw.layout.shapes import SMALL
from lampi.draw.model.picture import FOLDED, WAITING, Kind
from lampi.draw.render import svg, theme

_COLUMN, _LINE = 230, 20
_PER_LINE = 4


def _line(kind: Kind) -> str:
    return svg.line(kind, "M16 7H42") + svg.tip(kind, 15 if kind == "owns" else 11, 7)


def _swatch(fill: theme.Colour, width: int = 30, border: theme.Colour | None = None) -> str:
    return svg.rectangle(12, 1, width, 12, fill, border, 2)


def _sign(sign: str, colour: theme.Colour = theme.INK) -> str:
    return svg.text(sign, 27, 7, SMALL, colour, anchor="middle")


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
        entry = sign + svg.text(meaning, 60, 7, SMALL, theme.MUTED)
        entries.append(svg.group(entry, column * _COLUMN, line * _LINE + 3))
    height = len(_ENTRIES) // _PER_LINE * _LINE
    return svg.document("".join(entries), _PER_LINE * _COLUMN, height, "The key to the diagram")
