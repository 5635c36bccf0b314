"""The characters that make up names, spaces, comments and strings, as regular expressions."""

from __future__ import annotations

import re
import unicodedata

from lampi.errors import LampiError, Span

SPACES = " \t\f\u00a0\u2000-\u200a\u202f\u205f\u3000"
DASH = "[-−]"
LINE_COMMENT = rf"{DASH}{DASH}[^\n]*"
COMMENT_START = rf"\{{{DASH}"
NUMBER = rf"[0-9]+(?:\.[0-9]+)?(?:[eE](?:\+|{DASH})?[0-9]+)?"
STRING = r'"(?:[^"\\\n]++|\\.)*+"'

# Arrows and mathematical signs make up operators too, except for ∀ and ⋆.
_SIGNS = "×¬±·÷\u2190-\u21ff\u2201-\u22c5\u22c7-\u22ff\u27c0-\u27ff\u2900-\u2aff"
SYMBOLS = rf"(?:(?!{DASH}{DASH})[-!#$%&*+./:<=>?@\\^|~{_SIGNS}]){{1,20}}"

# `re` has no class for combining marks. So a name takes whatever lies outside ASCII and is no
# symbol of the language, and `read_name` looks closer.
_NOT_IN_NAMES = rf"\x00-&(-/:-@\[-^`{{-\x7f{SPACES}λΠ∀★⋆{_SIGNS}"
NAME_PART = f"[^{_NOT_IN_NAMES}]"
NAME_START = f"[^0-9'{_NOT_IN_NAMES}]"
NAME = f"{NAME_START}{NAME_PART}*"
CHARACTER = rf"(?<!{NAME_PART})'(?:[^'\\\n]|\\.[0-9a-fA-F{{}}]*)'(?!{NAME_PART})"

_COMMENT_MARK = re.compile(rf"{COMMENT_START}|{DASH}\}}")
_NAME_SIGNS = "_'′″‴₊₋₌₍₎"
_BLANK_LETTERS = ("FILLER", "VARIATION SELECTOR", "GRAPHEME JOINER")
_CURLY_QUOTES = "“”„‟«»‘’‚‛"
_MEANT = {
    **dict.fromkeys("–—‐‑‒", "-"),
    **dict.fromkeys("𝜆𝛌𝝀", "λ"),
    **dict.fromkeys("⟶➝➔↦", "→"),
    **dict.fromkeys("∗·⋅", "*"),
    "∏": "Π",
    "☆": "★",
    "÷": "/",
    "∧": "&&",
    "∨": "||",
    "¬": "not",
    "≡": "Eq",
}
_TAB_WIDTH = 4


def comment_end(text: str, start: int, end: int) -> int | None:
    """Where the nested comment that opens at `start` ends, if it does so before `end`."""
    depth = 0
    for mark in _COMMENT_MARK.finditer(text, start, end):
        depth += 1 if mark[0][0] == "{" else -1
        if depth == 0:
            return mark.end()
    return None


def width(indentation: str) -> int:
    return len(indentation.expandtabs(_TAB_WIDTH))


def read_name(span: Span) -> str:
    """The NFC form of text that `NAME` matched, unless it holds what no name can."""
    text = span.text
    for place, character in enumerate(text):
        kind = unicodedata.category(character)[0]
        allowed = kind in "LMN" or character in _NAME_SIGNS
        if not allowed or _is_invisible(character) or (place == 0 and kind == "M"):
            raise stray_character(Span(span.source, span.start + place, span.start + place + 1))
    return unicodedata.normalize("NFC", text)


def stray_character(span: Span) -> LampiError:
    """The error for a character that has no place outside strings and comments."""
    character = span.text
    official = f"U+{ord(character):04X} {unicodedata.name(character, '')}".strip()
    if _is_invisible(character):
        problem = f"There is an invisible character here: {official}."
        return LampiError("syntax", problem, span, hints=["Delete it, or type the line again."])
    if character in _CURLY_QUOTES:
        hint = "Use straight quotes: \" around a string, and ' for a prime."
        return LampiError(
            "syntax", f"{character} is a curly quote ({official}).", span, hints=[hint]
        )
    if character == "…":
        problem = "… stands for a part that was left out in print, so it cannot be read back."
        return LampiError("syntax", problem, span)
    problem = f"The character {character} ({official}) has no meaning here."
    return LampiError("syntax", problem, span, hints=look_alike(character))


def look_alike(text: str) -> list[str]:
    """A hint for a sign from print that is spelt otherwise here."""
    meant = _MEANT.get(text, unicodedata.normalize("NFKC", text))
    return [f"Did you mean {meant}?"] if meant != text else []


def _is_invisible(character: str) -> bool:
    if character.isascii() and character.isprintable():
        return False
    name = unicodedata.name(character, "")
    return not character.isprintable() or any(word in name for word in _BLANK_LETTERS)
