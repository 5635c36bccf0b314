"""The bindings that several tasks reach. A task goes without them, so that none runs twice."""

from __future__ import annotations

from collections.abc import Callable, Container

from lampi.machine.stacks import Binder, is_evaluated
from lampi.parallel.bindings import is_data, private_to
from lampi.parallel.export import SHARED, export
from lampi.parallel.tasks import DATA, stand_in
from lampi.terms import reach
from lampi.terms.core import Definition, Term


class Sharing:
    def __init__(self, tasks: Container[Binder], try_briefly: Callable[[Binder], None]) -> None:
        """`try_briefly` takes a few steps that nobody can observe, in case they are enough."""
        self.released: set[Binder] = set()  # every task may have a copy of these
        self._tasks = tasks
        self._try_briefly = try_briefly
        self._tried: set[Binder] = set()
        self._begun: set[Binder] = set()  # data of which that try made only the first constructor
        self._sent: dict[Binder, Definition] = {}  # kept, so that each is read and hashed once
        self._stand_ins: dict[Binder, Definition] = {}

    def is_withheld(self, binder: Binder) -> bool:
        if binder.side is None or binder in self.released:
            return False
        if binder not in self._tasks and is_evaluated(binder) and binder not in self._begun:
            return False
        if is_data(binder.side):
            self.released.add(binder)
        return binder not in self.released

    def export(self, task: Binder) -> tuple[Term, set[Binder]]:
        """A task's term, and the bindings that it lacks: each is a stand-in that stops it."""
        while True:
            term = self._read(task)
            reached = reach.everything(term)
            lacks = {binder for binder, each in self._stand_ins.items() if each in reached}
            if not (untried := [e for e in lacks - self._tried if e not in self._tasks]):
                return term, lacks
            for binder in sorted(untried, key=lambda each: each.id):
                self._tried.add(binder)
                self._try_briefly(binder)
                if binder.side and is_evaluated(binder) and not binder.side.open:
                    self._begun.update([binder] * isinstance(binder.side.head, DATA))

    def _read(self, task: Binder) -> Term:
        if not all(map(self.is_withheld, self._stand_ins)):
            self._sent, self._stand_ins = {}, {}
        private = private_to(task)

        def given(binder: Binder) -> Term | None:
            if binder in private or not self.is_withheld(binder):
                return None
            return self._stand_ins.setdefault(binder, Definition(SHARED, None, stand_in(binder.id)))

        # What was read for other tasks has a stand-in for this one, which may be recursive.
        known = {} if task.group else self._sent
        own = export(task, known, given)
        for binder in private:
            known.pop(binder, None)
        return own if own.group else own.value or own  # a definition is one more object to fetch
