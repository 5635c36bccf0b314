"""Parses a cell item by item, so that what stands before its first error can still run."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import lark

from lampi.errors import LampiError, Source, Span
from lampi.limits import Limits
from lampi.syntax import tables, tree
from lampi.syntax.error_hints import reject_signature, unexpected
from lampi.syntax.layout import COMMAND, split_span, trim
from lampi.syntax.roles import assign_roles
from lampi.syntax.tokens import scan


def parse(source: Source, limits: Limits) -> Iterator[tree.Item]:
    return parse_items(Span(source, 0, len(source.text)), limits)


def parse_items(span: Span, limits: Limits) -> Iterator[tree.Item]:
    for item in split_span(span):
        parsed = _command(item) or _parse(item, "item", limits)
        reject_signature(parsed)
        yield parsed


def parse_expression(span: Span, limits: Limits) -> tree.Expression:
    expression: tree.Expression = _parse(span, "expression", limits)
    return expression


def _command(span: Span) -> tree.Command | None:
    found = COMMAND.match(span.source.text, span.start, span.end)
    if found is None:
        return None
    name, head = found["name"], Span(span.source, span.start, found.end())
    if not name:
        hint = "%help lists the commands."
        raise LampiError(
            "syntax", "A command's name must follow its % at once.", head, hints=[hint]
        )
    if found["mark"] == ":":
        if name not in ("t", "type"):
            hint = "Apart from :t, commands start with %. %help lists them."
            raise LampiError("syntax", f"There is no command :{name}.", head, hints=[hint])
        name = "type"
    argument = trim(Span(span.source, found.end(), span.end))
    return tree.Command(span, name, found["mark"] == "%%", argument)


def _parse(span: Span, start: str, limits: Limits) -> Any:
    tokens = assign_roles(scan(span, limits))
    parser: Any = tables.parser().parse_interactive(start=start)
    # Lark reads nothing of a token but its type, and ours are quicker to make than its own.
    feed = parser.parser_state.feed_token
    try:
        for token in tokens[:-1]:
            feed(token)
        token = tokens[-1]
        return feed(token, is_end=True)
    except lark.UnexpectedToken:
        raise unexpected(tokens, token, parser.accepts()) from None
