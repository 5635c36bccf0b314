"""Settles the tokens whose role takes long lookahead, so that LALR can do the rest.

That is the `.` or arrow that ends a list of binders, a pattern among them, `*`, a telescope
`(x : A) -> B`, and words that are keywords only in one place. `blocks` goes on from here.
"""

from __future__ import annotations

from lampi.errors import Span
from lampi.syntax.characters import width
from lampi.syntax.tokens import (
    CLOSERS,
    DECLARATION_WORDS,
    OPERAND_ENDS,
    Token,
    level,
    stands_apart,
)

# Words that start a declaration only if the item has one of these tokens, which no expression has.
_NEWER_WORDS = {
    "class": ("CLASS", ("WHERE", "FAT_ARROW")),
    "instance": ("INSTANCE", ("WHERE", "FAT_ARROW")),
    "newtype": ("DATA", ("EQUAL",)),
    "type": ("SYNONYM", ("EQUAL",)),
}
PROOF_WORDS = {"rewrite": "IN", "calc": "EQUAL"}
_HEAD_ENDS = ("DOT", "FIELD", "ARROW", "FAT_ARROW")
_ANNOTATION_STOPS = {
    "LAMBDA", "PI", "LET", "LETREC", "MATCH", "IF", "THEN", "ELSE", "IN", "WITH", "DEF",
    "SEMICOLON", "COMMA", "VBAR", "EQUAL", "$END", *CLOSERS.values(),
}  # fmt: skip
_IN_HEADS = ("NAME", "NUMBER", *CLOSERS)
_OPERAND_STARTS = ("NAME", "NUMBER", "LPAR", "MINUS")


def assign_roles(tokens: list[Token]) -> None:
    """Change the types of some tokens, and give others a marker."""
    _mark_declarations(tokens)
    # Inner binders go first, so that an outer annotation cannot take their dot.
    for place in reversed(
        [at for at, token in enumerate(tokens) if token.type in ("LAMBDA", "PI")]
    ):
        if body := _head_end(tokens, place):
            body.type = "BODY"
    _mark_by_neighbours(tokens)


def mark_proofs(tokens: list[Token]) -> None:
    """Take `rewrite` and `calc` as keywords, where the `in` or the `=` that they need follows."""
    for place, token in enumerate(tokens):
        needed = PROOF_WORDS.get(token.text) if token.type == "NAME" else None
        if needed and tokens[place - 1].type not in ("DEF", "FIELD"):
            types = (tokens[at].type for at in level(tokens, place + 1))
            ends = (needed, "$END", *CLOSERS.values())
            if tokens[place + 1].type != needed and next(t for t in types if t in ends) == needed:
                token.type = token.text.upper()


def is_binder(tokens: list[Token], opener: int) -> int | None:
    """The place of the `:` or `}` after the names of `(x y : A)`, `{x y : A}` or `{x y}`."""
    place = opener + 1
    while tokens[place].type == "NAME":
        place += 1
    fits = tokens[opener].type in ("LPAR", "LBRACE") and tokens[place].type in ("COLON", "RBRACE")
    return place if fits and place > opener + 1 else None


def indentation(tokens: list[Token], place: int) -> int | None:
    """How far a token is indented, if it is the first of its line."""
    span = tokens[place].span
    line = span.source.text.rfind("\n", tokens[place - 1].span.end, span.start)
    return width(Span(span.source, line + 1, span.start).text) if line >= 0 else None


def _mark_declarations(tokens: list[Token]) -> None:
    first = tokens[0]
    if first.text in DECLARATION_WORDS:
        first.type = first.text.upper()
    elif first.text in _NEWER_WORDS and _declares(tokens, _NEWER_WORDS[first.text][1]):
        first.type = _NEWER_WORDS[first.text][0]
    if first.type not in ("MUTUAL", "DATA"):
        return
    in_data = first.type == "DATA"
    for place in level(tokens, 1):
        token, before = tokens[place], tokens[place - 1]
        if first.type == "MUTUAL" and token.text == "data" and tokens[place + 1].type == "NAME":
            follows_item = before.type in OPERAND_ENDS or before.type == "WHERE"
            if place == 1 or (follows_item and indentation(tokens, place) is not None):
                token.type = "DATA"
        in_data = token.type == "DATA" or (in_data and token.type != "DEF")
        if in_data and token.text == "deriving" and _names_classes(tokens, place):
            token.type = "DERIVING"


def _declares(tokens: list[Token], signs: tuple[str, ...]) -> bool:
    """Whether a capital name follows the first word, and then one of `signs` before any block."""
    name = tokens[2] if tokens[1].type == "LPAR" and "WHERE" in signs else tokens[1]
    ends = [tokens[at].type for at in level(tokens, 1) if tokens[at].type not in _IN_HEADS]
    return name.type == "NAME" and name.text[0].isupper() and ends[0] in signs


def _names_classes(tokens: list[Token], deriving: int) -> bool:
    word, following = tokens[deriving], tokens[deriving + 1]
    if word.vocabulary.knows(word.text) or tokens[deriving - 1].type not in OPERAND_ENDS:
        return False
    return following.type == "LPAR" or (following.type == "NAME" and following.text[0].isupper())


def _head_end(tokens: list[Token], binder: int) -> Token | None:
    """The token between the binders of the λ or Π at `binder` and its body."""
    for place in level(tokens, binder + 1):
        token = tokens[place]
        if token.type == "COLON":
            return _annotation_end(tokens, binder, place)
        if token.type not in ("NAME", "AT", *CLOSERS):
            return token if token.type in _HEAD_ENDS else None
        is_pattern = (
            not is_binder(tokens, place) if token.partner else tokens[place + 1].type == "AT"
        )
        if is_pattern and tokens[binder].type == "LAMBDA" and tokens[place - 1].type != "AT":
            token.marker = "PATTERN"
    return None


def _annotation_end(tokens: list[Token], binder: int, colon: int) -> Token | None:
    """A bare annotation ends at its first dot, or else at its first arrow.

    Three texts that this would leave without a meaning get the one intended. A dot that cannot be
    a field's is preferred (`λx : m.T. x`), even past a Π (`λf : ∀ A. A → A. f`). And a type does
    not end in the name that it annotates (`λp : Point → p.x`).
    """
    end = arrow = None
    past_pi = False
    for place in level(tokens, colon + 1):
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


def _mark_by_neighbours(tokens: list[Token]) -> None:
    before = ""
    for place, token in enumerate(tokens):
        kind = token.type
        if kind == "NAME":
            if token.text in ("record", "Record") and tokens[place + 1].type == "LBRACE":
                token.type = _record_role(tokens, place)
        elif kind == "STAR":
            is_section = before == "LPAR" and tokens[place + 1].type in _OPERAND_STARTS
            token.type = "OPERATOR" if before in OPERAND_ENDS or is_section else "UNIVERSE"
        elif kind == "DOT" and stands_apart(token.span):
            token.type = "OPERATOR"
        elif (
            token.partner
            and before not in OPERAND_ENDS
            and (arrow := _telescope_end(tokens, place))
        ):
            arrow.type, token.marker = "BODY", "PI"
        before = token.type


def _record_role(tokens: list[Token], word: int) -> str:
    if tokens[word].text == "Record":
        return "RECORD_TYPE"
    types = (tokens[place].type for place in level(tokens, word + 2))
    first = next(each for each in types if each in ("WITH", "EQUAL", "COLON", "RBRACE"))
    return "UPDATE" if first == "WITH" else "RECORD"


def _telescope_end(tokens: list[Token], start: int) -> Token | None:
    """The arrow of `(x : A) {y : B} -> C`, which is read as `Π (x : A) {y : B}. C`."""
    if start and tokens[start - 1].type in ("RECORD", "RECORD_TYPE", "DO", "OPERATOR"):
        return None
    place = start
    while tokens[place].partner and is_binder(tokens, place):
        place = tokens[place].partner + 1
    return tokens[place] if place > start and tokens[place].type == "ARROW" else None
