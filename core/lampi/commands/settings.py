"""The commands that change how a session works."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from lampi import engines
from lampi.commands.cells import located, run_items
from lampi.commands.context import Context
from lampi.commands.redefinition import Uses
from lampi.errors import LampiError, Span
from lampi.limits import MEANINGS, Limits
from lampi.outputs import Display, Output
from lampi.prelude import PRELUDE
from lampi.wording import suggestions

_WORD = re.compile(r"[^\s=]+")
_NUMBER = re.compile(r"[0-9][0-9_,]{0,14}")
_HIGHEST = 10**11
_LOWEST = {"source": 100}  # With less, the `%set` that undoes it could not be read.


def typed(context: Context, argument: Span) -> Iterable[Output]:
    return _set_mode(context, argument, checked=True)


def untyped(context: Context, argument: Span) -> Iterable[Output]:
    return _set_mode(context, argument, checked=False)


def _set_mode(context: Context, argument: Span, *, checked: bool) -> Iterable[Output]:
    if argument.text:
        return run_items(replace(context, typed=checked), argument)
    context.typed = checked
    return ()


def engine(context: Context, argument: Span) -> Iterator[Output]:
    if argument.text:
        with located(argument):
            context.engine = engines.validate(argument.text)
    elif context.mode == "run":
        yield Display(context.engine)


def engine_cell(context: Context, argument: Span) -> Iterable[Output]:
    [name], rest = first_words(argument, 1, "%%engine machine|compiled|auto")
    with located(name):
        return run_items(replace(context, engine=engines.validate(name.text)), rest)


def set_limit(context: Context, argument: Span) -> Iterator[Output]:
    match _words(argument):
        case [name, number]:
            context.limits = _changed(context.limits, name, number)
        case [_, _, extra, *_]:
            raise LampiError("syntax", "%set changes one limit.", extra, "%set LIMIT NUMBER")
        case names if context.mode == "run":
            shown = [_limit_name(name) for name in names] or MEANINGS
            rows = [f"{n:<8}{getattr(context.limits, n):>12,}  {MEANINGS[n]}" for n in shown]
            yield Display("\n".join(rows))


def set_limit_cell(context: Context, argument: Span) -> Iterable[Output]:
    [name, number], rest = first_words(argument, 2, "%%set LIMIT NUMBER")
    return run_items(replace(context, limits=_changed(context.limits, name, number)), rest)


def reset(context: Context, argument: Span) -> Iterable[Output]:
    if context.mode == "import":
        raise LampiError("scope", "An imported file cannot reset the session that imports it.")
    state = context.state
    state.goals.clear()
    state.scope, state.uses, state.interrupted = PRELUDE.scope(), Uses(), None
    return ()


def _words(span: Span) -> list[Span]:
    found = _WORD.finditer(span.source.text, span.start, span.end)
    return [Span(span.source, word.start(), word.end()) for word in found]


def first_words(span: Span, count: int, usage: str) -> tuple[list[Span], Span]:
    """The words after a `%%` command, and the cell below them."""
    line = Span(span.source, span.start, span.start + len(span.text.partition("\n")[0]))
    words = _words(line)[:count]
    if len(words) < count:
        raise LampiError("syntax", "This command needs more on its first line.", expected=usage)
    return words, Span(span.source, words[-1].end, span.end)


def _limit_name(word: Span) -> str:
    if word.text not in MEANINGS:
        hints = suggestions(word.text, MEANINGS)
        problem = f"There is no limit {word.text}."
        raise LampiError("syntax", problem, word, f"one of {', '.join(MEANINGS)}", hints=hints)
    return word.text


def _changed(limits: Limits, word: Span, number: Span) -> Limits:
    name = _limit_name(word)
    lowest = _LOWEST.get(name, 1)
    value = int(re.sub("[_,]", "", number.text)) if _NUMBER.fullmatch(number.text) else 0
    if not lowest <= value <= _HIGHEST:
        expected = f"a whole number from {lowest} to {_HIGHEST:,}"
        raise LampiError("syntax", f"The limit {name} cannot be set to this.", number, expected)
    return replace(limits, **{name: value})
