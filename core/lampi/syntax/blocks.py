"""Turns indentation into tokens, and settles the tokens whose role depends on the block around.

    f x = y                       f x = y where y = x ; z = 1 END
      where y = x         ⟹
            z = 1

One pass keeps a stack of the constructs that are still open. A line that lines up with the entries
of a block starts another, and one that stands further left ends the block.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from lampi.errors import Span
from lampi.syntax import heads
from lampi.syntax.roles import indentation
from lampi.syntax.tokens import CLOSERS, OPERAND_ENDS, Token

_Entries = Literal["", "definitions", "statements", "qualifiers", "constructors"]

_ENDED_BY_LAYOUT = ("DO", "DO_LET", "WHERE")
# What ends with no token of its own, as soon as anything around it ends.
_OPEN_ENDED = ("ARM", "CONSTRUCTORS", *_ENDED_BY_LAYOUT)
_GOES_ON = {
    "VBAR", "EQUAL", "COLON", "COMMA", "SEMICOLON", "THEN", "ELSE", "WITH", "WHERE", "OPERATOR",
    "CONS", "ARROW", "FAT_ARROW", "GETS", *CLOSERS.values(),
}  # fmt: skip


@dataclass(slots=True)
class _Open:
    """A construct whose end is still to come. A match is a MATCH, then each PATTERN and ARM."""

    type: str
    entries: _Entries = ""
    column: int | None = None  # of its entries; or of the last `|` of a match
    entry: str = ""  # what its present entry is: an EQUATION, a DATA declaration or another
    in_head: bool = False  # before the `=` of a definition
    in_type: bool = False  # after a colon, where `=>` follows a constraint


def with_blocks(tokens: list[Token], is_definition: bool = False) -> list[Token]:
    """The tokens that the grammar reads."""
    return _Reader(tokens, is_definition).read()


def unwritten(tokens: list[Token]) -> dict[int, str]:
    """The braces and semicolons that indentation stands for, by their places in the source."""
    (reader := _Reader(tokens, False)).read()
    return reader.unwritten


class _Reader:
    def __init__(self, tokens: list[Token], is_definition: bool) -> None:
        self._tokens = tokens
        self._result: list[Token] = []
        self._stack = [_Open("ITEM", "definitions")]
        self._at_entry = is_definition  # whether the next token starts an entry of the top block
        self.unwritten: dict[int, str] = {}

    def read(self) -> list[Token]:
        tokens, result = self._tokens, self._result
        has_lines = indentation([tokens[0], tokens[-1]], 1) is not None
        for place, token in enumerate(tokens):
            if has_lines and (column := indentation(tokens, place)) is not None:
                self._new_line(place, column)
            if self._at_entry:
                self._at_entry = False
                self._start_entry(place)
            if token.type in _RULES:
                _RULES[token.type](self, place, token)
            if token.marker:
                result.append(Token(token.marker, token.text, token.span, token.vocabulary))
            result.append(token)
        return result

    def _add(self, type: str, text: str = "") -> None:
        """A token that is not written. It stands at the end of the one before."""
        last = self._result[-1]
        span = Span(last.span.source, last.span.end, last.span.end)
        self._result.append(Token(type, "", span, last.vocabulary))
        self.unwritten[span.end] = self.unwritten.get(span.end, "") + text

    def _open(self, type: str, entries: _Entries, place: int) -> None:
        """Open a block whose entries line up with the token after `place`."""
        self._stack.append(_Open(type, entries, heads.column(self._tokens[place + 1])))
        self._at_entry = True

    def _pop(self) -> None:
        self._at_entry = False
        if (type := self._stack.pop().type) in _ENDED_BY_LAYOUT:
            self._add("END", " }" * (type == "DO"))

    def _end(self, *types: str) -> _Open:
        """End the innermost constructs while they are of these types, and give the next."""
        while self._stack[-1].type in types:
            self._pop()
        return self._stack[-1]

    def _new_line(self, place: int, column: int) -> None:
        stack = self._stack
        depth = len(stack) if self._tokens[place].type != "IN" else 0
        while depth and (block := stack[depth := depth - 1]).type not in CLOSERS:
            if not block.entries or block.column is None:
                continue
            if column > block.column:
                return
            if column < block.column and block.type in ("DO", "WHERE", "CONSTRUCTORS"):
                while len(stack) > depth:
                    self._pop()
            elif column == block.column and self._starts_another(block, place):
                while stack[-1] is not block:
                    self._pop()
                if not self._at_entry:
                    self._add("VBAR" if block.entries == "constructors" else "SEMICOLON", ";")
                self._at_entry = True
                return

    def _starts_another(self, block: _Open, place: int) -> bool:
        """In a `let`, `mutual` or `data`, a line that is no definition goes on with the last."""
        if block.type in ("DO", "WHERE"):
            return self._tokens[place].type not in _GOES_ON
        is_whole = self._result[-1].type in (*OPERAND_ENDS, "END") and not block.in_head
        return is_whole and heads.is_definition(self._tokens, place)

    def _start_entry(self, place: int) -> None:
        block, tokens, token = self._stack[-1], self._tokens, self._tokens[place]
        block.entry, block.in_type = "", False
        if block.entries == "definitions":
            block.in_head = True
            if heads.is_equation(tokens, place, in_let=block.type in ("LET", "DO_LET")):
                block.entry = token.marker = "EQUATION"
        elif block.entries == "constructors":
            pass
        elif token.type == "LET" or (token.type == "LETREC" and block.type == "DO"):
            token.type = "DO_LET"
        elif heads.head(tokens, place)[1] in ("GETS", "COLON"):
            token.marker = "BINDS"

    # What each kind of token does to the stack.

    def _bracket(self, place: int, token: Token) -> None:
        word = self._tokens[place - 1].type if token.type == "LBRACE" else ""
        entries: _Entries = "statements" if word == "DO" else ""
        entries = "definitions" if word == "WHERE" else entries
        self._stack.append(_Open(token.type, entries, in_type=self._stack[-1].in_type))
        self._at_entry = bool(entries)

    def _closer(self, place: int, token: Token) -> None:
        while self._stack[-1].type not in CLOSERS:
            self._pop()
        self._pop()

    def _declaration(self, place: int, token: Token) -> None:
        block = self._end(*_OPEN_ENDED)
        block.entry, block.in_head = token.type, token.type == "DEF"
        block.in_type = token.type in ("CLASS", "INSTANCE")

    def _mutual(self, place: int, token: Token) -> None:
        self._stack[-1].column = heads.column(self._tokens[place + 1])
        self._at_entry = True

    def _let(self, place: int, token: Token) -> None:
        self._open("DO_LET" if token.type == "DO_LET" else "LET", "definitions", place)

    def _rewrite(self, place: int, token: Token) -> None:
        self._stack.append(_Open("LET"))

    def _in(self, place: int, token: Token) -> None:
        if self._end("ARM", "DO", "WHERE").type in ("LET", "DO_LET"):
            self._stack.pop()

    def _do(self, place: int, token: Token) -> None:
        if self._tokens[place + 1].type != "LBRACE":
            token.type, self.unwritten[token.span.end] = "DO_BLOCK", " {"
            self._open("DO", "statements", place)

    def _where(self, place: int, token: Token) -> None:
        block, following = self._end("ARM", "DO"), self._tokens[place + 1]
        if block.entry == "DATA":
            if following.type == "NAME":
                self._open("CONSTRUCTORS", "constructors", place)
        elif following.type != "LBRACE":
            self._open("WHERE", "definitions", place)

    def _if(self, place: int, token: Token) -> None:
        if self._stack[-1].type == "PATTERN":
            token.type = "WHEN"
        else:
            self._stack.append(_Open("IF"))

    def _else(self, place: int, token: Token) -> None:
        if self._end(*_OPEN_ENDED).type == "IF":
            self._pop()

    def _match(self, place: int, token: Token) -> None:
        self._stack.append(_Open("MATCH"))

    def _with(self, place: int, token: Token) -> None:
        if self._end(*_OPEN_ENDED).type == "MATCH":
            self._stack[-1] = _Open("PATTERN")

    def _finish(self, place: int, token: Token) -> None:
        self._end(*_OPEN_ENDED)

    def _bar(self, place: int, token: Token) -> None:
        """A `|` starts a guard, an arm, the qualifiers of a comprehension, or a constructor."""
        owner = next(each for each in reversed(self._stack) if each.type not in ("ARM", "DO"))
        if owner.entry == "EQUATION" and (owner.in_head or heads.is_guard(self._tokens, place)):
            token.type, self._end("ARM", "DO").in_head = "GUARD", True
        elif (block := self._end("DO")).type in ("ARM", "PATTERN"):
            column = indentation(self._tokens, place)
            while column is not None and _belongs_further_out(self._stack, column):
                self._pop()
                self._add("END_MATCH")
            self._stack[-1] = _Open(
                "PATTERN", "", self._stack[-1].column if column is None else column
            )
        elif block.type == "LSQB":
            block.entries, self._at_entry = "qualifiers", True

    def _arrow(self, place: int, token: Token) -> None:
        block = self._stack[-1]
        if block.type == "PATTERN":
            block.type, token.type = "ARM", "FAT_ARROW"
        elif block.in_type and token.type == "FAT_ARROW":
            token.type = "CONSTRAINT"

    def _colon(self, place: int, token: Token) -> None:
        self._stack[-1].in_type, self._stack[-1].in_head = True, False

    def _equal(self, place: int, token: Token) -> None:
        self._stack[-1].in_type = self._stack[-1].in_head = False

    def _comma(self, place: int, token: Token) -> None:
        if not self._stack[-1].in_head:
            self._at_entry = self._end(*_OPEN_ENDED).entries == "qualifiers"

    def _semicolon(self, place: int, token: Token) -> None:
        """It goes to the innermost block that can take what follows."""
        tokens = self._tokens
        while (block := self._end("ARM", "DO_LET")).type in ("WHERE", "DO"):
            if block.type == "DO" and heads.head(tokens, place + 1)[1] != "EQUAL":
                break
            is_last = tokens[place + 1].type == "$END"
            if block.type == "WHERE" and (is_last or heads.is_definition(tokens, place + 1)):
                break
            self._pop()
        self._at_entry = bool(block.entries)


def _belongs_further_out(stack: list[_Open], column: int) -> bool:
    """Whether the `|` at `column` stands left of an inner match's arms, under an outer one's."""
    outer, inner = stack[-2:]
    if not inner.type == outer.type == "ARM":
        return False
    if inner.column is not None and column >= inner.column:
        return False
    return inner.column is not None if outer.column is None else column <= outer.column


_RULES = {
    **dict.fromkeys(CLOSERS, _Reader._bracket),
    **dict.fromkeys(CLOSERS.values(), _Reader._closer),
    **dict.fromkeys(["DEF", "DATA", "CLASS", "INSTANCE"], _Reader._declaration),
    **dict.fromkeys(["LET", "LETREC", "DO_LET"], _Reader._let),
    **dict.fromkeys(["THEN", "RANGE", "$END"], _Reader._finish),
    **dict.fromkeys(["ARROW", "FAT_ARROW"], _Reader._arrow),
    **dict.fromkeys(["EQUAL", "GETS"], _Reader._equal),
    "MUTUAL": _Reader._mutual,
    "REWRITE": _Reader._rewrite,
    "IN": _Reader._in,
    "DO": _Reader._do,
    "WHERE": _Reader._where,
    "IF": _Reader._if,
    "ELSE": _Reader._else,
    "MATCH": _Reader._match,
    "WITH": _Reader._with,
    "VBAR": _Reader._bar,
    "COLON": _Reader._colon,
    "COMMA": _Reader._comma,
    "SEMICOLON": _Reader._semicolon,
}
