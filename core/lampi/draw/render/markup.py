"""Small pieces of HTML, in which a user's text stays text."""

from __future__ import annotations

import html
from base64 import b64encode

from lampi.draw.model.labels import visible
from lampi.draw.render.theme import CSS, SVG_STYLE

# An untrusted notebook drops style sheets and the tags of an SVG, though not the SVG's text.
_IF_TRUSTED = (
    "<style>.lampi-trusted{display:block!important}.lampi-untrusted{display:none!important}</style>"
)


def escape(text: str) -> str:
    return html.escape(visible(text))


def unstyled(svg: str) -> str:
    """`svg` without its style sheet, for a page that has one for all its pictures."""
    return svg.replace(f"<style>{SVG_STYLE}</style>", "")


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
