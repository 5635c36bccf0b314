"""Evaluate a term on a cluster, with the result or the error that plain evaluation gives.

The driver follows the order of plain evaluation, so it meets the same error first. Effects happen
here alone. At any point, an engine can finish from what is known; in the end one always does.
"""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from importlib import import_module
from typing import TypeVar
from uuid import uuid4

from lampi.host.cancellation import Attempt
from lampi.host.interrupts import Cancelled
from lampi.limits import Limits
from lampi.parallel.cells import Cell, Need
from lampi.parallel.cluster import Cluster
from lampi.parallel.dispatch import Dispatcher
from lampi.parallel.export import Exporter
from lampi.parallel.python_code import is_users, user_files
from lampi.parallel.record import Record
from lampi.parallel.reduction import UNLIMITED
from lampi.parallel.search import Search, Stuck, Task
from lampi.parallel.tasks import Engine, Missing, Setting, perform
from lampi.parallel.watched_world import WatchedWorld
from lampi.terms import reach
from lampi.terms.core import HOLE, App, Definition, Prim, Term, apply, spine
from lampi.terms.primitive import BIND, PURE, Primitive
from lampi.terms.world import World

# Work that ends within this time stays local. A cluster that has yet to start must earn more.
_SMALL_SECONDS, _SMALL_SECONDS_COLD = 0.05, 0.25
_PATIENCE_SECONDS = 2.0
_POLL_SECONDS = 0.1

_Result = TypeVar("_Result")


@dataclass(frozen=True, slots=True)
class Host:
    """What the session lends to an evaluation."""

    engine: str  # a module whose `evaluate` is an `Engine`
    limits: Limits
    world: World
    par_map: Definition | None
    cluster: Cluster
    record: Record
    progress: Callable[[int, int], None]  # tasks that are finished, and all tasks so far
    warn: Callable[[str], None]


class _Answered(Exception):
    """An engine has finished the program while the driver waited."""


def _allowance(term: Term, host: Host) -> float:
    """The seconds for trying work here first.

    Python code may not stop when told to, and a call that is abandoned is made again. So none is
    tried that is likely to be slow: the user's own, or any beside `parMap`.
    """
    calls = [each.foreign for each in reach.primitives(term) if each.foreign and not each.action]
    if any(map(is_users, calls)) or (calls and host.par_map in reach.everything(term)):
        return 0
    return _SMALL_SECONDS if host.cluster.is_connected else _SMALL_SECONDS_COLD


class Driver:
    def __init__(self, term: Term, host: Host, run_action: bool) -> None:
        self._program = term
        self._host = host
        self._run_action = run_action
        self._engine: Engine = import_module(host.engine).run_compiled
        self._allowance = _allowance(term, host)
        self._search = Search(host.record, host.par_map, host.limits.items, host.cluster.size())
        # What is left to do: the present term, and then what `bind` has put off, last first.
        self._present = self._cell(term)
        self._later: list[Cell] = []

    @cached_property
    def _dispatcher(self) -> Dispatcher:
        host, run = self._host, f"lampi-{uuid4().hex}"
        files = user_files(self._program)
        setting = Setting(run, host.engine, host.limits, os.getcwd(), files)
        return Dispatcher(self._search, host.record, host.cluster, setting, host.warn)

    def try_here(self) -> Term | None:
        """The answer, if it comes quickly and without an effect."""
        return self._briefly(lambda: self._without_effects(self._program))

    def _without_effects(self, term: Term) -> Term:
        def before(primitive: Primitive) -> None:
            if primitive.action:
                raise Cancelled

        return self.finish(term, WatchedWorld(self._host.world, before))

    def run(self) -> Term:
        try:
            try:
                self._follow()
            except Stuck:
                self._drain()
        except _Answered as answered:
            value: Term = answered.args[0]
            return value
        finally:
            self._dispatcher.close()
        return self.finish(self._rest(), self._host.world)

    def _follow(self) -> None:
        """Go as far as the search can, running the actions on the way."""
        heap, wholly, limits = self._search.heap, self._search.reducer.wholly, self._host.limits
        unlimited = replace(limits, items=UNLIMITED, size=UNLIMITED)
        while self._run_action and self._force([Need(self._present)], limits):
            head, applications = spine(self._present.term)
            arguments = [each.argument for each in applications]
            if not isinstance(head, Prim) or len(arguments) != head.primitive.arity:
                break
            if head.primitive is BIND:
                self._present = self._cell(arguments[-2])
                self._later.append(self._cell(arguments[-1]))
            elif head.primitive is PURE and self._later:
                self._present = heap.new(App(self._later.pop().definition, arguments[-1]))
            elif head.primitive is PURE:
                self._force(wholly(arguments[-1:], limits.items), limits)
                return
            elif reach.is_effect(head.primitive):
                explicit = arguments[head.primitive.implicit :]
                if not self._force(wholly(explicit, UNLIMITED), unlimited):
                    return
                self._present = heap.new(_action(PURE, self._act(unlimited)))
            else:
                return
        if not self._later:
            self._force([Need(self._present, limits.items)], limits)

    def _act(self, limits: Limits) -> Term:
        action = Exporter(self._search.heap).term(self._present.term)
        with self._search.spending():
            return self._engine(action, limits, self._host.world, run_action=True)

    def _force(self, needs: list[Need], limits: Limits) -> bool:
        """Meet some needs from left to right. False if the rest is best left to an engine."""
        search, unvisited = self._search, needs[::-1]
        # What lies past the size limit is not needed. A turn visits one part of a few nodes.
        for _ in range(limits.size // 4):
            with search.spending():
                waits = search.reducer.visit(unvisited, limits.items)
            if not waits:
                return True
            if (blocker := search.pursue(waits[0].cell)) is None:
                continue
            if blocker in search.failed:
                return False  # the engine meets that error again, or an earlier one, or the cut
            search.offer(waits[1:])
            if not self._wait_for(search.tasks[blocker]):
                return False
        return False

    def _wait_for(self, task: Task) -> bool:
        """Keep the workers busy until something changes. False if there is no work to share."""
        search, dispatcher = self._search, self._dispatcher
        if self._allowance > 0 and task.ticket is None:
            term = Exporter(search.heap).term(task.cell.definition)
            work = partial(perform, term, self._engine, self._host.limits, lambda: None)
            if (outcome := self._briefly(work)) is not None:
                dispatcher.accept(task, outcome)
                return True
        search.look_ahead()
        dispatcher.split()
        if search.tasks.get(task.cell) is not task:
            return True
        if self._is_alone(task):
            return False
        self._report()
        dispatcher.send(task, self._roots())
        if task.ticket or task.awaits:
            self._wait(search.tasks.get(task.awaits or task.cell, task))
        return True

    def _is_alone(self, task: Task) -> bool:
        """Whether the rest of the program is one task, which is as quickly done here."""
        if len(self._search.tasks) > 1 or task.ticket or task.eager:
            return False
        return all(self._search.is_plain(root.definition) for root in self._roots())

    def _wait(self, awaited: Task) -> None:
        """Return when a task stops or is split.

        A task that is past its head, or is queued behind others, may wait on work that nothing
        needs and that never ends. If that goes on for long, an engine here races it.
        """
        dispatcher = self._dispatcher
        has_stopped, until = partial(dispatcher.has_stopped, awaited), self._patience()
        probed = False
        while not dispatcher.receive(_POLL_SECONDS if dispatcher.sent else 0):
            if dispatcher.split_overdue():
                return
            if dispatcher.sent and time.monotonic() < until:
                continue
            if awaited.past_head or awaited.started is None:
                self._race(has_stopped)
            elif not probed:
                self._probe(has_stopped)
                probed = True
        self._report()

    def _probe(self, give_up: Callable[[], bool]) -> None:
        """Let an engine go on without the tasks, in case printing ends before it comes to one."""
        rest = self._rest(withheld=self._search.tasks)
        with suppress(Missing):
            if (value := Attempt(give_up).run(lambda: self._without_effects(rest))) is not None:
                raise _Answered(value)

    def _patience(self) -> float:
        return time.monotonic() + _PATIENCE_SECONDS + 2 * self._dispatcher.longest

    def _drain(self) -> None:
        """Let the tasks that were found finish, unless an engine shows that none is needed."""
        dispatcher = self._dispatcher
        if self._search.tasks:
            until = time.monotonic() + _SMALL_SECONDS_COLD
            self._race(lambda: time.monotonic() > until)
        while True:
            dispatcher.send(None, self._roots())
            if not (sent := list(dispatcher.sent.values())):
                return
            until = self._patience()
            while not dispatcher.receive(_POLL_SECONDS):
                if time.monotonic() > until:
                    self._race(partial(_any_stopped, dispatcher, sent))
            self._report()

    def _race(self, give_up: Callable[[], bool]) -> None:
        attempt, rest = Attempt(give_up), self._rest()

        def before(primitive: Primitive) -> None:
            if primitive.action:
                attempt.commit()
                self._dispatcher.close()

        world = WatchedWorld(self._host.world, before)
        if (value := attempt.run(lambda: self.finish(rest, world))) is not None:
            raise _Answered(value)

    def _briefly(self, work: Callable[[], _Result]) -> _Result | None:
        if self._allowance <= 0:
            return None
        started = time.monotonic()
        until = started + self._allowance
        result = Attempt(lambda: time.monotonic() > until).run(work)
        self._allowance -= time.monotonic() - started
        return result

    def finish(self, term: Term, world: World) -> Term:
        return self._engine(term, self._host.limits, world, run_action=self._run_action)

    def _rest(self, withheld: Collection[Cell] = ()) -> Term:
        """All that is left of the program, as one term."""
        term: Term = self._present.definition
        for later in reversed(self._later):
            term = _action(BIND, term, later.definition)
        return Exporter(self._search.heap, withheld).term(term)

    def _roots(self) -> list[Cell]:
        return [self._present, *self._later]

    def _cell(self, term: Term) -> Cell:
        heap = self._search.heap
        leaf = heap.share(term)
        return heap.cell(leaf) or heap.new(leaf)

    def _report(self) -> None:
        total = self._search.created + self._search.recalled
        self._host.progress(total - len(self._search.tasks), total)


def _any_stopped(dispatcher: Dispatcher, tasks: list[Task]) -> bool:
    return any(map(dispatcher.has_stopped, tasks))


def _action(primitive: Primitive, *arguments: Term) -> Term:
    return apply(apply(Prim(primitive), *[HOLE] * primitive.implicit, implicit=True), *arguments)
