"""A link that opens a stepper anew, with the declarations that its expression needs."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from textwrap import dedent, indent
from unicodedata import normalize
from urllib.parse import quote

from lampi.check.scope import Scope
from lampi.commands.context import Context
from lampi.errors import Span
from lampi.outputs import OpenStepper
from lampi.syntax import tree
from lampi.syntax.characters import LINE_COMMENT, NAME, STRING, SYMBOLS
from lampi.syntax.vocabulary import canonical
from lampi.terms.notation import is_symbol

_LONGEST_QUERY = 4000
_WORD = re.compile(f"{STRING}|{LINE_COMMENT}|{NAME}|{SYMBOLS}")
_INFIX = {"left": "infixl", "right": "infixr", "none": "infix"}


def link_to(program: str, site: str) -> str:
    """Servers refuse long addresses, but never see what follows a `#`."""
    query = f"kernel=lampi&code={quote(program, safe='')}"
    return f"{site}repl/index.html{'?' if len(query) <= _LONGEST_QUERY else '#'}{query}"


@dataclass(frozen=True, slots=True)
class _Declaration:
    text: str
    names: frozenset[str]
    typed: bool
    instance: bool  # used without being named


class Declarations:
    """All that a session has declared, in order, since a name may still use an old meaning."""

    def __init__(self) -> None:
        self._scope: Scope | None = None
        self._made: list[_Declaration] = []

    def record(self, context: Context, item: tree.Node, names: Iterable[str]) -> None:
        instance = isinstance(item, tree.Instance)
        made = _Declaration(_alone(item.span), frozenset(names), context.typed, instance)
        self._since_reset(context).append(made)

    def program(self, stepper: OpenStepper) -> str:
        """One cell that declares what the stepper needs, and opens it."""
        context, command = stepper.context, _command(stepper.expression)
        parts, typed = [*_settings(context)], True
        last = _Declaration(command, frozenset(), context.typed, instance=False)
        for each in *_needed(command, self._since_reset(context)), last:
            if each.typed != typed:
                typed = each.typed
                parts.append("%typed" if typed else "%untyped")
            parts += [*_fixities(each.names, context.scope), each.text]
        return "\n".join(parts)

    def _since_reset(self, context: Context) -> list[_Declaration]:
        if context.scope is not self._scope:
            self._scope, self._made = context.scope, []
        return self._made


def _needed(text: str, made: list[_Declaration]) -> list[_Declaration]:
    """Going back in time, the first declaration of a wanted name is the one that was meant."""
    wanted = _words(text).union(*(each.names for each in made if each.instance))
    needed = []
    for each in reversed(made):
        if each.names & wanted:
            needed.append(each)
            wanted = (wanted | _words(each.text)) - each.names
    return needed[::-1]


def _words(text: str) -> set[str]:
    return {canonical(word) for word in _WORD.findall(normalize("NFC", text))}


def _settings(context: Context) -> Iterator[str]:
    if context.strategy != "need":
        yield f"%strategy {context.strategy}"
    if context.folded:
        yield f"%fold {' '.join(sorted(context.folded))}"


def _fixities(names: Iterable[str], scope: Scope) -> Iterator[str]:
    for name in sorted(names):
        if fixity := scope.fixity(name):
            operator = name if is_symbol(name) else f"`{name}`"
            yield f"{_INFIX[fixity.grouping]} {fixity.level} {operator}"


def _alone(span: Span) -> str:
    """The text of a span, moved to the margin as a block."""
    return dedent(" " * (span.column - 1) + span.text).lstrip()


def _command(expression: Span) -> str:
    """The command as it was written, unless that was `%%step`."""
    line = Span(expression.source, expression.start - expression.column + 1, expression.end)
    if re.match(r"\s*%\w", line.text):
        return dedent(line.text)
    return f"%step\n{indent(_alone(expression), '  ')}"
