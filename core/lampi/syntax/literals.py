"""Reads the values of number and string tokens."""

from __future__ import annotations

import re

from lampi.errors import LampiError, Span
from lampi.syntax.characters import NUMBER
from lampi.syntax.tokens import Token
from lampi.terms.digits import from_digits
from lampi.terms.notation import ESCAPES, is_code_point

_ESCAPE = re.compile(r"\\(?:x([0-9a-fA-F]{2})|u([0-9a-fA-F]{4})|u\{([0-9a-fA-F]{1,6})\}|(.))")
_KNOWN_ESCAPES = r"The escapes are \n, \t, \r, \", \\, \x41 and \u{3bb}. Write a backslash as \\."


def read_number(token: Token) -> int | float:
    if token.text.isascii() and token.text.isdigit():
        return from_digits(token.text)
    if not re.fullmatch(NUMBER, token.text):
        hint = "Numbers look like 42, 1.5 or 1.5e3, and a name cannot start with a digit."
        raise LampiError("syntax", "This is neither a number nor a name.", token.span, hints=[hint])
    return float(token.text)


def read_character(token: Token) -> str:
    value = read_string(token)
    if len(value) != 1:
        hint = "A string stands between double quotes."
        raise LampiError("syntax", "This is more than one character.", token.span, hints=[hint])
    return value


def read_string(token: Token) -> str:
    def unescape(escape: re.Match[str]) -> str:
        if escape[4] in ESCAPES or escape[4] == "'":
            return ESCAPES.get(escape[4], "'")
        start = token.span.start + 1
        span = Span(token.span.source, start + escape.start(), start + escape.end())
        if escape[4]:
            problem = f"{escape[0]} is not an escape."
            raise LampiError("syntax", problem, span, hints=[_KNOWN_ESCAPES])
        code = int(escape[1] or escape[2] or escape[3], 16)
        if not is_code_point(code):
            raise LampiError("syntax", f"There is no character {escape[0]}.", span)
        return chr(code)

    return _ESCAPE.sub(unescape, token.text[1:-1])
