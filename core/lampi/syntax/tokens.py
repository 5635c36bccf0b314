"""Cuts one item into tokens and pairs its brackets. Token types are the grammar's terminals."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from lampi.errors import LampiError, Span
from lampi.limits import Limits
from lampi.syntax import characters
from lampi.syntax.characters import COMMENT_START, LINE_COMMENT, NAME_PART, NAME_START, SPACES
from lampi.syntax.vocabulary import Vocabulary, canonical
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
    "OPERATOR": "+ / ++ × || && == /= != ≠ < <= ≤ > >= ≥ $ ∘",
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
    "RANGE": "..",
    "AT": "@",
}
CLOSERS = {"LPAR": "RPAR", "LSQB": "RSQB", "LBRACE": "RBRACE"}
OPERAND_ENDS = frozenset(
    ["NAME", "NUMBER", "STRING", "CHARACTER", "HOLE", "TYPE_OF", "UNIVERSE", *CLOSERS.values()]
)

_TYPES = {spelling: kind for kind, all_of in SPELLINGS.items() for spelling in all_of.split()}
_TOKEN = re.compile(
    rf"""(?:[{SPACES}\n]+|{LINE_COMMENT})*+(?:
      (?P<STRING>{characters.STRING})
    | (?P<NAME>{characters.NAME})
    | (?P<comment>{COMMENT_START})
    | (?P<punctuation>[][(){{}},;λΠ∀★⋆])
    | (?P<FIELD>(?<=\S)\.(?={NAME_START}))
    | (?P<HOLE>\?{NAME_PART}*)
    | (?P<symbols>{characters.SYMBOLS})
    | (?P<NUMBER>{characters.NUMBER}{NAME_PART}*)
    | (?P<CHARACTER>{characters.CHARACTER})
    | (?P<TYPE_OF>'{characters.NAME})
    | (?P<OPERATOR>`{characters.NAME}`)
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
_INFIXES = ("OPERATOR", "CONS", "MINUS", "STAR", "DOT")


@dataclass(slots=True)
class Token:
    type: str
    text: str  # in NFC, and with `-` for a minus sign outside strings
    span: Span
    vocabulary: Vocabulary
    partner: int = 0  # for an opening bracket, the place of the token that closes it
    marker: str = ""  # a terminal that the parser is given first, to tell what starts here


class Unfinished(LampiError):
    """A syntax error that more lines could mend."""


def scan(
    span: Span, limits: Limits, vocabulary: Vocabulary, new_operators: bool = False
) -> list[Token]:
    """The tokens of `span`, with balanced brackets, and then one of type `$END`.

    A run of symbols is cut into the longest operators that are known. With `new_operators`, a run
    that has space or a parenthesis on each side is kept whole, as in `a <+> b = …`.
    """
    tokens: list[Token] = []
    opened: list[Token] = []
    run = 0
    for token in _pieces(span, vocabulary, new_operators):
        kind = token.type
        if kind == "NAME":
            if len(tokens) > 1 and tokens[-1].text == "rec" and tokens[-2].type == "LET":
                tokens[-2:] = [Token("LETREC", "letrec", tokens[-2].span, vocabulary)]
        elif kind in CLOSERS:
            opened.append(token)
            if len(opened) > limits.nesting:
                raise limits.exceeded("nesting").at(token.span)
        elif kind in ("RPAR", "RSQB", "RBRACE"):
            opener = _close(opened, token)
            opener.partner, run = len(tokens), 0
            if kind == "RPAR" and tokens[-1].type in _INFIXES and tokens[-2] is opener:
                whole = Span(span.source, opener.span.start, token.span.end)
                token = Token("NAME", operator_name(tokens[-1]), whole, vocabulary)
                del tokens[-2:]
        elif kind in ("COMMA", "SEMICOLON", "VBAR"):
            run = 0
        elif kind in _DEEPENERS:
            run += 1
            if run > limits.nesting * _DEEPENERS_PER_LEVEL:
                raise limits.exceeded("nesting").at(token.span)
        elif kind == "STRAY":
            _check_stray(token)
        tokens.append(token)
    if opened:
        raise _never_closed(opened[-1])
    end = tokens[-1].span.end if tokens else span.start
    return [*tokens, Token("$END", "", Span(span.source, end, end), vocabulary)]


def operator_name(token: Token) -> str:
    return canonical(token.text.strip("`"))


def level(tokens: list[Token], place: int) -> Iterator[int]:
    """The places from `place` on, with each bracketed group standing as its opening bracket."""
    while place < len(tokens):
        yield place
        place = (tokens[place].partner or place) + 1


def _pieces(span: Span, vocabulary: Vocabulary, new_operators: bool) -> Iterator[Token]:
    source, position = span.source, span.start
    match, whole, end = _TOKEN.match, source.text, span.end
    while (found := match(whole, position, end)) and (kind := found.lastgroup or "") != "end":
        start, position = found.span(kind)
        text = whole[start:position]
        if kind == "comment":
            position = _skip_comment(Span(source, start, position), span.end)
            continue
        if kind == "symbols" and text not in _TYPES:
            if new_operators and stands_apart(Span(source, start, position)):
                vocabulary.operators.add(canonical(text))
            kind, text = _first_operator(text.replace("−", "-"), vocabulary)
            position = start + len(text)
        elif not text.isascii() and kind not in ("STRING", "CHARACTER"):
            text = _plain(kind, Span(source, start, position))
        type = kind if kind == "FIELD" else _TYPES.get(text, kind)
        yield Token(type, text, Span(source, start, position), vocabulary)


def stands_apart(symbols: Span) -> bool:
    """Whether there is a space or a parenthesis on each side."""
    text = symbols.source.text
    before, after = text[symbols.start - 1 : symbols.start], text[symbols.end : symbols.end + 1]
    return (before.isspace() or before == "(") and (after.isspace() or after in ")")


def _first_operator(run: str, vocabulary: Vocabulary) -> tuple[str, str]:
    for size in range(len(run), 0, -1):
        if run[:size] in _TYPES or vocabulary.knows(run[:size]):
            return "OPERATOR", run[:size]
    return "STRAY", run[0]


def _plain(kind: str, span: Span) -> str:
    if kind == "NAME":
        return characters.read_name(span)
    if kind == "OPERATOR":
        return f"`{characters.read_name(Span(span.source, span.start + 1, span.end - 1))}`"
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
    if not (token.text.isascii() and token.text.isprintable()):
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
