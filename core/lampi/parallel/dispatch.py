"""Hand the tasks that a search has found to a cluster, and put their outcomes back."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from itertools import count
from queue import Empty

from lampi.parallel.cells import Cell
from lampi.parallel.cluster import Batch, Cluster
from lampi.parallel.export import Exporter, shared_cells
from lampi.parallel.record import Record
from lampi.parallel.search import LARGE, Search, Task
from lampi.parallel.tasks import STARTED, Outcome, Setting
from lampi.terms.digest import digest

_TASKS_PER_WORKER = 4  # so many are aimed for, since their sizes are not known
_SENT_PER_WORKER = 2  # of those that could still be split
_SMALL_SECONDS = 0.05  # tasks are split no further once they are this short
_OVERDUE_SECONDS = 0.25
_SPLITTING_SECONDS = 0.3  # at a stretch, while workers wait
_FRUITLESS_SPLITS = 8
_SECONDS_FOR_A_TASK = 0.002


class Dispatcher:
    def __init__(
        self,
        search: Search,
        record: Record,
        cluster: Cluster,
        setting: Setting,
        warn: Callable[[str], None],
    ) -> None:
        self.longest = 0.0  # seconds that any task has taken
        self.sent: dict[str, Task] = {}
        self._search = search
        self._record = record
        self._cluster = cluster
        self._setting = setting
        self._warn = warn
        self._width = cluster.size()
        self._batch: Batch | None = None
        self._latest = _SMALL_SECONDS
        self._fruitless = 0
        self._order = count()

    def split(self) -> None:
        """Split tasks that are not yet sent, largest first, until there are enough."""
        tasks, until = self._search.tasks, time.monotonic() + _SPLITTING_SECONDS
        while (
            (before := len(tasks)) < _TASKS_PER_WORKER * self._width
            and self._latest >= _SMALL_SECONDS
            and self._fruitless < _FRUITLESS_SPLITS
            and time.monotonic() < until
        ):
            unsent = [task for task in tasks.values() if task.ticket is None and _may_split(task)]
            if not unsent:
                break
            if self._search.split(unsent[0], 10 * LARGE if before == 1 else LARGE):
                self._search.look_ahead()
                self._fruitless += len(tasks) <= before

    def split_overdue(self) -> bool:
        """While workers are idle, take back and split what runs far longer than the rest did.

        The time that this loses doubles the patience, so all of it is a fraction of the run.
        """
        if len(self._search.tasks) >= self._width:
            return False
        now, patience, any_split = time.monotonic(), 2 * self.longest + _OVERDUE_SECONDS, False
        for task in list(self.sent.values()):
            running = now - (task.started or now)
            if running > patience and _may_split(task) and self._search.split(task):
                self._recall(task)
                self.longest, self._latest, self._fruitless = running, running, 0
                any_split = True
        return any_split

    def send(self, needed: Task | None, roots: Sequence[Cell]) -> None:
        """Send what is ready. `roots` are the cells that the rest of the program holds."""
        search = self._search
        wanted, exporter = {cell for cell in search.wanted if cell.is_withheld}, None
        for task in list(search.tasks.values()):
            urgent = task is needed or task.cell in wanted
            if not urgent and task.lacks & wanted:
                # It too would stop for that binding, perhaps after much work.
                if task.ticket and task.started is None:
                    self._recall(task)
                continue
            has_room = task.eager or len(self.sent) < _SENT_PER_WORKER * self._width
            if task.ticket or task.awaits or not (urgent or has_room):
                continue
            exporter = exporter or Exporter(
                search.heap, shared_cells(search.heap, [*search.tasks, *roots])
            )
            term, task.lacks = exporter.task(task.cell)
            if task.key is None:
                self.accept(task, Outcome())  # it calls a function that only this process has
            elif urgent or not task.lacks & wanted:
                self._batch = self._batch or Batch(self._cluster, self._setting)
                task.ticket = self._batch.send(term, 1 if urgent else -next(self._order))
                task.started, task.past_head, task.missing = None, False, None
                self.sent[task.ticket] = task

    def receive(self, timeout: float) -> bool:
        """Wait for news, and say whether a task has stopped."""
        stopped = False
        while self._batch is not None:
            try:
                ticket, news = self._batch.messages.get(timeout=timeout)
            except Empty:
                break
            timeout = 0
            if (task := self.sent.get(ticket)) is None:
                continue
            if isinstance(news, Outcome):
                self._recall(task)
                self.accept(task, news)
                stopped = True
            elif news == STARTED:
                task.started, task.past_head = time.monotonic(), False
            else:
                task.past_head = True
        return stopped

    def has_stopped(self, task: Task) -> bool:
        """Whether an outcome is on its way. Any thread may ask."""
        return bool(self._batch and task.ticket and self._batch.is_done(task.ticket))

    def accept(self, task: Task, outcome: Outcome) -> None:
        search, cell = self._search, task.cell
        if outcome.missing is not None:
            task.missing = next(c for c in task.lacks if digest(c.definition) == outcome.missing)
            task.past_head = outcome.past_head
            return
        del search.tasks[cell]
        self.longest, self._latest = max(self.longest, outcome.seconds), outcome.seconds
        search.earn(outcome.seconds / 2 - _SECONDS_FOR_A_TASK)
        if outcome.value is not None:
            search.heap.finish(cell, self._record.unseal(outcome.value))
            self._record.add(task.key, outcome.value)
            return
        cell.local = True
        if outcome.failed:
            search.failed.add(cell)
        elif cell in search.wanted:
            search.share_parts(cell)
        if outcome.trouble is not None:
            self._warn(f"A task is done here, because a worker could not do it: {outcome.trouble}")

    def close(self) -> None:
        """Cancel every task."""
        batch, self._batch = self._batch, None
        if batch is not None:
            batch.close()

    def _recall(self, task: Task) -> None:
        assert self._batch is not None and task.ticket is not None
        self._batch.drop(task.ticket)
        del self.sent[task.ticket]
        task.ticket = task.started = None


def _may_split(task: Task) -> bool:
    return not task.whole and task.missing is None and not task.cell.done
