"""The key to a diagram."""

from __future__ import annotations

from functools import cache

from lampi.draw.layout.shapes import SMALL
from lampi.draw.model.picture import FOLDED, WAITING, Kind
from lampi.draw.render import svg, theme
from lampi.draw.render.markup import unstyled

_SHORT = 6  # entries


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
    "next step": _swatch(theme.NEXT_TINT, border=theme.NEXT),
    "just changed": _swatch(theme.CHANGED_TINT) + _swatch(theme.CHANGED, 5),
    "folded away": _sign(FOLDED),
    "reference count": _sign("×2"),
    "open binder": _swatch(theme.OPEN_TINT) + _sign("λ", theme.OPEN),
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
    """HTML that needs the style sheets `theme.CSS` and `theme.SVG_STYLE`."""
    return _key(0, len(_ENTRIES))


def short_legend() -> str:
    """One line, for what a diagram shows without words."""
    return _key(0, _SHORT)


def rest_of_legend() -> str:
    return _key(_SHORT, len(_ENTRIES))


@cache
def _key(start: int, stop: int) -> str:
    entries = "".join(
        f"<span>{unstyled(svg.document(sign, 54, 14, ''))}{meaning}</span>"
        for meaning, sign in list(_ENTRIES.items())[start:stop]
    )
    return f'<div class="lampi-key" role="img" aria-label="The key to the diagram">{entries}</div>'
