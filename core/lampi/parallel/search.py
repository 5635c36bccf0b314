"""Find the tasks in a term, by evaluating it by need until a part of it proves to be large.

That part becomes a task, and is waited for. Meanwhile the search turns to what is certain to be
needed next, the other pending applications of each strict head, and to the items of `parMap`.
"""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

from lampi.parallel.cells import Cell, Heap, Need
from lampi.parallel.record import Record
from lampi.parallel.reduction import Opaque, Reducer
from lampi.parallel.tasks import seal_data
from lampi.terms import reach
from lampi.terms.core import Constructor, Definition, Prim, Term, spine
from lampi.terms.core import Record as RecordConstructor

LARGE = 100  # steps: a cell that takes more is left to an engine
_SECONDS_FOR_A_RECALL = 0.05


class Stuck(Exception):
    """The search can get no further, or has cost more than it has gained."""


@dataclass(slots=True, eq=False)
class Task:
    cell: Cell
    key: bytes | None  # in the record of finished work
    eager: bool  # a `parMap` item or a shared binding, which is not held back to be split
    whole: bool = False  # it has been found not to split
    ticket: str | None = None  # while it is on the cluster
    started: float | None = None
    past_head: bool = False
    missing: Cell | None = None  # the shared binding that it stopped for
    lacks: frozenset[Cell] = frozenset()  # the shared bindings that it could stop for

    @property
    def awaits(self) -> Cell | None:
        """The binding that it stopped for, until it can be given that."""
        return self.missing if self.missing and self.missing.is_withheld else None


@dataclass(slots=True, eq=False)
class _Frame:
    """A cell that is being evaluated, and the search's counts when it began."""

    cell: Cell
    trail: int
    step: int
    items: int
    pending: list[Need] = field(default_factory=list)


class Search:
    def __init__(self, record: Record, par_map: Definition | None, items: int, width: int) -> None:
        """`items` is the print limit, and `width` the number of tasks that run at a time."""
        self.heap = Heap()
        self.reducer = Reducer(self.heap, par_map)
        self.tasks: dict[Cell, Task] = {}  # those not finished, oldest first
        self.failed: set[Cell] = set()
        self.wanted: set[Cell] = set()  # shared bindings that have proved to be needed
        self.created = self.recalled = 0
        self._record = record
        self._par_map = par_map
        self._print_limit = items
        self._window = 16 + 8 * width
        self._goals: dict[Need, None] = {}  # what is worth evaluating before it is asked for
        self._split: dict[Cell, bytes | None] = {}  # tasks done in pieces, not yet recorded
        self._trail: list[tuple[Cell, Term]] = []  # each cell begun, and its term at the time
        self._steps = self._items = 0
        # The seconds that the search may still spend. Tasks that were worth sending earn more.
        self._credit = 1.0 + 0.1 * width
        self._most_credit = 3 * self._credit

    def earn(self, seconds: float) -> None:
        self._credit = min(self._credit + seconds, self._most_credit)

    @contextmanager
    def spending(self) -> Iterator[None]:
        if self._credit < 0:
            raise Stuck
        started = time.thread_time()
        try:
            yield
        finally:
            self._credit -= time.thread_time() - started

    def offer(self, needs: list[Need]) -> None:
        self._goals.update(dict.fromkeys(needs))

    def pursue(self, cell: Cell) -> Cell | None:
        """Bring a cell to its weak head form, or return the task or failure that it waits for."""
        frames = [self._begin(cell)]
        while frames:
            with self.spending():
                try:
                    blocker = self._run(frames, LARGE)
                except Opaque:
                    self._cut(frames, 0, or_last=True)
                    continue
                if blocker is not None:
                    self.offer([need for frame in reversed(frames) for need in frame.pending])
                    return blocker
                self._cut(frames, LARGE)
        return None

    def look_ahead(self) -> None:
        """Pursue the goals, until there are tasks enough to keep every worker busy."""
        waiting: dict[Need, None] = {}
        for _ in range(8 * self._window):
            if not self._goals or len(self.tasks) >= self._window or self._credit < 0:
                break
            del self._goals[need := next(iter(self._goals))]
            if need not in waiting:
                with suppress(Stuck):
                    if (blocker := self.pursue(need.cell)) is None:
                        self.offer(self.reducer.inside(need, self._print_limit))
                    elif blocker not in self.failed:
                        waiting[need] = None
        self._goals = waiting | self._goals
        for cell in [cell for cell in self._split if cell.normal]:
            self._record.add(self._split.pop(cell), seal_data(cell.term, 0))

    def split(self, task: Task, steps: int = LARGE) -> bool:
        """Replace a task by the pending applications of a strict head in it, if it has one."""
        first = self._begin(task.cell)
        frames = [first]
        del self.tasks[task.cell]
        # A head that has only just been reached may have small arguments, unless the steps
        # stopped early, at work for an engine.
        before = self._steps
        with suppress(Opaque, Stuck), self.spending():
            self._run(frames, steps)
        age = steps // 2 if self._steps - before == steps else 0
        old = [frame for frame in frames if self._steps - frame.step >= age]
        fork = next((at for at, frame in enumerate(old[:-1]) if frame.pending), None)
        if fork is None and first.items == self._items and not task.cell.normal:
            self._roll_back(first)
            self.tasks[task.cell], task.whole = task, True
            return False
        if fork is not None and not frames[fork + 1].cell.local:
            self._delegate(frames, fork + 1)
        self.created -= 1
        self._split[task.cell] = task.key
        self.offer([Need(task.cell, self._print_limit if task.eager else 0)])
        return True

    def share_parts(self, cell: Cell) -> None:
        """Open up a binding whose value cannot be sent, so that its copies share the work in it.

        The rest of a list stays in the copies, or each of its items would be asked for in turn.
        """
        with suppress(Opaque, Stuck), self.spending():
            self._run([self._begin(cell)], LARGE)
        for need in self.reducer.inside(Need(cell, 1), self._print_limit):
            need.cell.local |= not need.room

    def is_plain(self, start: Definition) -> bool:
        """Whether an engine would do as well: it reaches no `parMap`, effect or set of tasks."""
        seen: set[Term] = {start}
        todo, tasks = [start], 0
        while todo:
            for used in self.heap.uses(todo.pop()):
                if used in seen:
                    continue
                seen.add(used)
                if isinstance(used, Prim):
                    if reach.is_effect(used.primitive):
                        return False
                elif self.heap.cell(used) in self.tasks:
                    tasks += 1
                else:
                    todo.append(used)
                if used is self._par_map or tasks > 1:
                    return False
        return True

    def _begin(self, cell: Cell) -> _Frame:
        self._trail.clear()
        return self._frame(cell)

    def _frame(self, cell: Cell) -> _Frame:
        self._trail.append((cell, cell.term))
        return _Frame(cell, len(self._trail) - 1, self._steps, self._items)

    def _roll_back(self, frame: _Frame) -> None:
        """Forget the steps taken for a frame, unless they have found items of `parMap`.

        A call as it was written compiles better than the middle of its body, and a shared list
        is better left whole than as a binding for each of its items.
        """
        while len(self._trail) > frame.trail and frame.items == self._items:
            cell, term = self._trail.pop()
            if not cell.normal:
                cell.restart(term)

    def _run(self, frames: list[_Frame], steps: int) -> Cell | None:
        """Take some steps, unless the frames run out, or one waits for a task or has failed."""
        active = {frame.cell for frame in frames}
        for _ in range(steps):
            while frames and frames[-1].cell.done:
                active.discard(frames.pop().cell)
            if not frames:
                break
            frame = frames[-1]
            if (needs := self._needs(frame.cell)) is None:
                return frame.cell
            frame.pending = needs[1:]
            if needs and needs[0].cell in active:
                raise Stuck  # a value that needs itself, which an engine will put in words
            if needs and not needs[0].cell.done:
                frames.append(self._frame(needs[0].cell))
                active.add(needs[0].cell)
        return None

    def _needs(self, cell: Cell) -> list[Need] | None:
        self._steps += 1
        if task := self.tasks.get(cell):
            if (missing := task.awaits) is None:
                return None
            if not task.past_head:
                self._provide(missing)
                return None if missing.done or missing.local else [Need(missing)]
            # Only the head is known to be needed, so the binding must not be run yet.
            del self.tasks[cell]
            cell.local = True
        if cell in self.failed:
            return None
        needs = self.reducer.step(cell)
        while self.reducer.sparks:
            item, rest = self.reducer.sparks.pop()
            self._items += 1
            self._add_task(item, eager=True)
            self.offer([Need(rest)])
        return needs

    def _provide(self, cell: Cell) -> None:
        """Set about a shared binding that a needed task has stopped for."""
        self.wanted.add(cell)
        if cell in self.tasks or not (cell.done or self.is_plain(cell.definition)):
            return
        if not cell.done:
            first = self._frame(cell)
            with suppress(Opaque, Stuck):
                self._run([first], LARGE)
            # Data is better normalised in one task than asked for one constructor at a time.
            is_data = isinstance(spine(cell.term)[0], Constructor | RecordConstructor)
            if cell.settled and not is_data:
                return
            self._roll_back(first)
        self._add_task(cell, eager=True)

    def _cut(self, frames: list[_Frame], steps: int, *, or_last: bool = False) -> None:
        """Make a task of the outermost plain cell that has taken so many steps, if there is one."""
        for at, frame in enumerate(frames):
            cell = frame.cell
            if self._steps - frame.step < steps or cell.done or cell.local or cell in self.tasks:
                continue
            if (or_last and frame is frames[-1]) or self.is_plain(cell.definition):
                self._delegate(frames, at)
                return
        if or_last:
            raise Stuck

    def _delegate(self, frames: list[_Frame], at: int) -> None:
        self._roll_back(frames[at])
        del frames[at + 1 :]
        frames[at].pending = []
        if frames[at].cell not in self.tasks:
            self._add_task(frames[at].cell, eager=False)

    def _add_task(self, cell: Cell, *, eager: bool) -> None:
        if cell.normal:
            return
        key = self._record.key(cell.definition)
        if (value := self._record.find(key)) is None:
            self.tasks[cell] = Task(cell, key, eager)
            self.created += 1
        else:
            self.heap.finish(cell, value)
            self.recalled += 1
            self.earn(_SECONDS_FOR_A_RECALL)
