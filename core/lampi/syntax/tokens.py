"""Cuts one item into tokens and pairs its brackets. Token types are the grammar's terminals."""

from __future__ import annotations

import re
from dataclasses import dataclass

from lampi.errors import LampiError, Span
from lampi.limits import Limits
from lampi.syntax import characters
from lampi.syntax.characters import COMMENT_START, DASH, LINE_COMMENT, NAME_PART, NAME_START, SPACES
from lampi.terms.notation import KEYWORDS

DECLARATION_WORDS = ("assume", "data", "foreign", "import", "mutual", "packed")

# The first spelling of each is the one that messages use.
SPELLINGS = {
    **{word.upper(): word for word in KEYWORDS},
    "LAMBDA": "λ \\",
    "PI": "Π ∀ forall",
    "UNIVERSE": "Type ★ ⋆",
    "ARROW": "-> →",
    "FAT_ARROW": "=> ⇒",
    "GETS": "<- ←",
    "OPERATOR": "+ / ++ × || && == /= != ≠ < <= ≤ > >= ≥",
    "STAR": "*",
    "MINUS": "-",
    "CONS": ":: ∷",
    "LPAR": "(",
    "RPAR": ")",
    "LSQB": "[",
    "RSQB": "]",
    "LBRACE": "{",
    "RBRACE": "}",
    "COMMA": ",",
    "SEMICOLON": ";",
    "COLON": ":",
    "EQUAL": "=",
    "VBAR": "|",
    "DOT": ".",
}
CLOSERS = {"LPAR": "RPAR", "LSQB": "RSQB", "LBRACE": "RBRACE"}
OPERAND_ENDS = frozenset(
    ["NAME", "NUMBER", "STRING", "HOLE", "TYPE_OF", "UNIVERSE", *CLOSERS.values()]
)

_TYPES = {spelling: kind for kind, all_of in SPELLINGS.items() for spelling in all_of.split()}
_SYMBOLS = sorted((symbol for symbol in _TYPES if not re.match("[A-z]{2}", symbol)), key=len)[::-1]
_TOKEN = re.compile(
    rf"""(?:[{SPACES}\n]+|{LINE_COMMENT})*+(?:
      (?P<STRING>{characters.STRING})
    | (?P<NAME>{characters.NAME})
    | (?P<comment>{COMMENT_START})
    | (?P<FIELD>(?<=\S)\.(?={NAME_START}))
    | (?P<symbol>{"|".join(re.escape(symbol).replace(re.escape("-"), DASH) for symbol in _SYMBOLS)})
    | (?P<NUMBER>{characters.NUMBER}{NAME_PART}*)
    | (?P<HOLE>\?{NAME_PART}*)
    | (?P<TYPE_OF>'{characters.NAME})
    | (?P<STRAY>.)
    | (?P<end>\Z))""",
    re.VERBOSE,
)

# Each of these puts what follows one level deeper, with no bracket to show it. A few of them can
# share a level, as in `else if a == b && c < d`.
_DEEPENERS = {
    "LAMBDA", "PI", "LET", "LETREC", "IF", "NOMATCH",
    "FIELD", "ARROW", "OPERATOR", "STAR", "MINUS", "CONS",
}  # fmt: skip
_DEEPENERS_PER_LEVEL = 4


@dataclass(slots=True)
class Token:
    type: str
    text: str  # in NFC, and with `-` for a minus sign outside strings
    span: Span
    partner: int = 0  # for an opening bracket, the place of the token that closes it


class Unfinished(LampiError):
    """A syntax error that more lines could mend."""


def scan(span: Span, limits: Limits) -> list[Token]:
    """The tokens of `span`, with balanced brackets, and then one of type `$END`."""
    source, position = span.source, span.start
    tokens: list[Token] = []
    opened: list[Token] = []
    run = 0
    while (found := _TOKEN.match(source.text, position, span.end)) and found.lastgroup != "end":
        kind = found.lastgroup or ""
        start, position = found.span(kind)
        text, place = found[kind], Span(source, start, position)
        if kind == "comment":
            position = _skip_comment(place, span.end)
            continue
        if not text.isascii() and kind != "STRING":
            text = _plain(kind, place)
        token = Token(_TYPES.get(text, kind) if kind != "FIELD" else kind, text, place)
        if token.type in CLOSERS:
            opened.append(token)
            if len(opened) > limits.nesting:
                raise limits.exceeded("nesting").at(place)
        elif text in ")]}":
            _close(opened, token).partner, run = len(tokens), 0
        elif text in ",;|":
            run = 0
        elif token.type in _DEEPENERS:
            run += 1
            if run > limits.nesting * _DEEPENERS_PER_LEVEL:
                raise limits.exceeded("nesting").at(place)
        elif kind == "STRAY":
            _check_stray(token)
        tokens.append(token)
    if opened:
        raise _never_closed(opened[-1])
    end = tokens[-1].span.end if tokens else span.start
    return [*tokens, Token("$END", "", Span(source, end, end))]


def _plain(kind: str, span: Span) -> str:
    if kind == "NAME":
        return characters.read_name(span)
    if kind in ("HOLE", "TYPE_OF"):
        return span.text[0] + characters.read_name(Span(span.source, span.start + 1, span.end))
    text = span.text.replace("−", "-")
    if kind == "NUMBER" and not text.isascii():
        start = span.start + next(place for place, part in enumerate(text) if not part.isascii())
        characters.read_name(Span(span.source, start, start + 1))
    return text


def _check_stray(token: Token) -> None:
    """Other ASCII punctuation goes on to the parser, which can say what should stand there."""
    if token.text == '"':
        if curly := re.compile("[^\n“”]*+[“”]").match(token.span.source.text, token.span.end):
            raise characters.stray_character(Span(token.span.source, curly.end() - 1, curly.end()))
        hint = r'A string ends with " on the line where it starts. Write a line break as \n.'
        raise LampiError("syntax", "This string is never closed.", token.span, hints=[hint])
    if not token.text.isprintable():
        raise characters.stray_character(token.span)


def _skip_comment(opener: Span, end: int) -> int:
    after = characters.comment_end(opener.source.text, opener.start, end)
    if after is None:
        hint = "Comments nest: each {- needs its own -}."
        raise Unfinished("syntax", "This comment is never closed.", opener, hints=[hint])
    return after


def _close(opened: list[Token], closer: Token) -> Token:
    if not opened:
        raise LampiError("syntax", f"This {closer.text} closes no bracket.", closer.span)
    opener = opened.pop()
    if CLOSERS[opener.type] != closer.type:
        problem = f"This {opener.text} is never closed."
        found = f"`{closer.text}` at {closer.span.place()}"
        raise LampiError("syntax", problem, opener.span, _closing(opener), found)
    return opener


def _never_closed(opener: Token) -> LampiError:
    problem = f"This {opener.text} is never closed."
    return Unfinished("syntax", problem, opener.span, _closing(opener), "the end of the text")


def _closing(opener: Token) -> str:
    return f"`{SPELLINGS[CLOSERS[opener.type]]}`"
