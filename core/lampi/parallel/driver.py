"""Evaluate a term on a cluster, with the result or the error that plain evaluation gives.

The machine runs the program here, so effects and errors come in their order, and waits for the
tasks that it needs. At any point, compiled code can finish from the term that its state is.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from queue import Empty
from typing import TypeVar

from lampi import engines
from lampi.errors import Interrupted, LampiError, Stop
from lampi.host.cancellation import Attempt
from lampi.host.interrupts import Cancelled
from lampi.limits import Limits
from lampi.machine.machine import Machine
from lampi.machine.stacks import Binder
from lampi.machine.stopped import describe_stop
from lampi.parallel.cluster import Batch, Cluster
from lampi.parallel.dispatch import Dispatcher
from lampi.parallel.export import export
from lampi.parallel.record import Record
from lampi.parallel.search import Search, Stuck, Task
from lampi.parallel.tasks import Setting, perform, seal_data, seq
from lampi.primitives.foreign import foreign_calls
from lampi.terms import naming, reach
from lampi.terms.core import Definition, Lit, Term
from lampi.terms.primitive import Primitive
from lampi.terms.world import World

# Work that ends within this time stays local. A cluster that has yet to start must earn more.
_SMALL_SECONDS, _SMALL_SECONDS_COLD = 0.05, 0.25
_PATIENCE_SECONDS = 2.0
_POLL_SECONDS = 0.1

_Result = TypeVar("_Result")


@dataclass(frozen=True, slots=True)
class Job:
    """A program, and what the session lends to its evaluation."""

    term: Term
    run_action: bool
    limits: Limits
    world: World
    par_map: Definition | None
    cluster: Cluster
    record: Record
    progress: Callable[[int, int], None]  # tasks that are finished, and all tasks so far


def evaluate(job: Job) -> Term:
    """The answer: from the record, from a brief try here, or from the cluster."""
    printing = f"{job.limits.items} {job.limits.size} {job.run_action}"
    is_pure = not reach.effects(job.term)
    key = job.record.keys.key(job.term, printing) if is_pure else None
    if known := job.record.find(key):
        return known
    trial = _LocalTrial(job)
    world = _Watched(job.world, _cancel)
    whole = partial(engines.run_compiled, job.term, job.limits, world, run_action=job.run_action)
    if small := trial.run(whole):
        return small
    value = Driver(job, trial).run()
    job.record.add(key, key and seal_data(value, 0))
    return value


class _LocalTrial:
    """The seconds for trying work here first.

    Python code may not stop when told to, and a call that is abandoned is made again. So none is
    tried that is likely to be slow: the user's own, or any beside `parMap`.
    """

    def __init__(self, job: Job) -> None:
        calls = [each for each in foreign_calls(job.term) if not each.action]
        is_slow = any(each.code is None or each.code.path for each in calls)
        self.seconds = _SMALL_SECONDS if job.cluster.is_connected else _SMALL_SECONDS_COLD
        if is_slow or (calls and job.par_map in reach.everything(job.term)):
            self.seconds = 0

    def run(self, work: Callable[[], _Result]) -> _Result | None:
        if self.seconds <= 0:
            return None
        until = time.monotonic() + self.seconds
        result = Attempt(lambda: time.monotonic() > until).run(work)
        self.seconds = until - time.monotonic()
        return result


class _Watched(World):
    def __init__(self, world: World, before_effect: Callable[[], None]) -> None:
        self._world = world
        self._before_effect = before_effect

    def call(self, primitive: Primitive, arguments: Sequence[Term]) -> Term:
        if primitive.action:
            self._before_effect()
        return self._world.call(primitive, arguments)


def _cancel() -> None:
    raise Cancelled


class Driver:
    """Its methods that wait give the program's value if compiled code has won a race for it."""

    def __init__(self, job: Job, trial: _LocalTrial) -> None:
        self._job = job
        self._trial = trial
        self._machine = Machine(job.term, job.limits, job.world, run_action=job.run_action)
        if not (width := job.cluster.size()):
            job.record.warn("The cluster has no workers. Until one joins, the work is done here.")
        self._search = Search(self._machine, job.record, job.par_map, max(1, width))
        self._batch = Batch(job.cluster, Setting(job.limits, job.record.keys.code))
        self._dispatcher = Dispatcher(self._search, job.record, self._batch)

    def run(self) -> Term:
        try:
            value = self._follow()
        except Stuck:
            value = self._drain()
        finally:
            self._batch.close()
        return value or self._rest()(self._job.world)

    def _follow(self) -> Term | None:
        """None if the rest is best left to compiled code."""
        search, dispatcher = self._search, self._dispatcher
        while needed := search.advance():
            if needed in search.failed:
                self._fail(needed)
                return None
            task = search.tasks[needed]
            search.look_ahead()
            if search.has(task) and not task.ticket and self._trial.seconds > 0:
                term = export(needed, {})
                if outcome := self._trial.run(partial(perform, term, self._job.limits)):
                    dispatcher.accept(task, outcome)
            if search.has(task):
                dispatcher.split()
            if not search.has(task):
                continue
            if self._is_alone(task):
                return None
            dispatcher.send(task)
            if task.ticket and (value := self._wait(task)):
                return value
        self._report()
        return self._machine.result()

    def _is_alone(self, task: Task) -> bool:
        """Whether the rest of the program is one task, which is as quickly done here."""
        if len(self._search.tasks) > 1 or task.ticket or task.eager:
            return False
        return self._search.is_plain(self._machine.root, but_for=task.binder)

    def _fail(self, binder: Binder) -> None:
        """Raise the error of a task that has failed, unless that was the worker's fault."""
        head = seq(export(binder, {}, for_errors=True), Lit(0))
        try:
            with naming.in_force(None):  # or its copies of definitions would pass for older ones
                engines.run_compiled(head, self._job.limits, self._job.world)
        except LampiError as error:
            raise self._with_partial_result(error) from None

    def _drain(self) -> Term | None:
        """Let the tasks that were found finish, unless compiled code shows that none is needed."""
        until = time.monotonic() + _SMALL_SECONDS_COLD
        value = self._race(lambda: time.monotonic() > until) if self._search.tasks else None
        while value is None:
            self._dispatcher.send(None)
            if not self._dispatcher.sent:
                break
            value = self._wait(None)
        return value

    def _wait(self, needed: Task | None) -> Term | None:
        """Wait until a task stops or is split.

        A task that is past its head, or is queued behind others, may wait on work that nothing
        needs and that never ends. If that goes on for long, compiled code here races it.
        """
        self._report()
        dispatcher = self._dispatcher
        until = time.monotonic() + _PATIENCE_SECONDS + 2 * dispatcher.longest
        awaited = [needed] if needed else list(dispatcher.sent.values())
        while not (self._receive() or (needed and dispatcher.split_overdue())):
            is_useful = needed and needed.started and not needed.past_head
            if is_useful or time.monotonic() < until:
                continue
            if value := self._race(partial(dispatcher.has_stopped, awaited)):
                return value
        return None

    def _receive(self) -> bool:
        """Wait a little for news, and say whether a task has stopped."""
        timeout, stopped = _POLL_SECONDS, False
        while True:
            try:
                message = self._batch.messages.get(timeout=timeout)
            except Empty:
                return stopped
            except KeyboardInterrupt:
                raise self._with_partial_result(Interrupted()) from None
            timeout = 0
            stopped |= self._dispatcher.receive(*message)

    def _with_partial_result(self, stop: Stop) -> Stop:
        """The machine only waits, so it knows nothing of a culprit."""
        describe_stop(self._machine.state, None, waiting := Stop())
        stop.partial = waiting.partial
        return stop

    def _race(self, give_up: Callable[[], bool]) -> Term | None:
        attempt = Attempt(give_up)

        def commit() -> None:
            attempt.commit()
            self._batch.close()

        return attempt.run(partial(self._rest(), _Watched(self._job.world, commit)))

    def _rest(self) -> Callable[[World], Term]:
        """What is left to do. The program as it was written compiles best, so it is preferred."""
        term, run_action = self._job.term, self._job.run_action
        if self._search.has_gained:
            term, run_action = self._machine.term(), self._machine.runs_action
        return partial(engines.run_compiled, term, self._job.limits, run_action=run_action)

    def _report(self) -> None:
        finished = self._search.finished
        self._job.progress(finished, finished + len(self._search.tasks))
