"""What the parser and the printer must agree on: keywords, operators and literals."""

from __future__ import annotations

from typing import Literal

Grouping = Literal["left", "right", "none"]

KEYWORDS = (
    "def", "where", "let", "letrec", "in", "if", "then", "else", "match", "with", "nomatch", "do",
)  # fmt: skip
RESERVED = frozenset([*KEYWORDS, "Type", "forall"])

# How tightly each form holds together. A block (λ, let, if, match) runs as far right as it can.
BLOCK, ARROW, SUM, APPLICATION, ATOM = 0, 1, 7, 9, 10

OPERATORS: dict[str, tuple[int, Grouping]] = {
    "->": (ARROW, "right"),
    "×": (2, "right"),
    "||": (3, "right"),
    "&&": (4, "right"),
    **dict.fromkeys(["==", "/=", "<", "<=", ">", ">="], (5, "none")),
    **dict.fromkeys(["::", "++"], (6, "right")),
    **dict.fromkeys(["+", "-"], (SUM, "left")),
    **dict.fromkeys(["*", "/"], (8, "left")),
}

ESCAPES = {"n": "\n", "t": "\t", "r": "\r", "\\": "\\", '"': '"'}
_ESCAPED = {character: "\\" + letter for letter, character in ESCAPES.items()}


def show_float(value: float) -> str:
    """The shortest digits that read back. The prelude names the values that have none."""
    digits, _, exponent = repr(value).partition("e")
    if digits.endswith(("inf", "nan")):
        return digits.replace("inf", "infinity")
    digits += "" if "." in digits else ".0"
    return f"{digits}e{int(exponent)}" if exponent else digits


def show_string(value: str) -> str:
    return '"' + "".join([_show_character(character) for character in value]) + '"'


def _show_character(character: str) -> str:
    if character in _ESCAPED:
        return _ESCAPED[character]
    return character if character.isprintable() else f"\\u{{{ord(character):x}}}"
