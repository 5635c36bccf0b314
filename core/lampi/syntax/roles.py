"""Settles the tokens whose role takes long lookahead, so that LALR can do the rest.

That is the `.` or arrow that ends a list of binders, `*`, a telescope `(x : A) -> B`, words that
are keywords only in one place, and which match an arm belongs to.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from lampi.errors import Span
from lampi.syntax.characters import width
from lampi.syntax.tokens import CLOSERS, DECLARATION_WORDS, OPERAND_ENDS, Token

_HEAD_ENDS = ("DOT", "FIELD", "ARROW", "FAT_ARROW")
_ANNOTATION_STOPS = {
    "LAMBDA", "PI", "LET", "LETREC", "MATCH", "IF", "THEN", "ELSE", "IN", "WITH", "DEF",
    "SEMICOLON", "COMMA", "VBAR", "EQUAL", "$END", *CLOSERS.values(),
}  # fmt: skip
_RECORD_WORDS = {"record": "RECORD", "Record": "RECORD_TYPE"}


def assign_roles(tokens: list[Token]) -> list[Token]:
    """The tokens that the grammar reads. Some change their type, and a few are added."""
    _mark_declarations(tokens)
    # Inner binders go first, so that an outer annotation cannot take their dot.
    for place in reversed(
        [at for at, token in enumerate(tokens) if token.type in ("LAMBDA", "PI")]
    ):
        if body := _head_end(tokens, place):
            body.type = "BODY"
    result = _mark_by_neighbours(tokens)
    nested = [token.type for token in result].count("WITH") > 1
    return _close_matches(result) if nested else result


def _mark_declarations(tokens: list[Token]) -> None:
    first = tokens[0]
    if first.text in DECLARATION_WORDS:
        first.type = first.text.upper()
    if first.type == "MUTUAL":
        for place in _level(tokens, 1):
            token, before = tokens[place], tokens[place - 1]
            if token.text == "data" and tokens[place + 1].type == "NAME":
                follows_item = before.type in OPERAND_ENDS or before.type == "WHERE"
                if place == 1 or (follows_item and _column(before, token) is not None):
                    token.type = "DATA"


def _level(tokens: list[Token], place: int) -> Iterator[int]:
    """The places from `place` on, with each bracketed group standing as its opening bracket."""
    while place < len(tokens):
        yield place
        place = (tokens[place].partner or place) + 1


def _head_end(tokens: list[Token], binder: int) -> Token | None:
    """The token between the binders of the λ or Π at `binder` and its body."""
    for place in _level(tokens, binder + 1):
        token = tokens[place]
        if token.type == "COLON":
            return _annotation_end(tokens, binder, place)
        if token.type != "NAME" and not token.partner:
            return token if token.type in _HEAD_ENDS else None
    return None


def _annotation_end(tokens: list[Token], binder: int, colon: int) -> Token | None:
    """A bare annotation ends at its first dot, or else at its first arrow.

    Three texts that this would leave without a meaning get the one intended. A dot that cannot be
    a field's is preferred (`λx : m.T. x`), even past a Π (`λf : ∀ A. A → A. f`). And a type does
    not end in the name that it annotates (`λp : Point → p.x`).
    """
    end = arrow = None
    past_pi = False
    for place in _level(tokens, colon + 1):
        token = tokens[place]
        if token.type in ("DOT", "FAT_ARROW"):
            return token
        if token.type == "FIELD" and not (end or past_pi):
            names = [name.text for name in tokens[binder + 1 : colon] if name.type == "NAME"]
            end = arrow if arrow and tokens[place - 1].text in names else token
        elif token.type == "ARROW":
            arrow = arrow or token
        elif token.type == "PI" and tokens[binder].type == "LAMBDA":
            past_pi = True
        elif token.type in _ANNOTATION_STOPS:
            break
    return end or arrow


def _mark_by_neighbours(tokens: list[Token]) -> list[Token]:
    result: list[Token] = []
    before = ""
    for place, token in enumerate(tokens):
        kind = token.type
        if kind == "NAME":
            if (
                token.text == "rec"
                and before in ("LET", "DO_LET")
                and tokens[place + 1].type == "NAME"
            ):
                result[-1].type = before = "LETREC"
                continue
            if token.text in _RECORD_WORDS and tokens[place + 1].type == "LBRACE":
                token.type = _RECORD_WORDS[token.text]
        elif kind == "STAR":
            is_section = before == "LPAR" and tokens[place + 1].type == "RPAR"
            token.type = "OPERATOR" if before in OPERAND_ENDS or is_section else "UNIVERSE"
        elif kind == "LET":
            if before == "SEMICOLON" or (before == "LBRACE" and tokens[place - 2].type == "DO"):
                token.type = "DO_LET"
        elif (
            token.partner
            and before not in OPERAND_ENDS
            and (arrow := _telescope_end(tokens, place))
        ):
            arrow.type = "BODY"
            result.append(Token("PI", token.text, token.span))
        result.append(token)
        before = token.type
    return result


def _telescope_end(tokens: list[Token], start: int) -> Token | None:
    """The arrow of `(x : A) {y : B} -> C`, which is read as `Π (x : A) {y : B}. C`."""
    if start and tokens[start - 1].type in ("RECORD", "RECORD_TYPE", "DO", "OPERATOR"):
        return None
    place = start
    while tokens[place].type in ("LPAR", "LBRACE"):
        inside = place + 1
        while tokens[inside].type == "NAME":
            inside += 1
        if inside == place + 1 or tokens[inside].type not in ("COLON", "RBRACE"):
            return None
        place = tokens[place].partner + 1
    return tokens[place] if place > start and tokens[place].type == "ARROW" else None


@dataclass(slots=True)
class _Open:
    """A construct whose end is still to come. A match's `column` is that of its last `|`."""

    type: str
    column: int | None = None


def _close_matches(tokens: list[Token]) -> list[Token]:
    """End an inner match at a line whose `|` stands left of its arms, under an outer one's."""
    result: list[Token] = []
    stack = [_Open("$END")]
    for token in tokens:
        kind = token.type
        if kind == "VBAR" and stack[-1].type in ("ARM", "PATTERN"):
            column = _column(result[-1], token)
            while column is not None and _belongs_further_out(stack, column):
                stack.pop()
                result.append(Token("END_MATCH", "", result[-1].span))
            stack[-1] = _Open("PATTERN", stack[-1].column if column is None else column)
        elif kind in ("ARROW", "FAT_ARROW") and stack[-1].type == "PATTERN":
            stack[-1].type = "ARM"
        elif kind in ("LET", "LETREC", "IF", "MATCH") or kind in CLOSERS:
            stack.append(_Open(kind))
        elif kind in _ENDS_ARMS:
            while stack[-1].type == "ARM":
                stack.pop()
            if stack[-1].type in _ENDS_ARMS[kind]:
                stack[-1:] = [_Open("PATTERN")] if kind == "WITH" else []
        result.append(token)
    return result


# The tokens that end every arm still open, each with the constructs that it ends as well.
_ENDS_ARMS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(["COMMA", "SEMICOLON", "THEN", "DEF", "DATA"], ()),
    **{closer: (opener,) for opener, closer in CLOSERS.items()},
    "IN": ("LET", "LETREC"),
    "ELSE": ("IF",),
    "WITH": ("MATCH",),
}


def _belongs_further_out(stack: list[_Open], column: int) -> bool:
    outer, inner = stack[-2:]
    if not inner.type == outer.type == "ARM":
        return False
    if inner.column is not None and column >= inner.column:
        return False
    return inner.column is not None if outer.column is None else column <= outer.column


def _column(before: Token, token: Token) -> int | None:
    """How far `token` is indented, if it is the first of its line."""
    gap = Span(token.span.source, before.span.end, token.span.start).text
    return width(gap.rpartition("\n")[2]) if "\n" in gap else None
