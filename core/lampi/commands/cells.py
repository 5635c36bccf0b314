"""Runs the items of a cell or file in turn: declarations, expressions, imports and commands."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from lampi.check.scope import Checked, Entry
from lampi.commands import table
from lampi.commands.context import Context
from lampi.commands.redefinition import with_daggers
from lampi.errors import LampiError, Source, Span
from lampi.outputs import Output, Progress
from lampi.syntax import tree
from lampi.syntax.parser import parse_items
from lampi.syntax.text import read_file


def run_cell(context: Context, source: Source) -> Iterator[Output]:
    """What stands before the first error stays, and its remarks come out ahead of the error."""
    return with_daggers(context.state, _run_cell(context, source))


def _run_cell(context: Context, source: Source) -> Iterator[Output]:
    state = context.state
    state.remarks.clear()
    state.imported.clear()
    try:
        yield from run_items(context, Span(source, 0, len(source.text)))
    except LampiError:
        yield from _remarks(context)
        yield from state.uses.notices()
        raise
    yield from state.uses.notices()


def last_expression(
    context: Context, source: Source, *, keep_settings: bool = False
) -> tuple[Checked, Span]:
    """Declare what a source declares, evaluate nothing, and give its last expression.

    `%strategy` and `%fold` last beyond the source. `%typed` and `%set` do with `keep_settings`.
    """
    found: list[tuple[Checked, Span]] = []
    checking = replace(context, mode="check", on_checked=lambda *last: found.append(last))
    for _ in run_cell(checking, source):
        pass
    context.strategy, context.folded = checking.strategy, checking.folded
    if keep_settings:
        context.typed, context.limits = checking.typed, checking.limits
    if not found:
        end = len(source.text.rstrip())
        raise LampiError("syntax", "There is no expression here to step.", Span(source, end, end))
    return found[-1]


def run_items(context: Context, span: Span, each: table.Function | None = None) -> Iterator[Output]:
    """`each`, if given, takes every expression in place of plain evaluation."""
    with located(span):
        for item in _items(context, span):
            with located(item.span):
                for output in _run_item(context, item, each):
                    yield from _remarks(context)
                    yield output
            yield from _remarks(context)


def _items(context: Context, span: Span) -> Iterator[tree.Item]:
    """Each item is parsed under the limits that the items before it have set."""
    limits = context.limits
    items = parse_items(span, limits, context.scope)
    while item := next(items, None):
        yield item
        if context.limits is not limits:
            limits = context.limits
            items = parse_items(Span(span.source, item.span.end, span.end), limits, context.scope)


@contextmanager
def located(span: Span) -> Iterator[None]:
    """Place what fails inside at `span`, and report Python's running out of room as a limit."""
    try:
        yield
    except LampiError as error:
        error.at(span)
        raise
    except RecursionError:
        raise LampiError("limit", "This is nested too deeply to work on.", span) from None
    except MemoryError:
        raise LampiError("limit", "This needs more memory than there is.", span) from None


def _remarks(context: Context) -> list[Output]:
    remarks, context.state.remarks = context.state.remarks, []
    return remarks


def _run_item(context: Context, item: tree.Item, each: table.Function | None) -> Iterable[Output]:
    context.state.limits = context.limits
    context.progress(Progress("Checking"))
    if isinstance(item, tree.Command):
        return _command(context, item)
    if isinstance(item, tree.Import):
        return _import(context, item)
    if isinstance(item, tree.Infix):
        for name in item.names:
            context.scope.declare_fixity(name, item.fixity)
        return ()
    if isinstance(item, tree.Declaration):
        context.declare(item)
        return ()
    if each:
        return each(context, item.span)
    if context.mode != "run":
        return _check_only(context, item, item.span)
    return _evaluate(context, item)


def _evaluate(context: Context, node: tree.Expression) -> Iterator[Output]:
    checked = context.elaborate(node)
    yield from _remarks(context)  # A goal is worth seeing before a long run, not after it.
    yield context.answer(checked)


def _check_only(context: Context, source: Span | tree.Expression, span: Span) -> Iterable[Output]:
    if context.mode == "check":
        context.on_checked(context.elaborate(source), span)
    return ()


def _command(context: Context, item: tree.Command) -> Iterable[Output]:
    start = item.span.start
    end = min(item.span.end, start + 1 + item.whole_cell + len(item.name))
    name = Span(item.span.source, start, end)
    command, argument = table.find(item.name, name), item.argument
    if item.whole_cell:
        return _cell_command(context, command, item)
    if command.takes == "nothing" and argument.text:
        raise LampiError("syntax", f"%{command.name} takes nothing after it.", argument)
    has_expression = command.takes == "expression" and bool(argument.text)
    if command.takes == "expression" and not (has_expression or command.optional):
        raise LampiError("syntax", f"%{command.name} needs an expression.", name, command.usage)
    if context.mode == "run" or command.shapes_scope:
        return table.load(command.function)(context, argument)
    return _check_only(context, argument, argument) if has_expression else ()


def _cell_command(context: Context, command: table.Command, item: tree.Command) -> Iterable[Output]:
    if command.cell_function:
        return table.load(command.cell_function)(context, item.argument)
    if command.takes != "expression":
        problem = f"%{command.name} does not take a whole cell."
        raise LampiError("syntax", problem, item.span, command.usage)
    return _on_each_expression(context, command, item)


def _on_each_expression(
    context: Context, command: table.Command, item: tree.Command
) -> Iterator[Output]:
    taken = []

    def take(context: Context, expression: Span) -> Iterable[Output]:
        taken.append(expression)
        return table.load(command.function)(context, expression)

    obeyed = context.mode == "run" or command.shapes_scope
    yield from run_items(context, item.argument, take if obeyed else None)
    if context.mode == "run" and not taken:
        raise LampiError("syntax", f"%%{command.name} needs an expression in its cell.")


def _import(context: Context, item: tree.Import) -> Iterator[Output]:
    """A file is read afresh by each cell, so that edits count, but only once within one."""
    importer = item.span.source.name
    path = os.path.normpath(os.path.join(os.path.dirname(importer or ""), item.path))
    source = read_file(path, context.limits)
    importers = (*context.importers, importer) if importer else ()
    _refuse_cycle(importers, path)
    key = os.path.realpath(path), context.typed
    if key not in context.state.imported:
        names: dict[str, Entry] = {}
        inner = replace(context, mode="import", importers=importers, on_bound=names.__setitem__)
        yield from run_items(inner, Span(source, 0, len(source.text)))
        context.state.imported[key] = names
    for name, entry in context.state.imported[key].items():
        if context.scope.lookup(name) is entry:
            context.on_bound(name, entry)
        else:
            context.bind(name, entry)


def _refuse_cycle(importers: tuple[str, ...], path: str) -> None:
    for place, importer in enumerate(importers):
        if os.path.realpath(importer) == os.path.realpath(path):
            cycle = " → ".join([*importers[place:], path])
            raise LampiError("scope", f"These files import one another in a cycle: {cycle}.")
