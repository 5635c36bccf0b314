"""Answers Shift-Tab: the type, doc comment and definition of the name at the cursor."""

from __future__ import annotations

import re
from typing import Any

from lampi.check.scope import Entry, Scope
from lampi.commands.context import Context
from lampi.commands.redefinition import naming_in
from lampi.commands.table import COMMANDS
from lampi.printing import show
from lampi.session import Session
from lampi.syntax.characters import SYMBOLS
from lampi.syntax.vocabulary import Vocabulary, canonical
from lampi.terms.naming import footnote, in_force
from lampi_kernel.cursor import Word, fields_at, word_at
from lampi_kernel.local_names import local_type

_BRIEF_LINES = 12
_TYPE_WIDTH = 2_000
_COLUMNS = 80

_BUILT_IN = {
    spelling: text
    for spellings, text in {
        "Type ★ ⋆": "Type : Type\n\nThe type of types. Also written ★.",
        "λ \\": "λx. e\n\nThe function that takes x to e. Also \\x -> e, and λ(x : A). e.",
        "Π ∀ forall": "Π x : A. B\n\nA function type whose B may mention x. Also (x : A) → B.",
        "→ ->": "A → B\n\nThe type of functions from A to B.",
        "×": "A × B\n\nThe type of pairs (a, b).",
        "+ *": "a + b, a * b\n\nAdd and multiply Int, Float, Nat or any other Num.",
        "-": "a - b, -a\n\nSubtract and negate Int, Float or a Num of your own.",
        "/": "a / b\n\nDivide Float. For Int, use div and mod.",
        "== /= != < <= > >=": "a == b, /=, <, <=, >, >=\n\nCompare numbers, text or data.",
        "&& ||": "a && b, a || b\n\nAnd, or. They need b only if a does not decide.",
        "::": "x :: xs\n\nThe list xs with x in front. Also Cons x xs.",
        "..": "[1..5], [1..], [1, 3..9]\n\nA range of Int, or of Char.",
        "@": "all@(x :: xs)\n\nA pattern, with a name for the whole.",
        "<- ←": "p <- e\n\nEach result of an action, in do; or each item, in [x | p <- e].",
        "=> ⇒": "| p => e\n\nAn arm of a match. In a type, Ord a => T asks for an instance.",
        "where": "f x = e where y = …\n\nLocal definitions. They see each other, in any order.",
        "class": "class Shape a where area : a -> Float\n\nMethods that a type may have.",
        "instance": "instance Shape Float where area r = r * r\n\nThe methods for one type.",
        "rewrite": "rewrite p in e\n\nWith p : Eq a b, e has the expected type with b for a.",
        "calc": "calc a = { p } b = c\n\nProves Eq a c. A link with no proof holds by computation.",
        "infixl infixr infix": "infixl 6 <+>\n\nHow an operator groups, and its level from 0 to 9.",
        "++": "a ++ b\n\nJoin two lists or two strings.",
    }.items()
    for spelling in spellings.split()
}
_SYMBOL = re.compile(f"{SYMBOLS}|[★⋆λΠ∀]")
_LONGEST_SYMBOL = 20


def inspect(session: Session, code: str, cursor: int, detail: int = 0) -> dict[str, Any]:
    """The content of an `inspect_reply`. With `detail`, a long definition is not cut short."""
    with in_force(naming_in(session.context.state)):
        text = _describe(session.context, code, max(0, min(cursor, len(code))), detail)
        text = "\n\n".join(filter(None, [text, footnote(text)]))
    data = {"text/plain": text} if text else {}
    return {"status": "ok", "found": bool(text), "data": data, "metadata": {}}


def _describe(context: Context, code: str, cursor: int, detail: int) -> str | None:
    word = word_at(code, cursor + code.startswith("%", cursor), whole=True)
    if not word.text:
        for symbol in _SYMBOL.finditer(code, max(0, cursor - _LONGEST_SYMBOL)):
            if symbol.start() <= cursor <= symbol.end():
                return _describe_symbol(context.scope, symbol[0], detail)
        # After `map (`, the reader is asking about `map`.
        word = word_at(code, len(code[:cursor].rstrip(" ([{")), whole=True)
    return _describe_word(context, code, word, detail)


def _describe_symbol(scope: Scope, written: str, detail: int) -> str | None:
    name = canonical(written)
    entry = scope.lookup(name) if scope.is_own(name) or written not in _BUILT_IN else None
    if entry is None:
        return _BUILT_IN.get(written)
    level, grouping = Vocabulary(scope).fixity(name)
    fixity = f"infix{grouping[0].strip('n')} {level} {name}"
    return f"{_describe_entry(f'({name})', entry, detail)}\n\n{fixity}"


def _describe_word(context: Context, code: str, word: Word, detail: int) -> str | None:
    if word.line.strip() in ("%", "%%", "%help"):
        command = COMMANDS.get(word.text)
        return f"{command.usage}\n\n{command.help}" if command else None
    if word.path:
        type = fields_at(word, code, context.scope).get(word.text)
        return f"{'.'.join(word.path)}.{word.text} : {type}" if type else None
    if word.text and (type := local_type(context, code, word)):
        return f"{word.text} : {type}\n\nA local name."
    if entry := context.scope.lookup(word.text):
        return _describe_entry(word.text, entry, detail)
    return _BUILT_IN.get(word.text)


def _describe_entry(name: str, entry: Entry, detail: int) -> str:
    type = show(entry.type, width=_TYPE_WIDTH, columns=_COLUMNS) if entry.type else None
    lines = entry.span.text.split("\n") if entry.span else []
    if len(lines) > _BRIEF_LINES and not detail:
        lines[_BRIEF_LINES:] = ["  …"]
    parts = [f"{name} : {type}" if type else f"{name}  (unchecked)", entry.doc, "\n".join(lines)]
    return "\n\n".join(filter(None, parts))
