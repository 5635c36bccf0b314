"""Find the tasks in a program, by running it on the machine until a part proves to be large.

In `fib 41 + fib 40`, the left operand is still at work after `LARGE` steps, so it becomes a task,
and is waited for. The right one is certain to be needed next, so it becomes a goal: a binding to
evaluate early, on a side line (see `lines`), where it may prove large too. The items of a `parMap`
become tasks at once.

A task or a goal counts as a reference to its binder, so the machine neither moves nor drops it.
"""

from __future__ import annotations

import sys
import time
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import pairwise, takewhile
from operator import is_

from lampi.errors import LampiError
from lampi.machine import actions, variables
from lampi.machine.lift import bind_arguments
from lampi.machine.machine import Machine
from lampi.machine.result import value_of
from lampi.machine.stacks import BUSY, Binder, Deferred, Dtor, Stack, context, is_evaluated
from lampi.machine.state import Frame, Rule
from lampi.parallel import lines
from lampi.parallel.bindings import Calls, assign, bind, collect, is_variable, reachable
from lampi.parallel.export import export
from lampi.parallel.record import Record
from lampi.parallel.sharing import Sharing
from lampi.parallel.tasks import seal_data
from lampi.terms import known, reach
from lampi.terms.core import HOLE, App, Branch, Definition, Lam, Match, Term, Var, apply

LARGE = 100  # steps: a part that is still at work after so many is left to an engine
_ROUNDS_IF_LOCAL = 10
_SECONDS_FOR_A_RECALL = 0.05

# A `::` by which the search knows an item of `parMap`, and the rest of that list.
_SPARK = Definition("Cons", None, known.construct(known.CONS), prelude=True)


class Stuck(Exception):
    """The search can get no further, or has cost more than it has gained."""


@dataclass(slots=True, eq=False)
class Task:
    binder: Binder
    key: bytes | None  # in the record of finished work
    eager: bool  # a `parMap` item or a shared binding, which is not held back to be split
    whole: bool = False  # it has been found not to split
    ticket: str | None = None  # while it is on the cluster
    started: float | None = None
    past_head: bool = False
    missing: Binder | None = None  # the shared binding that it stopped for
    lacks: set[Binder] = field(default_factory=set)  # the shared bindings that it could stop for

    @property
    def may_split(self) -> bool:
        return not self.whole and self.missing is None


class Search:
    def __init__(
        self, machine: Machine, record: Record, par_map: Definition | None, width: int
    ) -> None:
        self.width = width  # the number of tasks that run at a time
        self.machine = machine
        self.tasks: dict[Binder, Task] = {}  # those not finished, oldest first
        self.sharing = Sharing(self.tasks, self._try_briefly)
        self.failed: set[Binder] = set()
        self.local: set[Binder] = set()  # these have no value that a worker can send back
        self.wanted: set[Binder] = set()  # shared bindings that have proved to be needed
        self.finished = 0
        self.has_gained = False  # whether a task has given a value, or an effect has happened
        self._heap = machine.state.heap
        self._calls = Calls(self._heap)
        self._record = record
        self._par_map = par_map
        self._sparking = par_map and _sparking(par_map)
        self._is_parallel = cache(self._reaches_parallel_work)
        self._window = 16 + 8 * width
        self._goals: dict[Binder, int] = {}  # for each, how many more list cells to follow
        self._new: list[Task] = []  # not yet looked up in the record
        self._split: list[Task] = []  # done in pieces, and not yet recorded
        self._as_first_seen: dict[Binder, Definition] = {}  # so keys do not depend on timing
        self._items = 0
        # The seconds that the search may still spend. Tasks that were worth sending earn more.
        self._credit = 1.0 + 0.1 * width
        self._most_credit = 3 * self._credit
        machine.state.next_sweep = sys.maxsize  # a side line may be at work in a dead cycle

    def has(self, task: Task) -> bool:
        return self.tasks.get(task.binder) is task and task.binder.side is not None

    def earn(self, seconds: float) -> None:
        self._credit = min(self._credit + seconds, self._most_credit)

    def advance(self) -> Binder | None:
        """Run the program, effects and all, to its end or to a task or failure that it needs."""
        while True:
            try:
                blocker = self._pursue(self.machine)
            except LampiError as error:
                if error.kind == "limit":  # an engine's limits differ
                    raise Stuck from None
                blocker = None
            if self.machine.done:
                return None
            if blocker is None:
                self.has_gained = True
                self.machine.run(1)  # the effect, or the error with its place
            elif blocker := self._first_to_do(blocker):
                return blocker

    def look_ahead(self) -> None:
        """Pursue the goals until there are tasks enough, and look the new tasks up."""
        waiting: dict[Binder, int] = {}
        for _ in range(8 * self._window):
            if not self._goals or len(self.tasks) >= self._window or self._credit < 0:
                break
            links = self._goals.pop(binder := next(iter(self._goals)))
            if binder in waiting or self._reach_goal(binder, links):
                self._heap.release(binder)
            else:
                waiting[binder] = links
        for binder in waiting.keys() & self._goals.keys():
            self._heap.release(binder)
        self._goals = waiting | self._goals
        collect(self._heap)
        for task in [each for each in self.tasks.values() if _is_unneeded(each.binder)]:
            self.finish(task, None)
        while self._new:
            task = self._new.pop()
            if self.has(task) and (value := self._record.find(task.key)):
                self.finish(task, value)
                self.earn(_SECONDS_FOR_A_RECALL)
        for task in [each for each in self._split if is_evaluated(each.binder)]:
            assert task.binder.side is not None
            self._record.add(task.key, seal_data(value_of(task.binder.side), 0))
            self._split.remove(task)
            self._heap.release(task.binder)

    def finish(self, task: Task, value: Term | None) -> None:
        """Put a task's value in its place. With none, it is from now on no task of its own."""
        del self.tasks[task.binder]
        self.finished += 1
        if value is None and not _is_unneeded(task.binder):
            self.local.add(task.binder)  # and keeps its count, or the machine would move it
            return
        if value is not None:
            self.has_gained = True
            assign(self._heap, task.binder, value)
        self._heap.release(task.binder)
        collect(self._heap)

    def awaits(self, task: Task) -> Binder | None:
        """The binding that a task stopped for, until it can be given that."""
        return task.missing if task.missing and self.sharing.is_withheld(task.missing) else None

    def split(self, task: Task, steps: int) -> bool:
        """Replace a task by the pending applications of a strict head in it, if it has one."""
        items, fork = self._items, None
        del self.tasks[task.binder]
        with suppress(Stuck, LampiError), self._spending(), self._side_line(task.binder) as line:
            self._run(line, steps)
            _, old = self._run(line, steps)
            pairs = pairwise(lines.frames(line)[:old])
            fork = next((at for at, pair in enumerate(pairs, 1) if lines.pending(*pair)), None)
            if fork is not None:
                self._offer_pending(lines.frames(line)[: fork + 1])
                self._cut(line, fork, old)
            elif not line.done and task.binder.side:
                lines.retreat(line, 0)
                self._calls.restore(task.binder.side)
        if fork is None and items == self._items:
            self.tasks[task.binder], task.whole = task, True
            return False
        self._split.append(task)
        self._offer(task.binder, self.machine.limits.items if task.eager else 0)
        return True

    def is_plain(self, start: Stack, *, but_for: Binder | None = None) -> bool:
        """Whether an engine would do as well: a stack reaches no `parMap`, no effect and at most
        one task, and that is not a part of it."""
        tasks = set()
        for stack in reachable(start):
            head = stack.head.term if isinstance(stack.head, Dtor | Deferred) else stack.head
            if isinstance(head, Binder) and head in self.tasks:
                tasks.add(head)
            holds_task = any(e in self.tasks and e is not but_for for e in context(stack))
            if holds_task or len(tasks) > 1 or (isinstance(head, Term) and self._is_parallel(head)):
                return False
        return True

    def _reaches_parallel_work(self, term: Term) -> bool:
        return self._par_map in reach.everything(term) or bool(reach.effects(term))

    @contextmanager
    def _spending(self) -> Iterator[None]:
        if self._credit < 0:
            raise Stuck
        started = time.thread_time()
        try:
            yield
        finally:
            self._calls.forget()
            collect(self._heap)
            self._credit -= time.thread_time() - started

    def _side_line(self, binder: Binder) -> AbstractContextManager[Machine]:
        return lines.side_line(self.machine, binder)

    def _pursue(self, line: Machine, rounds: int = sys.maxsize) -> Binder | None:
        """Run a line until it needs a task or a failure. None if it ends or comes to an effect."""
        until = time.thread_time() + self._credit
        with self._spending():
            for _ in range(rounds):
                rule, old = self._run(line, LARGE)
                if line.done or rule is actions.perform:
                    break
                if rule and isinstance(blocker := line.focus.head, Binder):
                    self._offer_pending(lines.frames(line))
                    return blocker
                if not self._cut(line, 0, old) and (rule or time.thread_time() > until):
                    raise Stuck
        return None

    def _run(self, line: Machine, steps: int, *, sparks: bool = True) -> tuple[Rule | None, int]:
        """Take some steps, unless a rule comes first that the search must not apply. Gives that
        rule, and how many of the line's frames have lasted: all of them, if there is one."""
        state, before, goal = line.state, lines.frames(line), line.state.steps + steps

        def stops(rule: Rule) -> bool:
            head = state.focus.head
            if state.steps >= goal or state.folded:
                return state.steps >= goal
            if rule in (variables.unfold, variables.copy) and state.focus.pending:
                self._calls.keep(state.focus)
            if rule in (variables.need, variables.copy, variables.follow):
                return head in self.tasks or head in self.failed
            if rule is variables.unfold and (head is self._par_map or head is _SPARK):
                return not sparks or self._spark(state.focus)
            return rule is actions.perform or lines.is_costly(rule, state.focus)

        rule, after = line.run_until(stops), lines.frames(line)
        if rule and state.steps < goal:
            return rule, len(after)
        return None, sum(takewhile(bool, map(is_, before, after)))

    def _spark(self, stack: Stack) -> bool:
        if stack.head is not _SPARK:
            stack.head = self._sparking or stack.head
            return False
        self._calls.forget()  # going back would lose the item
        bind_arguments(self._heap, stack)
        item, rest = (bind(self._heap, stack.argument(place)) for place in range(2))
        item.name, rest.name = "x", "xs"  # as errors call them in a list from `map`
        self._add_task(item, eager=True)
        self._offer(rest, 0)
        self._items += 1
        return False

    def _cut(self, line: Machine, start: int, stop: int) -> bool:
        """Make a task of the outermost frame from `start` to `stop` that `is_plain`, if there is
        one. A binding that cannot be sent back is no use as a task, so look only inside those."""
        frames = lines.frames(line)
        inside = [at + 2 for at, e in enumerate(frames[:-1]) if lines.awaited(e) in self.local]
        stacks = [
            (at, frame)
            for at, frame in list(enumerate(frames))[max([start, *inside]) : stop]
            if isinstance(frame, Stack) and not frame.open and not is_variable(frame)
        ]
        if not stacks or line.state.folded:
            return False
        first = 0  # a frame reaches all that those inside it do, so the plain ones come last
        if not self.is_plain(stacks[0][1]):
            first = bisect_left(stacks, True, 1, key=lambda each: self.is_plain(each[1]))
        if first == len(stacks):
            return False
        at, stack = stacks[first]
        owner = lines.awaited(frames[at - 1])
        lines.retreat(line, at - 1 if owner else at)
        self._calls.restore(stack)
        self._calls.forget()
        self._add_task(owner or bind(self._heap, stack), eager=False)
        return True

    def _add_task(self, binder: Binder, *, eager: bool) -> None:
        if binder not in self._as_first_seen:
            export(binder, self._as_first_seen, lambda other: other.definition)
        key = self._record.keys.key(binder.definition or self._as_first_seen[binder])
        self.tasks[binder] = task = Task(binder, key, eager)
        self._new.append(task)
        binder.refs += 1

    def _offer(self, binder: Binder, links: int) -> None:
        binder.refs += binder not in self._goals
        self._goals[binder] = max(links, self._goals.get(binder, 0))

    def _offer_pending(self, frames: list[Frame]) -> None:
        for pair in reversed(list(pairwise(frames))):
            for stack in lines.pending(*pair):
                self._offer(bind(self._heap, stack), self.machine.limits.items)

    def _reach_goal(self, binder: Binder, links: int) -> bool:
        """Say whether a goal is done with. Unless `links` is 0, its fields become goals."""
        if _is_unneeded(binder):
            return True
        with suppress(Stuck, LampiError):
            with self._side_line(binder) as line:
                if (blocker := self._pursue(line)) is None:
                    for part, is_link in lines.fields(line.focus) if links else ():
                        self._offer(part, links - 1 if is_link else self.machine.limits.items)
                    return True
            self._first_to_do(blocker)
        return False

    def _first_to_do(self, needed: Binder) -> Binder | None:
        """A needed task, or the one for a shared binding that it has stopped for. None if it is
        time to look again."""
        seen = set()
        binder: Binder | None = needed
        while binder and (task := self.tasks.get(binder)) and (missing := self.awaits(task)):
            if task.past_head:  # only the head is known to be needed, so the binding must not run
                self.finish(task, None)
                return None
            if missing in seen or missing.status is BUSY:
                raise Stuck  # a value that needs itself, which an engine will put in words
            seen.add(missing)
            binder = self._provide(missing)
        return binder

    def _provide(self, binder: Binder) -> Binder | None:
        """Start on a shared binding that a task needs, and give the task to wait for, if any.

        If its value cannot be sent, each task gets a copy. Its first steps are taken here, so that
        the copies share that work. A list's tail is copied too, or each item would be asked for.
        """
        self.wanted.add(binder)
        assert binder.side is not None
        is_local = binder in self.local
        if binder not in self.tasks and not is_local and self.is_plain(binder.side):
            self._add_task(binder, eager=True)
        try:
            with self._side_line(binder) as line:
                if blocker := self._pursue(line, _ROUNDS_IF_LOCAL if is_local else sys.maxsize):
                    return blocker
                tails = [part for part, is_link in lines.fields(line.focus) if is_link and is_local]
        except LampiError:
            tails = []  # each copy meets the error in its turn
        self.sharing.released.update([binder, *tails])
        return None

    def _try_briefly(self, binder: Binder) -> None:
        with suppress(Stuck, LampiError), self._spending(), self._side_line(binder) as line:
            self._run(line, LARGE, sparks=False)


def _is_unneeded(binder: Binder) -> bool:
    """Whether the program has let go of a task or a goal."""
    return binder.side is None or binder.refs == 1


def _sparking(par_map: Definition) -> Definition:
    """`λ{A} {B} f xs. match xs with [] => [] | x :: rest => SPARK (f x) (parMap f rest)`"""
    rest = apply(apply(par_map, HOLE, HOLE, implicit=True), Var(3), Var(0))
    cons = Branch(known.CONS, ("x", "rest"), apply(_SPARK, App(Var(3), Var(1)), rest))
    nil = Branch(known.NIL, (), known.construct(known.NIL))
    body = Lam("f", None, Lam("xs", None, Match(Var(0), (nil, cons))))
    return replace(par_map, value=Lam("A", None, Lam("B", None, body, True), True), derived={})
