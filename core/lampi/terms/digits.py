"""Integers to decimal digits and back, at any length.

Python's own `str` and `int` refuse more than a few thousand digits, because they take quadratic
time. Halving the number avoids both, and leaves that setting alone for whoever embeds lampi.
"""

from __future__ import annotations

from functools import cache

_SHORT = 600  # digits; Python allows no limit under 640


def to_digits(number: int) -> str:
    """`str(number)`."""
    if number.bit_length() <= 3 * _SHORT:
        return str(number)
    import decimal

    exact = decimal.Context(prec=decimal.MAX_PREC, Emax=decimal.MAX_EMAX)

    @cache
    def power_of_two(exponent: int) -> decimal.Decimal:
        return exact.power(2, exponent)

    def convert(part: int, bits: int) -> decimal.Decimal:
        if bits <= 3 * _SHORT:
            return decimal.Decimal(part)
        half = bits // 2
        high, low = convert(part >> half, bits - half), convert(part & (1 << half) - 1, half)
        return exact.fma(high, power_of_two(half), low)

    return "-" * (number < 0) + str(convert(abs(number), number.bit_length()))


def from_digits(digits: str) -> int:
    """`int(digits)`, for digits alone."""
    if len(digits) <= _SHORT:
        return int(digits)
    half = len(digits) // 2
    scale: int = 10**half
    return from_digits(digits[:-half]) * scale + from_digits(digits[-half:])
