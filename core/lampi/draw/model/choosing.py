"""Choose a window on a state: open one part after another, the most telling first, if it fits."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice

from lampi.draw.model.scene import Scene
from lampi.draw.model.structure import Structure
from lampi.draw.model.window import Entry, Window, row_id, stack_id
from lampi.machine.actions import next_action
from lampi.machine.stacks import Binder, Dtor, Stack, bare_variable, head_references
from lampi.terms.core import Constructor

_BOXES = 14
_BOXES_IF_BRIEF = 4
_OWNERS = 7  # of the next step
_CELLS = 3
_FEW_ROWS, _MORE_ROWS = 2, (12, 7, 4)  # of binders, and of arguments
_LONGER_QUOTES = 30, 22
_MISSES = 3  # after so many stacks that do not fit, those further away are not tried
_STACKS_UNFOLDED = 3  # within one that is clicked


def for_diagram(scene: Scene, excess: Callable[[Window], int]) -> Window:
    """`excess` says by how much a window overflows its room. Only the root, the next step and
    what the reader has unfolded may make it do so."""
    structure = scene.structure
    choice = _Choice(scene, structure.root, _FEW_ROWS, excess)
    choice.open([scene.focus], anyway=True)
    centre = choice.opened[-1]
    for cell in structure.cells[-_CELLS:]:
        choice.reveal(_around_cell(structure, cell))
    # Evaluated data on the way to the next step can wait its turn with the rest.
    owners = list(islice(filter(_is_at_work, structure.ancestors(centre)), _OWNERS))
    choice.squeeze_in(owners[:1])
    choice.reveal(choice.subjects)
    choice.widen(centre)
    choice.squeeze_in(owners)
    for stack in _taken_apart(scene):
        choice.open([stack])
    for stack in choice.opened:
        choice.widen(stack)
    alone = [hidden[0] for hidden in choice.window.gaps.values() if len(hidden) == 1]
    for stack in (*alone, *_aside(scene)):
        if choice.open([stack]):
            choice.widen(stack)
    if not isinstance(centre.head, Dtor):
        choice.reveal(_mentions(structure, centre))
    choice.lengthen()
    choice.spread(_BOXES_IF_BRIEF if scene.brief else _BOXES, skips=partial(_stays_folded, scene))
    return _unfolded(choice, scene.options.unfolded) if scene.options.unfolded else choice.window


def for_source(scene: Scene, top: Stack, stacks: int, rows: int) -> Window:
    """So many stacks, each with so many binders and arguments. In the root they hold the focus."""
    choice = _Choice(scene, top, rows)
    if top is scene.structure.root:
        owners = islice(scene.structure.ancestors(scene.focus), stacks // 4)
        choice.open([scene.focus, *owners, *_aside(scene)])
        choice.reveal(choice.subjects)
    choice.spread(stacks)
    return choice.window


def _is_at_work(stack: Stack) -> bool:
    return not isinstance(stack.head, Constructor)


def _stays_folded(scene: Scene, stack: Stack) -> bool:
    """A brief picture opens only what the last step made."""
    is_old = scene.brief and not scene.changes.made(stack)
    return is_old or _is_compact(scene.structure, stack)


def _is_compact(structure: Structure, stack: Stack) -> bool:
    """Whether it is drawn in one row, however much room there is: data, or a reference."""
    return structure.is_data(stack) or structure.entry(stack) in structure.cells


def _taken_apart(scene: Scene) -> list[Stack]:
    """The scrutinee of the next step, or the action that it runs, unless a row is enough."""
    focus, structure = scene.focus, scene.structure
    is_inspected = isinstance(focus.head, Dtor) or next_action(focus) is not focus
    found = structure.operands(focus)[:1] if is_inspected else []
    return [each for each in found if not _is_compact(structure, each)]


def _aside(scene: Scene) -> list[Stack]:
    """What waits for the next step, and what the last one rewrote, wherever they are. A finished
    result is read from its start."""
    found = [*scene.waiting[:1], *scene.rewritten[:1]] if scene.next else []
    return [each for each in found if _is_at_work(each) and not _is_compact(scene.structure, each)]


def _around_cell(structure: Structure, cell: Binder) -> list[Binder]:
    """A reference, the binder of what it holds, and the name that the program has for it."""
    assert cell.side is not None
    beside = structure.binders(structure.home[cell])
    names = [each for each in beside if each.side and bare_variable(each.side) is cell]
    return [cell, *_mentions(structure, cell.side), *names[:1]]


def _mentions(structure: Structure, stack: Stack) -> list[Binder]:
    """The binders that a stack's head and its bare operands refer to."""
    atoms = filter(structure.is_bare, structure.operands(stack)[: _MORE_ROWS[0]])
    return [binder for each in (stack, *atoms) for binder in head_references(each.head)]


def _unfolded(choice: _Choice, asked: frozenset[str]) -> Window:
    structure, most = choice.structure, _MORE_ROWS[0]
    for stack in (each for each in structure.size if stack_id(each) in asked):
        choice.open([stack], choice.entries(stack, most), anyway=True)
        inner = [each for each in choice.parts(stack) if not _is_compact(structure, each)]
        choice.open(inner[:_STACKS_UNFOLDED], anyway=True)
    rows: list[Entry] = []
    for stack in choice.opened:
        runs: list[Sequence[Entry]] = [structure.binders(stack), structure.arguments(stack)]
        for run in runs:
            starts = [place for place, each in enumerate(run) if row_id(each) in asked]
            rows += [each for start in starts for each in run[start : start + most]]
    return choice.window.including((), rows)


class _Choice:
    """A window that grows, but not so that it overflows more. A stack is opened with `rows`."""

    def __init__(
        self, scene: Scene, top: Stack, rows: int, excess: Callable[[Window], int] | None = None
    ) -> None:
        self.structure, self._rows, self._excess = scene.structure, rows, excess
        about = scene.focus.head, scene.next
        self.subjects = [each for each in about if isinstance(each, Binder)]  # of the next step
        self._used = {*self.subjects, *_mentions(self.structure, scene.focus)}
        self._ranked: dict[Stack, list[Binder]] = {}
        self.opened = [top]
        self.window = Window(self.structure, frozenset([top]), frozenset(self.entries(top, rows)))

    def open(
        self, stacks: Iterable[Stack], entries: Iterable[Entry] = (), *, anyway: bool = False
    ) -> bool:
        """Whether they fit. A bare stack has no box, and is drawn in its owner's row."""
        structure, rows, boxes = self.structure, list(entries), {}
        for stack in (each for each in stacks if each not in self.window.stacks):
            box = structure.owner[stack] if structure.is_bare(stack) else stack
            rows += [structure.entry(stack), *self.entries(box, self._rows)]
            boxes[box] = box not in self.window.stacks
        if fits := self._take(self.window.including(boxes, rows), anyway):
            self.opened += [box for box, is_new in boxes.items() if is_new]
        return fits

    def squeeze_in(self, stacks: list[Stack]) -> None:
        """All of them; or else each in turn that fits, if need be with its context folded."""
        if self.open(stacks):
            return
        for stack in stacks:
            least = self.window.including([stack], self.entries(stack, 0))
            if not self.open([stack]) and self._take(least):
                self.opened.append(stack)

    def reveal(self, binders: list[Binder]) -> None:
        """With the stacks in whose contexts they stand."""
        homes = self.structure.home
        self.open([homes[each] for each in binders if each in homes], binders)

    def widen(self, stack: Stack) -> None:
        """Show as many of its rows as fit."""
        for rows in _MORE_ROWS:
            if self._take(self.window.including((), self.entries(stack, rows))):
                return

    def lengthen(self) -> None:
        """Quote as much of each folded stack as fits."""
        for quote in _LONGER_QUOTES:
            if self._take(replace(self.window, quote=quote)):
                return

    def spread(self, most: int, skips: Callable[[Stack], bool] = lambda _: False) -> None:
        """Open what the open stacks own, the nearest first, until there are `most`."""
        top, *inner = self.opened
        todo, misses = deque(part for stack in (*inner, top) for part in self.parts(stack)), 0
        while todo and len(self.opened) < most and misses < _MISSES:
            if (stack := todo.popleft()) in self.window.stacks or skips(stack):
                continue
            if self.open([stack]):
                if self._excess:
                    self.widen(stack)
                todo += self.parts(stack)
            else:
                misses += 1

    def parts(self, stack: Stack) -> list[Stack]:
        """The stacks in its rows that could have boxes, the nearest to its head first."""
        structure, rows = self.structure, self.window.chosen
        hidden = set(structure.arguments(stack)) - rows
        binders = [each for each in structure.binders(stack)[::-1] if each in rows]
        owned = [part for each in binders for part in (each.side, each.annotation)]
        found = [each for each in (*structure.operands(stack), *owned) if isinstance(each, Stack)]
        return [each for each in found if each not in hidden and not structure.is_bare(each)]

    def entries(self, stack: Stack, rows: int) -> list[Entry]:
        """Of binders, first those that the next step uses, then open and top-level ones, then the
        rest from the head outwards."""
        if stack not in self._ranked:
            binders = self.structure.binders(stack)[::-1]
            binders.sort(key=lambda b: (b not in self._used, not (b.definition or b.side is None)))
            self._ranked[stack] = binders
        return [*self._ranked[stack][:rows], *self.structure.arguments(stack)[: rows + 1]]

    def _take(self, wider: Window, anyway: bool = False) -> bool:
        excess = None if anyway or wider == self.window else self._excess
        if fits := excess is None or not excess(wider) or excess(wider) <= excess(self.window):
            self.window = wider
        return fits
