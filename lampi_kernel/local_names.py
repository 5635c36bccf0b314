"""Finds the type of a local name, by checking the cell with a goal at one of that name's uses."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from lampi.check import typed
from lampi.check.scope import Note, Scope
from lampi.commands.context import Context
from lampi.commands.table import COMMANDS
from lampi.errors import LampiError, Source, Span
from lampi.limits import Limits
from lampi.syntax import tree
from lampi.syntax.characters import NAME_PART
from lampi.syntax.layout import split
from lampi.syntax.parser import parse_expression, parse_items
from lampi_kernel.cursor import Word

_GOAL = "?inspected"
_FUEL = 20_000  # so that the answer is quick, whatever the cell's types compute
_PLACES = 3
_LONGEST_CELL = 20_000  # characters


def local_type(context: Context, code: str, word: Word) -> str | None:
    """None unless the word is bound within its item. At a binder, the next use stands for it."""
    if len(code) > _LONGEST_CELL:
        return None
    name, limits = re.escape(word.text), replace(context.limits, fuel=_FUEL)
    item = next((each for each in split(Source(code)) if word.start < each.end), None)
    uses = re.compile(f"(?<!{NAME_PART}){name}(?!{NAME_PART})")
    for use in islice(uses.finditer(code, word.start, item.end if item else 0), _PLACES):
        probe = f"(let _ = ({_GOAL} : Type) in {word.text})"
        if goal := _goal(code[: use.start()] + probe + code[use.end() :], context.scope, limits):
            types = re.findall(f"^  {name} : (.*)", goal.message, re.MULTILINE)
            return str(types[-1]) if types else None
    return None


def _goal(code: str, scope: Scope, limits: Limits) -> Note | None:
    with suppress(LampiError):
        notes = _notes(Span(Source(code), 0, len(code)), Scope(scope), limits)
        return next((note for note in notes if note.span.text == _GOAL), None)
    return None


def _notes(cell: Span, scope: Scope, limits: Limits) -> Iterator[Note]:
    """Checks only. Nothing is run or imported, and what is declared stays in `scope`."""
    for item in parse_items(cell, limits, scope):
        if isinstance(item, tree.Command):
            command = COMMANDS.get(item.name)
            if item.whole_cell:
                yield from _notes(item.argument, scope, limits)
            elif command and command.takes == "expression" and _GOAL in item.argument.text:
                node = parse_expression(item.argument, limits, scope)
                yield from typed.expression(node, scope, limits).notes
        elif isinstance(item, tree.Declaration) and not isinstance(item, tree.Foreign):
            declared = typed.declare(item, scope, limits)
            yield from declared.notes
            for name, entry in declared.entries.items():
                scope.bind(name, entry)
        elif isinstance(item, tree.Expression) and _GOAL in item.span.text:
            yield from typed.expression(item, scope, limits).notes
