"""Hand the tasks that a search has found to a cluster, and put their outcomes back."""

from __future__ import annotations

import time
from collections.abc import Iterable

from lampi.parallel.cluster import Batch
from lampi.parallel.record import Record
from lampi.parallel.search import LARGE, Search, Task
from lampi.parallel.tasks import STARTED, Outcome
from lampi.store.slots import unseal

_TASKS_PER_WORKER = 4  # so many are aimed for, since their sizes are not known
_SENT_PER_WORKER = 2  # of those that could still be split
_SMALL_SECONDS = 0.05  # tasks are split no further once they are this short
_OVERDUE_SECONDS = 0.25
_FRUITLESS_SPLITS = 8
_SECONDS_FOR_A_TASK = 0.008  # what sending one costs, which it must earn back


class Dispatcher:
    def __init__(self, search: Search, record: Record, batch: Batch) -> None:
        self.longest = 0.0  # seconds that any task has taken
        self.sent: dict[str, Task] = {}
        self._search = search
        self._record = record
        self._batch = batch
        self._latest = _SMALL_SECONDS
        self._fruitless = 0

    def split(self) -> None:
        """Split tasks that are not yet sent, largest first, until there are enough."""
        search = self._search
        while (
            (before := len(search.tasks)) < _TASKS_PER_WORKER * search.width
            and self._latest >= _SMALL_SECONDS
            and self._fruitless < _FRUITLESS_SPLITS
            and (unsent := [e for e in search.tasks.values() if e.may_split and not e.ticket])
        ):
            if search.split(unsent[0], 10 * LARGE if before == 1 else 2 * LARGE):
                search.look_ahead()
                self._fruitless += len(search.tasks) <= before

    def split_overdue(self) -> bool:
        """While workers are idle, take back and split what runs far longer than the rest did.

        The time that this loses doubles the patience, so all of it is a fraction of the run.
        """
        if len(self._search.tasks) >= self._search.width:
            return False
        now, patience = time.monotonic(), 2 * self.longest + _OVERDUE_SECONDS
        for task in list(self.sent.values()):
            running = now - (task.started or now)
            if running > patience and task.may_split and self._search.split(task, 2 * LARGE):
                self.longest, self._latest, self._fruitless = running, running, 0
                return True
        return False

    def send(self, needed: Task | None) -> None:
        """Cancel the tasks that the search has dropped, and send those that are ready."""
        search = self._search
        for task in [each for each in self.sent.values() if not search.has(each)]:
            self._cancel(task)
        wanted = set(filter(search.sharing.is_withheld, search.wanted))
        for task in filter(search.has, list(search.tasks.values())):
            urgent = task is needed or task.binder in wanted
            if not urgent and task.lacks & wanted:
                # It too would stop for that binding, perhaps after much work.
                if task.ticket and task.started is None:
                    self._cancel(task)
                continue
            has_room = task.eager or len(self.sent) < _SENT_PER_WORKER * search.width
            if task.ticket or search.awaits(task) or not (urgent or has_room):
                continue
            if task.key is None:
                self.accept(task, Outcome())  # it calls Python code that only this process has
                continue
            term, task.lacks = search.sharing.export(task.binder)
            if search.has(task) and (urgent or not task.lacks & wanted):
                task.ticket = self._batch.send(term, urgent)
                task.past_head, task.missing = False, None
                self.sent[task.ticket] = task

    def receive(self, ticket: str, news: str | Outcome) -> bool:
        """Take in some news, and say whether a task has stopped."""
        if (task := self.sent.get(ticket)) is None:
            return False
        if isinstance(news, Outcome):
            self._cancel(task)
            self.accept(task, news)
        elif news == STARTED:
            task.started, task.past_head = time.monotonic(), False
        else:
            task.past_head = True
        return isinstance(news, Outcome)

    def has_stopped(self, tasks: Iterable[Task]) -> bool:
        """Whether the outcome of any is on its way. Any thread may ask."""
        return any(task.ticket and self._batch.is_done(task.ticket) for task in tasks)

    def accept(self, task: Task, outcome: Outcome) -> None:
        search = self._search
        if not search.has(task):
            return
        if outcome.missing is not None:
            task.missing = next(binder for binder in task.lacks if binder.id == outcome.missing)
            task.past_head = outcome.past_head
            return
        self.longest, self._latest = max(self.longest, outcome.seconds), outcome.seconds
        search.earn(outcome.seconds / 2 - _SECONDS_FOR_A_TASK if outcome.value else -_SMALL_SECONDS)
        search.finish(task, unseal(outcome.value, self._record.builder) if outcome.value else None)
        self._record.add(task.key, outcome.value)
        if outcome.failed:
            search.failed.add(task.binder)
        if outcome.trouble is not None:
            reason = f"a worker could not do it: {outcome.trouble}"
            self._record.warn(f"A task is done here, because {reason}")

    def _cancel(self, task: Task) -> None:
        assert task.ticket is not None
        self._batch.drop(task.ticket)
        del self.sent[task.ticket]
        task.ticket = task.started = None
