"""What the parser and the printer must agree on: keywords, operators and literals."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal, NamedTuple


class Fixity(NamedTuple):
    """How tightly an operator holds its operands, from 0 to 9, and how a run of it is grouped."""

    level: int
    grouping: Literal["left", "right", "none"]


class Operand(str):
    """The name of the operand that a section such as `(+ 1)` leaves out. Like any bound name it is
    only a hint: it has the λ print as a section again."""


class Generated(str):
    """Likewise the name that a generator binds: it has the call print as a comprehension again."""


class Method(str):
    """Likewise the name of a binder for a field of a dictionary: pictures leave it out."""


class Tupled(str):
    """Likewise the name of the pair in `let (a, b) = e`: it prints as that pattern again, and its
    halves by their names. Those are `_` if they are unused, and may be tupled in their turn."""

    halves: tuple[str, ...] = ()

    @classmethod
    def of(cls, name: str, halves: Iterable[str]) -> Tupled:
        made = cls(name)
        made.halves = tuple(halves)
        return made


KEYWORDS = (
    "def", "where", "let", "letrec", "in", "if", "then", "else", "match", "with", "nomatch", "do",
)  # fmt: skip
RESERVED = frozenset([*KEYWORDS, "Type", "forall"])

# How tightly each form holds together. A block (λ, let, if, match) runs as far right as it can.
BLOCK, ARROW, SUM, APPLICATION, ATOM = -2, -1, 6, 10, 11

# The operators that the language itself gives a meaning to. The prelude declares more.
OPERATORS = {
    "->": Fixity(ARROW, "right"),
    "$": Fixity(0, "right"),
    "×": Fixity(1, "right"),
    "||": Fixity(2, "right"),
    "&&": Fixity(3, "right"),
    **dict.fromkeys(["==", "/=", "<", "<=", ">", ">="], Fixity(4, "none")),
    **dict.fromkeys(["::", "++"], Fixity(5, "right")),
    **dict.fromkeys(["+", "-"], Fixity(SUM, "left")),
    **dict.fromkeys(["*", "/"], Fixity(7, "left")),
}
DEFAULT_FIXITY = Fixity(9, "left")

# The function that a range calls, by its number of items before the dots and whether it ends.
RANGES = {
    (1, False): "rangeFrom",
    (1, True): "rangeTo",
    (2, False): "rangeFromBy",
    (2, True): "rangeBy",
}

ESCAPES = {"n": "\n", "t": "\t", "r": "\r", "\\": "\\", '"': '"'}
_ESCAPED = {character: "\\" + letter for letter, character in ESCAPES.items()}


def is_symbol(name: str) -> bool:
    """Whether a name is that of an operator. Sentences and pictures pass off text as a name too."""
    first = name[:1]
    return first.isprintable() and not (first.isalnum() or first in "_′″‴₊₋₌₍₎…'([")


def show_float(value: float) -> str:
    """The shortest digits that read back. The prelude names the values that have none."""
    digits, _, exponent = repr(value).partition("e")
    if digits.endswith(("inf", "nan")):
        return digits.replace("inf", "infinity")
    digits += "" if "." in digits else ".0"
    return f"{digits}e{int(exponent)}" if exponent else digits


def show_string(value: str) -> str:
    return '"' + "".join([_escaped(character) for character in value]) + '"'


def is_code_point(code: int) -> bool:
    return 0 <= code < 0xD800 or 0xE000 <= code < 0x110000


def show_character(value: str) -> str:
    return "'" + {"'": "\\'", '"': '"'}.get(value, _escaped(value)) + "'"


def _escaped(character: str) -> str:
    if character in _ESCAPED:
        return _ESCAPED[character]
    return character if character.isprintable() else f"\\u{{{ord(character):x}}}"
