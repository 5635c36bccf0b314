"""`%%mark`: checks that see the prelude and a student's answers, and no more of the session."""

from __future__ import annotations

import re
from collections.abc import Iterator

from lampi.check.scope import Entry
from lampi.check.totality import partial
from lampi.check.totality.causes import NotTotal
from lampi.commands.cells import run_items
from lampi.commands.context import Context
from lampi.commands.redefinition import with_daggers
from lampi.errors import LampiError, Span
from lampi.outputs import Display, Output
from lampi.syntax.layout import doc_above
from lampi.terms import reach
from lampi.terms.core import Definition

USAGE = "%%mark NAME …"

_NAME = re.compile(r"\S+")
_CHECK = re.compile(r"^%(?:total|assert|test)\b", re.MULTILINE)


def mark(context: Context, argument: Span) -> Iterator[Output]:
    raise LampiError("syntax", "Marking takes a whole cell, so it has two % signs.", None, USAGE)


def mark_cell(context: Context, argument: Span) -> Iterator[Output]:
    """The checks run in a new session, so no definition, instance or setting can bend them."""
    names, checks = _heading(argument)
    if not _CHECK.search(checks.text):
        raise LampiError("syntax", "%%mark needs a %total, an %assert or a %test below it.")
    if context.mode == "import":
        return
    marker = Context(
        "machine",
        typed=True,
        store=context.store,
        world=context.world,
        progress=context.progress,
        mode=context.mode,
    )
    for name in names:
        marker.scope.bind(name.text, _finished_answer(context, name))
    try:
        yield from with_daggers(marker.state, run_items(marker, checks))
    except LampiError as error:
        if hint := _comment_on(error.span, checks):
            error.hints = (hint,)
        raise
    if context.mode == "run":
        yield Display("✓ Correct.")


def _heading(argument: Span) -> tuple[list[Span], Span]:
    """The names on the command's own line, and the lines below it."""
    source = argument.source
    line = argument.text.partition("\n")[0].partition("--")[0]
    if argument.column == 1 or not line:
        raise LampiError("syntax", "%%mark needs the names of the answers.", expected=USAGE)
    end = argument.start + len(line)
    words = _NAME.finditer(source.text, argument.start, end)
    return [Span(source, *word.span()) for word in words], Span(source, end, argument.end)


def _finished_answer(context: Context, name: Span) -> Entry:
    """A check that met a goal would print as it stands, and so show the expected answer."""
    if not context.scope.is_own(name.text) or not (entry := context.scope.lookup(name.text)):
        hint = "Run the cell that has your answer first."
        raise LampiError("scope", f"You have not defined {name.text}.", name, hints=[hint])
    used = [each for each in reach.everything(entry.term) if isinstance(each, Definition)]
    try:
        for definition in sorted(used, key=lambda each: each.name):
            partial.require_checked(definition)
    except NotTotal as cause:
        problem = f"{name.text} is not ready to be marked. {cause.problem}"
        raise LampiError("type", problem, name) from None
    return entry


def _comment_on(place: Span | None, checks: Span) -> str:
    """The comment above the check that failed at `place`."""
    if place is None or place.source is not checks.source:
        return ""
    text = checks.source.text
    starts = [found.start() for found in _CHECK.finditer(text, checks.start, checks.end)]
    start = max((each for each in starts if each <= place.start), default=None)
    return "" if start is None else " ".join(doc_above(Span(checks.source, start, start)).split())
