"""What the parser and the printer must agree on: how operators group and how literals are spelt."""

from __future__ import annotations

import math
from typing import Literal

from lampi.terms.core import Scalar

Grouping = Literal["left", "right", "none"]

# How tightly each form holds together. A block (λ, let, if, match) runs as far right as it can.
BLOCK, ARROW, NEGATION, APPLICATION, ATOM = 0, 1, 9, 10, 11

OPERATORS: dict[str, tuple[int, Grouping]] = {
    "->": (ARROW, "right"),
    "×": (2, "right"),
    "||": (3, "right"),
    "&&": (4, "right"),
    **dict.fromkeys(["==", "/=", "<", "<=", ">", ">="], (5, "none")),
    **dict.fromkeys(["::", "++"], (6, "right")),
    **dict.fromkeys(["+", "-"], (7, "left")),
    **dict.fromkeys(["*", "/"], (8, "left")),
}

ESCAPES = {"n": "\n", "t": "\t", "r": "\r", "\\": "\\", '"': '"'}
_ESCAPED = {character: "\\" + letter for letter, character in ESCAPES.items()}

# Python refuses to convert long numbers to or from text, because its method is quadratic. Pieces
# of these sizes pass whatever `sys.set_int_max_str_digits` says.
_PIECE_DIGITS, _PIECE_BITS = 600, 1990


def read_integer(digits: str) -> int:
    if len(digits) <= _PIECE_DIGITS:
        return int(digits)
    half = len(digits) // 2
    scale: int = 10**half
    return read_integer(digits[:-half]) * scale + read_integer(digits[-half:])


def show_integer(value: int) -> str:
    if value.bit_length() <= _PIECE_BITS:
        return str(value)
    import decimal

    def convert(part: int, bits: int) -> decimal.Decimal:
        if bits <= _PIECE_BITS:
            return decimal.Decimal(part)
        half = bits // 2
        high, low = convert(part >> half, bits - half), convert(part & (1 << half) - 1, half)
        if half not in powers:
            powers[half] = decimal.Decimal(2) ** half
        return high * powers[half] + low

    powers: dict[int, decimal.Decimal] = {}
    with decimal.localcontext(prec=decimal.MAX_PREC, Emax=decimal.MAX_EMAX):
        return str(convert(value, value.bit_length()))


def show_literal(value: Scalar) -> str:
    if isinstance(value, int):
        return show_integer(value)
    if isinstance(value, float):
        return _show_float(value)
    if isinstance(value, bytes):
        return 'b"' + "".join([_show_byte(byte) for byte in value]) + '"'
    return '"' + "".join([_show_character(character) for character in value]) + '"'


def _show_float(value: float) -> str:
    """The shortest digits that read back. The prelude names the values that have none."""
    if math.isnan(value):
        return "nan"
    if math.isinf(value):
        return "infinity" if value > 0 else "-infinity"
    digits, _, exponent = repr(value).partition("e")
    digits += "" if "." in digits else ".0"
    return f"{digits}e{int(exponent)}" if exponent else digits


def _show_character(character: str) -> str:
    if character in _ESCAPED:
        return _ESCAPED[character]
    return character if character.isprintable() else f"\\u{{{ord(character):x}}}"


def _show_byte(byte: int) -> str:
    return _ESCAPED.get(chr(byte), chr(byte) if 32 <= byte < 127 else f"\\x{byte:02x}")
