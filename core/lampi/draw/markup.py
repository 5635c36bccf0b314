"""Small pieces of HTML and SVG, in which a user's text stays text."""

from __future__ import annotations

import html
from base64 import b64encode

from lampi.draw.theme import CSS, PAPER, SVG_STYLE

_STYLE = f"<style>{SVG_STYLE}</style>"

# An untrusted notebook drops style sheets and the tags of an SVG, though not the SVG's text.
_IF_TRUSTED = (
    "<style>.lampi-trusted{display:block!important}.lampi-untrusted{display:none!important}</style>"
)


def visible(text: str) -> str:
    """`text` with an escape for each character that has no glyph, or that XML forbids."""
    if text.isprintable():
        return text
    return "".join(
        each if each.isprintable() or each == "\n" else each.encode("unicode_escape").decode()
        for each in text
    )


def escape(text: str) -> str:
    return html.escape(visible(text))


def shorten(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1].rstrip(" …") + "…"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def svg_element(body: str, width: float, height: float, label: str) -> str:
    """An SVG that works both inline and as a file."""
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" class="lampi" role="img" '
        f'aria-label="{escape(label)}" width="{width:g}" height="{height:g}" '
        f'viewBox="0 0 {width:g} {height:g}" font-family="monospace">{_STYLE}'
        f'<rect width="100%" height="100%" fill="{PAPER.fixed}"/>{body}</svg>'
    )


def unstyled(svg: str) -> str:
    """`svg` without its style sheet, for a page that has one for all its pictures."""
    return svg.replace(_STYLE, "")


def styled(body: str) -> str:
    """A whole output. Its classes stop MathJax from taking `$` and `\\` in it for TeX."""
    return f'<style>{CSS}</style><div class="mathjax_ignore tex2jax_ignore">{body}</div>'


def portable(svg: str, label: str) -> str:
    """HTML that shows `svg` inline where it may, and as an image in an untrusted notebook."""
    return trusted_or(svg, image(svg, label))


def trusted_or(trusted: str, untrusted: str) -> str:
    return (
        f'{_IF_TRUSTED}<div class="lampi-trusted" style="display:none">{trusted}</div>'
        f'<div class="lampi-untrusted">{untrusted}</div>'
    )


def image(svg: str, label: str) -> str:
    data = b64encode(unstyled(svg).encode()).decode()
    return f'<img alt="{escape(label)}" src="data:image/svg+xml;base64,{data}">'
