"""Small pieces of the text that pictures are labelled with."""

from __future__ import annotations


def visible(text: str) -> str:
    """`text` with an escape for each character that has no glyph, or that XML forbids."""
    if text.isprintable():
        return text
    return "".join(
        each if each.isprintable() or each == "\n" else each.encode("unicode_escape").decode()
        for each in text
    )


def shorten(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1].rstrip(" …") + "…"
