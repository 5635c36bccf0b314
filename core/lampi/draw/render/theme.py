"""The colours of every picture, as fixed values and as CSS that follows Jupyter's theme.

An SVG holds the fixed values, so any program can open it. Its style sheet then finds each value
and swaps it for the theme's.
"""

from __future__ import annotations

from dataclasses import dataclass

from lampi.draw.model.picture import Row


@dataclass(frozen=True, slots=True)
class Colour:
    fixed: str
    css: str


def _themed(variable: str, fixed: str) -> Colour:
    return Colour(fixed, f"var(--jp-{variable},{fixed})")


def _mix(colour: Colour, percent: int, base: Colour) -> Colour:
    channels = zip(bytes.fromhex(colour.fixed[1:]), bytes.fromhex(base.fixed[1:]), strict=True)
    mixed = bytes((a * percent + b * (100 - percent)) // 100 for a, b in channels)
    return Colour(f"#{mixed.hex()}", f"color-mix(in srgb,{colour.css} {percent}%,{base.css})")


INK = _themed("content-font-color0", "#111111")
PAPER = _themed("layout-color0", "#ffffff")
MUTED = _mix(INK, 66, PAPER)
RULE = _mix(INK, 28, PAPER)
SHADE = _mix(INK, 6, PAPER)

_BLUE = _themed("brand-color1", "#1976d2")
_ORANGE = _themed("warn-color1", "#f57c00")
_GREEN = _themed("success-color1", "#388e3c")
_VIOLET = Colour("#a347e6", "#a347e6")

REFERENCE = _mix(_BLUE, 80, INK)
END = _mix(INK, 76, PAPER)
NEXT = _mix(_ORANGE, 85, INK)
NEXT_TINT = _mix(_ORANGE, 30, PAPER)
CHANGED = _mix(_GREEN, 80, INK)
CHANGED_TINT = _mix(_GREEN, 24, PAPER)
OPEN = _mix(_VIOLET, 75, INK)
OPEN_TINT = _mix(_VIOLET, 18, PAPER)

COLOURS = (
    *(INK, PAPER, MUTED, RULE, SHADE, REFERENCE, END),
    *(NEXT, NEXT_TINT, CHANGED, CHANGED_TINT, OPEN, OPEN_TINT),
)

FONT = "'DejaVu Sans Mono',Menlo,'Liberation Mono',monospace"

_SWAPS = "".join(
    f'svg.lampi [{paint}="{colour.fixed}"]{{{paint}:{colour.css}}}'
    for colour in COLOURS
    for paint in ("fill", "stroke")
)

# A program that knows only simple CSS would paint a mixed colour black. It skips the `@supports`.
SVG_STYLE = (
    f"svg.lampi{{font-family:{FONT};max-width:100%;height:auto}}"
    "svg.lampi text{white-space:pre;font-variant-ligatures:none}"
    "svg.lampi [data-stub]{cursor:pointer}"
    f"@supports (color:{MUTED.css}){{{_SWAPS}}}"
)

CSS = f"""
pre.lampi-source{{font:max(14px,1em)/1.5 {FONT}!important;white-space:pre-wrap;
overflow-wrap:anywhere;word-break:normal!important;margin:0!important;
background:none!important;color:{INK.css};font-variant-ligatures:none}}
.lampi-changed{{background:{CHANGED_TINT.css};font-style:normal}}
.lampi-next{{background:{NEXT_TINT.css};font-weight:bold;text-decoration:none!important;
border-bottom:3px solid {NEXT.css}}}
.lampi-rewritten{{text-decoration:none!important;border-bottom:2px solid {CHANGED.css}}}
pre.lampi-hanging{{padding-left:2ch!important;text-indent:-2ch}}
.lampi-scroll.lampi-abreast{{max-height:380px}}
.lampi-abreast{{display:grid;grid-template-columns:repeat(3,1fr);gap:0 1.5em;margin:1em 0}}
.lampi-note{{color:{MUTED.css}}}
.lampi-columns{{display:flex;flex-wrap:wrap;gap:8px 24px;align-items:flex-start}}
.lampi-columns>*{{max-width:100%}}
.lampi-key{{display:flex;flex-wrap:wrap;gap:0 .5em;color:{MUTED.css}}}
.lampi-key span{{display:flex;align-items:center}}
.lampi-key svg.lampi{{width:4.5em;margin:0}}
.lampi-scroll{{max-height:640px;overflow:auto}}
table.lampi-table{{margin:4px 0!important;font-size:14px!important;table-layout:auto!important}}
.lampi-trace td{{vertical-align:baseline!important}}
.lampi-trace td:nth-child(-n+2){{width:1%}}
.lampi-trace td:nth-child(3){{width:32%}}
"""


_TINTS = {"next": NEXT_TINT, "open": OPEN_TINT, "title": SHADE}


def tint_of(row: Row) -> Colour | None:
    return _TINTS.get(row.mark, CHANGED_TINT if row.changed else None)
