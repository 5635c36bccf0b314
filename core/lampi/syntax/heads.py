"""Looks ahead over the start of an entry in a block, to tell what kind of entry it is."""

from __future__ import annotations

from lampi.syntax.characters import width
from lampi.syntax.roles import indentation, is_binder
from lampi.syntax.tokens import CLOSERS, Token, level

_IN_PATTERNS = {
    "NAME", "NUMBER", "STRING", "CHARACTER", "OPERATOR", "CONS", "MINUS", "AT", *CLOSERS,
}  # fmt: skip
_GUARD_ENDS = {"EQUAL", "FAT_ARROW", "ARROW", "VBAR", "SEMICOLON", "$END", *CLOSERS.values()}


def column(token: Token) -> int:
    text, start = token.span.source.text, token.span.start
    return width(text[text.rfind("\n", 0, start) + 1 : start])


def head(tokens: list[Token], start: int) -> tuple[list[int], str]:
    """The places from `start` on that could hold a pattern, and the type of the next token."""
    places: list[int] = []
    for place in level(tokens, start):
        if tokens[place].type not in _IN_PATTERNS:
            break
        indented = indentation(tokens, place) if places else None
        if indented is not None and indented <= column(tokens[start]):
            break
        places.append(place)
    return places, tokens[place].type if places else ""


def is_definition(tokens: list[Token], start: int) -> bool:
    """Whether a signature, an equation or a binding starts here."""
    places, end = head(tokens, start)
    if end in ("COLON", "COMMA"):
        return tokens[start].type == "NAME" and (end == "COLON" or len(places) == 1)
    return end in ("EQUAL", "VBAR")


def is_equation(tokens: list[Token], start: int, in_let: bool) -> bool:
    """Whether a definition has patterns, and not parameters.

    In a `let`, whatever can be a parameter is one. Elsewhere one of them must be like `(x : Int)`,
    which Haskell's `(x : xs)` is not.
    """
    places, end = head(tokens, start)
    if end != "EQUAL" or tokens[start].type != "NAME":
        return end in ("EQUAL", "VBAR")
    colons = [is_binder(tokens, place) for place in places if tokens[place].type != "NAME"]
    if None in colons:
        return True
    types = [tokens[at + 1] for at in colons if at and tokens[at].type == "COLON"]
    return not (in_let or any(each.text[:1].isupper() for each in types))


def is_guard(tokens: list[Token], bar: int) -> bool:
    """Whether a `|` leads up to `=`, where that of an arm leads up to an arrow."""
    types = (tokens[place].type for place in level(tokens, bar + 1))
    return next(each for each in types if each in _GUARD_ENDS) == "EQUAL"
