"""Answers Tab: names with their types, record fields, commands and backslash symbols."""

from __future__ import annotations

import re
import time
from typing import Any

from lampi import engines
from lampi.check.scope import Scope
from lampi.commands.table import COMMANDS
from lampi.limits import MEANINGS
from lampi.printing import show
from lampi.session import Session
from lampi.syntax.characters import CHARACTER, LINE_COMMENT, NAME, STRING
from lampi.syntax.tokens import DECLARATION_WORDS
from lampi.terms.core import Lam, Term
from lampi.terms.notation import RESERVED, is_symbol
from lampi_kernel.cursor import Word, fields_at, word_at
from lampi_kernel.symbols import symbols_for

_TYPE_WIDTH = 70
# The prelude is checked on demand, and JupyterLab drops an answer that takes over a second. So the
# names not reached in this many seconds are offered without their types, until the next Tab.
_PATIENCE = 0.4
_ESCAPE = re.compile(r"\\([_^][0-9a-z]?|[A-Za-z]+|[-<>=:*]{1,2}|)\Z")
_NOT_NAMES = re.compile(f"{STRING}|{CHARACTER}|{LINE_COMMENT}|%{NAME}")
_IN_ONE_PLACE = (
    "record",
    "Record",
    "class",
    "instance",
    "deriving",
    "infixl",
    "infixr",
    "type",
    "rewrite",
    "calc",
)
_KEYWORDS = dict.fromkeys([*RESERVED, *DECLARATION_WORDS, *_IN_ONE_PLACE], "keyword")

Offers = dict[str, str]
"""Each text that could stand at the cursor, and a few words to show beside it."""


def complete(session: Session, code: str, cursor: int) -> dict[str, Any]:
    """The content of a `complete_reply`."""
    cursor = max(0, min(cursor, len(code)))
    start, offers = _offers(session.context.scope, code, cursor)
    # JupyterLab shows a match's `type` beside it; consoles show its `signature`.
    details = [
        {"start": start, "end": cursor, "text": text, "type": _unbroken(note), "signature": note}
        for text, note in offers.items()
    ]
    return {
        "status": "ok",
        "matches": list(offers),
        "cursor_start": start,
        "cursor_end": cursor,
        "metadata": {"_jupyter_types_experimental": details},
    }


def _unbroken(note: str) -> str:
    """A note that wraps would run into the next row of JupyterLab's list."""
    return note.replace(" ", "\u00a0")


def _offers(scope: Scope, code: str, cursor: int) -> tuple[int, Offers]:
    if (escape := _ESCAPE.search(code, 0, cursor)) and (symbols := symbols_for(escape[1])):
        return escape.start(), {symbol: f"\\{name}" for symbol, name in symbols.items()}
    word = word_at(code, cursor, whole=False)
    if (mark := word.line.lstrip()) in ("%", "%%"):
        commands = _starting(word, dict.fromkeys(COMMANDS, "command"))
        return word.start - len(mark), {mark + name: note for name, note in commands.items()}
    if (choices := _arguments(word.line.strip())) is not None:
        return word.start, _starting(word, choices)
    if _in_prose(word.line) or word.end < cursor:
        return cursor, {}
    if word.path:
        fields = fields_at(word, code, scope).items()
        notes = {label: f": {type}" if type else "field" for label, type in fields}
        return word.start, _starting(word, notes)
    return word.start, _names(word, code, scope)


def _starting(word: Word, offers: Offers) -> Offers:
    return {text: note for text, note in offers.items() if text.startswith(word.text)}


def _arguments(command: str) -> Offers | None:
    match command.replace("%%", "%"):
        case "%engine":
            return dict.fromkeys(engines.NAMES, "engine")
        case "%set":
            return dict.fromkeys(MEANINGS, "limit")
        case "%help":
            return dict.fromkeys(COMMANDS, "command")
    return None


def _in_prose(line: str) -> bool:
    """Whether the end of `line` lies in a string or a comment."""
    code = re.sub(f"{STRING}|{CHARACTER}", "", line)
    return '"' in code or "--" in code


def _names(word: Word, code: str, scope: Scope) -> Offers:
    """Declared names, keywords, and the cell's own words, which it may be about to declare."""
    others = _NOT_NAMES.sub(" ", f"{code[: word.start]} {code[word.end :]}")
    in_cell = dict.fromkeys(re.findall(NAME, others), "in this cell")
    offers = _starting(word, in_cell | _KEYWORDS)
    deadline = time.monotonic() + _PATIENCE
    for name in scope.names():
        if name.startswith(word.text) and not is_symbol(name):
            entry = scope.lookup(name) if time.monotonic() < deadline else None
            offers[name] = _brief(entry.type) if entry else "name"
    return dict(sorted(offers.items(), key=lambda offer: offer[0].casefold()))


def _brief(type: Term | None) -> str:
    """A type without the implicit binders at its front."""
    if type is None:
        return "unchecked"
    names = []
    while isinstance(type, Lam) and type.implicit:
        names.append(type.name)
        type = type.body
    return f": {show(type, names, width=_TYPE_WIDTH)}"
