"""Put a window of a state into words: a box of rows for each stack, and stubs for the rest."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import TypeVar

from lampi.draw.model.labels import shorten
from lampi.draw.model.picture import FOLDED, NEXT, WAITING, Box, Picture, Place, Row, Stub
from lampi.draw.model.snippets import Quotes, quote_deferred, quote_name
from lampi.draw.model.structure import Structure
from lampi.draw.model.window import Window, row_id, stack_id
from lampi.machine.actions import is_cell
from lampi.machine.stacks import (
    BUSY,
    Binder,
    Deferred,
    Dtor,
    Head,
    Stack,
    head_kind,
    head_references,
    is_atom,
    is_evaluated,
)
from lampi.terms.core import Constructor
from lampi.wording import counted

_BRANCHES = 6
_OUTLINE = 4  # lines in a stub
_SHORTEST_DATA = 20
_SHORTEST_TITLE = 24  # it has the margin too, so a box is hardly narrower for a shorter one

_Node = TypeVar("_Node", Binder, Stack)


def describe(quotes: Quotes, window: Window) -> Picture:
    return _Description(quotes, window).picture()


class _Description:
    def __init__(self, quotes: Quotes, window: Window) -> None:
        scene = self.scene = quotes.scene
        self.quotes, self.structure, self.window = quotes, scene.structure, window
        self.places: dict[Binder, Place] = {}  # known before any reference, which lies further in
        self.todo: list[Stack | Stub] = [self.structure.root]
        self.hiding: set[Stack] = set()  # the folded stacks in which something was rewritten
        for stack in scene.rewritten:
            while stack not in window.stacks and stack not in self.hiding:
                self.hiding.add(stack)
                stack = self.structure.owner[stack]

    def picture(self) -> Picture:
        nodes: dict[str, Box | Stub] = {}
        for each in self.todo:  # grows as rows are made
            node = each if isinstance(each, Stub) else self._box(each)
            nodes[node.id] = node
        return Picture(nodes)

    def _fold(self, row: Row, stack: Stack) -> None:
        """Give a row a stub, which is drawn within the row unless boxes hang from it."""
        structure, gaps = self.structure, self.window.gaps
        inner = [below for below, hidden in gaps.items() if hidden[0] is stack]
        hidden = structure.size[stack] - sum(structure.size[below] for below in inner)
        stub = Stub(stack_id(stack), [], counted(hidden, "stack"))
        stub.changed = stack in self.hiding or stack in self.scene.changes
        if inner:
            stub.lines, stub.inner = self._outline(gaps[inner[0]]), list(map(stack_id, inner))
            row.owns = stub.id
            self.todo += [stub, *inner]
            return
        is_data = structure.is_data(stack)
        text = self.quotes.folded(stack, max(self.window.quote, _SHORTEST_DATA if is_data else 0))
        row.atom, row.chip = text, stub
        if is_data and not text.endswith("…"):
            self._refer(row, self._variables(stack))
        else:
            row.atom = f"{FOLDED} {text}"

    def _outline(self, way: list[Stack]) -> list[str]:
        """A line for each stack on the way in. One line serves a run of evaluated data."""
        runs = groupby(way, lambda each: isinstance(each.head, Constructor) or each)
        shown: list[Stack | None] = [next(run) for _, run in runs]
        if len(shown) > _OUTLINE:
            shown[1 : 2 - _OUTLINE] = [None]
        length = max(self.window.quote, _SHORTEST_TITLE)
        return [self.quotes.title(each, length, outline=True) if each else "⋮" for each in shown]

    def _variables(self, data: Stack) -> list[Binder]:
        parts = [data]
        for part in parts:  # grows
            parts += self.structure.arguments(part)
        return [part.head for part in parts if isinstance(part.head, Binder)]

    def _box(self, stack: Stack) -> Box:
        binders, arguments = self.structure.binders(stack), self.structure.arguments(stack)
        for shown, run in self._runs(binders):
            for binder in run:
                self.places[binder] = Place(stack_id(stack), row_id(binder if shown else run[0]))
        implicit = {each.argument for each in stack.pending if each.implicit}
        rows = [
            *self._title(stack),
            *self._rows(binders, self._binder),
            *self._head(stack),
            *self._rows(arguments, lambda each: [self._argument(each, each in implicit)]),
        ]
        box = Box(stack_id(stack), rows, *self._end(stack))
        if any(row.mark == "next" for row in rows):
            box.state = NEXT
        elif stack in self.scene.waiting:
            box.state = WAITING
        return box

    def _title(self, stack: Stack) -> Iterator[Row]:
        """The call stands for the cases of its match, until they are unfolded."""
        if self.quotes.is_call(stack):
            text = self.quotes.title(stack, max(self.window.quote, _SHORTEST_TITLE))
            yield Row(f"k{stack.id}", "title", "", text, mark="title")

    def _end(self, stack: Stack) -> tuple[str, Place | None]:
        """By the first invariant, a stack ends in its owner's context or where its owner does."""
        end, owner = self.structure.end(stack), self.structure.owner.get(stack)
        if owner is None:
            return "root", None
        words = f"ends at {quote_name(self.structure, end) if end else 'top'}"
        if owner not in self.window.stacks:
            return words, None
        if end and self.structure.home[end] is owner:
            return words, self.places[end]
        return words, Place(stack_id(owner))

    def _runs(self, nodes: Sequence[_Node]) -> list[tuple[bool, list[_Node]]]:
        """Shown and folded by turns. To fold a single row would save nothing."""
        runs = [(shown, list(run)) for shown, run in groupby(nodes, self.window.rows.__contains__)]
        return [(shown or len(run) == 1, run) for shown, run in runs]

    def _rows(self, nodes: Sequence[_Node], rows: Callable[[_Node], list[Row]]) -> Iterator[Row]:
        for shown, run in self._runs(nodes):
            if shown:
                yield from (row for node in run for row in rows(node))
            elif isinstance(first := run[0], Binder):
                yield Row(row_id(first), "context", "", counted(len(run), "binder"), mark="folded")
            else:
                text = counted(len(run), "argument")
                yield Row(row_id(first), "pending", "", text, mark="folded")

    def _binder(self, binder: Binder) -> list[Row]:
        name, keyword = quote_name(self.structure, binder), _keyword(self.structure, binder)
        row = Row(row_id(binder), "context", keyword, _braced(name, binder.implicit))
        row.note = f"×{binder.refs} {_status(binder)}"
        row.mark = "next" if binder is self.scene.next else "" if binder.side else "open"
        row.changed = binder in self.scene.changes
        if binder.side is not None:
            self._own(row, binder.side.pending[0].argument if is_cell(binder) else binder.side)
        annotation, typed = binder.annotation, Row(f"t{binder.id}", "context", ":", continues=True)
        if isinstance(annotation, Stack):
            self._own(typed, annotation)
        elif annotation is not None and self.structure.annotations:
            typed.text = quote_deferred(self.structure, annotation)
            self._refer(typed, self._used_by(annotation))
        else:
            return [row]
        return [row, typed]

    def _head(self, stack: Stack) -> Iterator[Row]:
        head = stack.head
        row = Row("head", "head", "in", self.quotes.head(stack), head_kind(head))
        row.mark = "next" if stack is self.scene.next else ""
        row.changed = stack in self.scene.changes
        yield row
        if isinstance(head, Dtor):
            self._own(row, head.scrutinee)
            yield from self._branches(stack, head)
        else:
            self._refer(row, self._used_by(head))

    def _branches(self, stack: Stack, dtor: Dtor) -> Iterator[Row]:
        every, rest = self.quotes.branches(dtor), f"k{stack.id}"
        opened = rest in self.scene.options.unfolded or dtor.arms
        if self.quotes.is_call(stack) and not opened and stack is not self.scene.next:
            return
        folds = len(every) > _BRANCHES + 1 and rest not in self.scene.options.unfolded
        for place, branch in enumerate(every[:_BRANCHES] if folds else every):
            for number, line in enumerate(branch.lines):
                keyword = " " if number else branch.keyword
                text = shorten(line, max(self.window.quote, _SHORTEST_TITLE))
                row = Row(f"c{place}_{number}", "head", keyword, text, continues=True)
                row.changed = stack in self.scene.changes and not dtor.arms
                yield row
            if branch.arm:
                self._own(row, branch.arm)
            self._refer(row, branch.uses)
        if folds:
            yield Row(rest, "head", "", counted(len(every) - _BRANCHES, "case"), mark="folded")

    def _argument(self, argument: Stack, implicit: bool) -> Row:
        row = Row(row_id(argument), "pending", _braced("@", implicit))
        row.changed = self.scene.changes.made(argument)
        self._own(row, argument)
        return row

    def _own(self, row: Row, stack: Stack) -> None:
        if self.structure.is_bare(stack):
            row.atom = self.quotes.head(stack)
            row.changed |= stack in self.scene.changes
            row.mark = "next" if stack is self.scene.next else row.mark
            self._refer(row, self._used_by(stack.head))
        elif stack in self.window.stacks:
            row.owns = stack_id(stack)
            self.todo.append(stack)
        else:
            self._fold(row, stack)

    def _used_by(self, head: Head) -> list[Binder]:
        if isinstance(head, Deferred):
            return self.structure.uses(head.term, head.scope)
        return head_references(head)

    def _refer(self, row: Row, binders: Sequence[Binder]) -> None:
        """A binder in a folded stack has no place, and gets no line."""
        row.references += dict.fromkeys(filter(None, map(self.places.get, binders)))


def _braced(text: str, implicit: bool) -> str:
    return f"{{{text}}}" if implicit else text


def _keyword(structure: Structure, binder: Binder) -> str:
    if binder.side is None:
        return binder.mark
    if binder.group is None:
        return "let"
    if is_cell(binder):
        return "cell"
    return "rec" if binder is next(filter(structure.shows, binder.group.members)) else "and"


def _status(binder: Binder) -> str:
    if binder.side is None:
        return "open"
    if is_cell(binder):
        return "mutable"
    if binder.status is BUSY:
        return "evaluating"
    if is_atom(binder.side) and isinstance(binder.side.head, Binder) and not is_evaluated(binder):
        return "alias"
    return "evaluated" if is_evaluated(binder) else "not yet"
