"""Answers Tab: names with their types, record fields, commands and backslash symbols."""

from __future__ import annotations

import re
from typing import Any

from lampi import engines
from lampi.check.scope import Scope
from lampi.commands.table import COMMANDS
from lampi.limits import MEANINGS
from lampi.session import Session
from lampi.syntax.characters import LINE_COMMENT, NAME, STRING
from lampi.syntax.tokens import DECLARATION_WORDS
from lampi.terms.notation import RESERVED
from lampi.terms.printer import show
from lampi_kernel.cursor import Word, fields_at, word_at
from lampi_kernel.symbols import symbols_for

_TYPE_WIDTH = 70
_ESCAPE = re.compile(r"\\([_^][0-9a-z]?|[A-Za-z]+|[-<>=:*]{1,2}|)\Z")
_NOT_NAMES = re.compile(f"{STRING}|{LINE_COMMENT}|%{NAME}")
_KEYWORDS = dict.fromkeys([*RESERVED, *DECLARATION_WORDS, "record", "Record"], "keyword")

Offers = dict[str, str]
"""Each text that could stand at the cursor, and a few words to show beside it."""


def complete(session: Session, code: str, cursor: int) -> dict[str, Any]:
    """The content of a `complete_reply`."""
    cursor = max(0, min(cursor, len(code)))
    start, offers = _offers(session.context.scope, code, cursor)
    # JupyterLab shows a match's `type` beside it; consoles show its `signature`.
    details = [
        {"start": start, "end": cursor, "text": text, "type": note, "signature": note}
        for text, note in offers.items()
    ]
    return {
        "status": "ok",
        "matches": list(offers),
        "cursor_start": start,
        "cursor_end": cursor,
        "metadata": {"_jupyter_types_experimental": details},
    }


def _offers(scope: Scope, code: str, cursor: int) -> tuple[int, Offers]:
    if (escape := _ESCAPE.search(code, 0, cursor)) and (symbols := symbols_for(escape[1])):
        return escape.start(), {symbol: f"\\{name}" for symbol, name in symbols.items()}
    word = word_at(code, cursor, whole=False)
    if (mark := word.line.lstrip()) in ("%", "%%"):
        commands = _starting(word, {name: each.help for name, each in COMMANDS.items()})
        return word.start - len(mark), {mark + name: note for name, note in commands.items()}
    if (choices := _arguments(word.line.strip())) is not None:
        return word.start, _starting(word, choices)
    if _in_prose(word.line) or word.end < cursor:
        return cursor, {}
    if word.path:
        return word.start, _starting(word, fields_at(word, code, scope))
    return word.start, _names(word, code, scope)


def _starting(word: Word, offers: Offers) -> Offers:
    return {text: note for text, note in offers.items() if text.startswith(word.text)}


def _arguments(command: str) -> Offers | None:
    match command.replace("%%", "%"):
        case "%engine":
            return dict.fromkeys(engines.NAMES, "engine")
        case "%set":
            return MEANINGS
        case "%help":
            return {name: each.help for name, each in COMMANDS.items()}
    return None


def _in_prose(line: str) -> bool:
    """Whether the end of `line` lies in a string or a comment."""
    code = re.sub(STRING, "", line)
    return '"' in code or "--" in code


def _names(word: Word, code: str, scope: Scope) -> Offers:
    """Declared names, keywords, and the cell's own words, which it may be about to declare."""
    others = _NOT_NAMES.sub(" ", f"{code[: word.start]} {code[word.end :]}")
    in_cell = dict.fromkeys(re.findall(NAME, others), "in this cell")
    offers = _starting(word, in_cell | _KEYWORDS)
    for name in scope.names():
        if name.startswith(word.text) and (entry := scope.lookup(name)):
            offers[name] = show(entry.type, width=_TYPE_WIDTH) if entry.type else "unchecked"
    return dict(sorted(offers.items(), key=lambda offer: offer[0].casefold()))
