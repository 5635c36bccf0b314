"""The elements that every SVG is made of, and the look of each kind of line."""

from __future__ import annotations

from lampi.draw.model.picture import Kind
from lampi.draw.render import theme
from lampi.draw.render.markup import escape
from lampi.draw.render.theme import Colour

_STROKES: dict[Kind, str] = {
    "owns": f'stroke="{theme.INK.fixed}" stroke-width="2"',
    "end": f'stroke="{theme.END.fixed}" stroke-width="2.4" stroke-dasharray="0 4.5" '
    'stroke-linecap="round"',
    "reference": f'stroke="{theme.REFERENCE.fixed}" stroke-width="1.7" stroke-dasharray="5 2.5"',
}


def text(
    content: str,
    x: float,
    y: float,
    size: int,
    colour: Colour = theme.INK,
    *,
    anchor: str = "",
    bold: bool = False,
) -> str:
    """`y` is the middle of the line."""
    if not content:
        return ""
    extra = f' text-anchor="{anchor}"' * bool(anchor) + ' font-weight="bold"' * bold
    return (
        f'<text x="{x:g}" y="{round(y + size * 0.35):g}" font-size="{size}" '
        f'fill="{colour.fixed}"{extra}>{escape(content)}</text>'
    )


def rectangle(
    x: float,
    y: float,
    width: float,
    height: float,
    fill: Colour | None,
    border: Colour | None = None,
    thickness: float = 1,
    radius: int = 0,
) -> str:
    paint = f'fill="{fill.fixed if fill else "none"}"' + f' rx="{radius}"' * bool(radius)
    if border:
        paint += f' stroke="{border.fixed}" stroke-width="{thickness:g}"'
    return f'<rect x="{x:g}" y="{y:g}" width="{width:g}" height="{height:g}" {paint}/>'


def stroke(path: str, colour: Colour, thickness: float = 1) -> str:
    return f'<path d="{path}" fill="none" stroke="{colour.fixed}" stroke-width="{thickness:g}"/>'


def line(kind: Kind, path: str) -> str:
    return f'<path class="{kind}" d="{path}" fill="none" {_STROKES[kind]}/>'


def tip(kind: Kind, x: float, y: float, *, leftwards: bool = True) -> str:
    """The dot where ownership starts, or the point of an arrow."""
    if kind == "owns":
        return dot(x, y, theme.INK)
    colour = theme.END if kind == "end" else theme.REFERENCE
    point = arrow(x, y, colour, leftwards=leftwards, hollow=kind == "end")
    return group(point, attributes=f'class="{kind}"')


def arrow(
    x: float, y: float, colour: Colour, *, leftwards: bool = False, hollow: bool = False
) -> str:
    paint = f'fill="{colour.fixed}"'
    if hollow:
        paint = f'fill="{theme.PAPER.fixed}" stroke="{colour.fixed}" stroke-width="1.3"'
    return f'<path d="M{x:g} {y:g}l{9 if leftwards else -9} -3.5v7z" {paint}/>'


def dot(x: float, y: float, colour: Colour) -> str:
    return f'<circle cx="{x:g}" cy="{y:g}" r="3.5" fill="{colour.fixed}"/>'


def curve(*points: tuple[float, float]) -> str:
    """Path data: two control points, then where the curve ends."""
    return "C" + " ".join(f"{x:g} {y:g}" for x, y in points)


def group(body: str, x: float = 0, y: float = 0, attributes: str = "") -> str:
    moved = f' transform="translate({x:g} {y:g})"' if x or y else ""
    return f"<g{moved}{attributes and ' '}{attributes}>{body}</g>"


def document(body: str, width: float, height: float, label: str) -> str:
    """An SVG that works both inline and as a file."""
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" class="lampi" role="img" '
        f'aria-label="{escape(label)}" width="{width:g}" height="{height:g}" '
        f'viewBox="0 0 {width:g} {height:g}" font-family="monospace">'
        f"<style>{theme.SVG_STYLE}</style>"
        f'<rect width="100%" height="100%" fill="{theme.PAPER.fixed}"/>{body}</svg>'
    )
