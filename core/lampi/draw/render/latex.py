"""Source text as LaTeX that needs no package, and that every engine takes."""

from __future__ import annotations

import re
import unicodedata

from lampi.draw.model.labels import visible
from lampi.draw.render.marked import Mark, Marked

_SYMBOLS = {
    "→": r"\to",
    "←": r"\leftarrow",
    "⇒": r"\Rightarrow",
    "×": r"\times",
    "≤": r"\le",
    "≥": r"\ge",
    "≠": r"\ne",
    "∀": r"\forall",
    "∘": r"\circ",
    "★": r"\star",
    "…": r"\ldots",
    "−": "-",
    "†": r"^\dagger",
    "′": "'",
}
_GREEK = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi"
_SYMBOLS |= dict(zip("αβγδεζηθικλμνξ", (f"\\{name}" for name in _GREEK.split()), strict=True))
_GREEK = (
    "pi rho sigma tau upsilon phi chi psi omega Gamma Delta Theta Lambda Pi Sigma Phi Psi Omega"
)
_SYMBOLS |= dict(zip("πρστυφχψωΓΔΘΛΠΣΦΨΩ", (f"\\{name}" for name in _GREEK.split()), strict=True))
_SYMBOLS |= {subscript: f"_{digit}" for digit, subscript in enumerate("₀₁₂₃₄₅₆₇₈₉")}

# A font would join each of these with the next character, and TeX would join two spaces.
_JOINING = re.compile(r"([-<>,' ])(?=\1)|([!?])(?=`)")


def latex_of(source: Marked) -> str:
    """One line, with what has changed underlined."""
    pieces = []
    for text, marks in source.runs():
        piece = _JOINING.sub(r"\g<0>{}", "".join(map(_spelt, visible(text))))
        pieces.append(rf"\underline{{{piece}}}" if marks & Mark.CHANGED else piece)
    return rf"\texttt{{{''.join(pieces)}}}"


def _spelt(character: str) -> str:
    if character in "#$%&":
        return f"\\{character}"
    if character in "\\{}_^~":
        return rf"\symbol{{{ord(character)}}}"
    if character in _SYMBOLS:
        return f"${{{_SYMBOLS[character]}}}$"
    accented = character <= "ÿ" and unicodedata.normalize("NFD", character)[0].isascii()
    return character if accented else f"[U+{ord(character):04X}]"
