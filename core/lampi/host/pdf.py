"""Make a PDF of SVGs with Typst, whose wheel carries its own fonts and needs no other program."""

from __future__ import annotations

import json
from collections.abc import Sequence
from importlib.util import find_spec

from lampi.errors import LampiError

# The pictures come as data, so no text in them is read as Typst. With no date, equal pictures make
# equal files.
_DOCUMENT = b"""
#set document(date: none)
#set page(width: auto, height: auto, margin: 0pt)
#for picture in json(bytes(sys.inputs.pictures)) { page(image(bytes(picture), format: "svg")) }
"""
_FIRST_UNCOVERED = "\u2e80"  # Typst's own fonts stop before the East Asian scripts


def available() -> bool:
    return find_spec("typst") is not None


def pdf_of(pictures: Sequence[str]) -> bytes:
    """One page for each SVG, of that SVG's size."""
    if not available():
        raise LampiError("runtime", "A PDF needs the Python package typst, which is not here.")
    import typst

    covered = all(max(picture) < _FIRST_UNCOVERED for picture in pictures)
    inputs = {"pictures": json.dumps(pictures, ensure_ascii=False)}
    return typst.compile(_DOCUMENT, sys_inputs=inputs, ignore_system_fonts=covered)
