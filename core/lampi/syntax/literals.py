"""Reads the values of number and string tokens."""

from __future__ import annotations

import math
import re
import sys

from lampi.errors import LampiError, Span
from lampi.syntax.tokens import Token
from lampi.terms.notation import ESCAPES, read_integer

_FLOAT = re.compile(r"[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?")
_ESCAPE = re.compile(r"\\(?:x([0-9a-fA-F]{2})|u([0-9a-fA-F]{4})|u\{([0-9a-fA-F]{1,6})\}|(.))")
_SURROGATES = range(0xD800, 0xE000)
_KNOWN_ESCAPES = r"The escapes are \n, \t, \r, \", \\, \x41 and \u{3bb}. Write a backslash as \\."


def read_number(token: Token) -> int | float:
    if token.text.isascii() and token.text.isdigit():
        return read_integer(token.text)
    if not _FLOAT.fullmatch(token.text):
        hint = "Numbers look like 42, 1.5 or 1.5e3, and a name cannot start with a digit."
        raise LampiError("syntax", "This is neither a number nor a name.", token.span, hints=[hint])
    if math.isinf(value := float(token.text)):
        raise LampiError("syntax", "This number is too large for a Float.", token.span)
    return value


def read_string(token: Token) -> str | bytes:
    """The value of `"text"` or `b"bytes"`."""
    is_bytes = token.text.startswith("b")
    opening = 1 + is_bytes

    def unescape(escape: re.Match[str]) -> str:
        if escape[4] in ESCAPES or escape[4] == "'":
            return ESCAPES.get(escape[4], "'")
        code = int(escape[1] or escape[2] or escape[3] or "-1", 16)
        if 0 <= code <= (0xFF if is_bytes else sys.maxunicode) and code not in _SURROGATES:
            return chr(code)
        start = token.span.start + opening
        span = Span(token.span.source, start + escape.start(), start + escape.end())
        if code < 0:
            raise LampiError(
                "syntax", f"{escape[0]} is not an escape.", span, hints=[_KNOWN_ESCAPES]
            )
        unit = "byte" if is_bytes else "character"
        raise LampiError("syntax", f"There is no {unit} {escape[0]}.", span)

    if is_bytes and not token.text.isascii():
        hint = r"Write any other byte as an escape, such as \xff."
        raise LampiError("syntax", "A Bytes literal holds ASCII only.", token.span, hints=[hint])
    text = _ESCAPE.sub(unescape, token.text[opening:-1])
    return text.encode("latin-1") if is_bytes else text


def read_text(token: Token) -> str:
    """The value of a string that names a file or a Python object."""
    value = read_string(token)
    if isinstance(value, bytes):
        raise LampiError("syntax", "This must be a string, with no b in front.", token.span)
    return value
