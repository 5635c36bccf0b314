"""The machine as its users hold it: wind a term, step or run it, and look at any state."""

from __future__ import annotations

import sys
from collections.abc import Callable
from copy import copy
from dataclasses import replace
from functools import cache, partial
from typing import Self

from lampi.errors import Interrupted, LampiError
from lampi.host.interrupts import interrupts_held
from lampi.host.memory import collector_paused
from lampi.limits import Limits
from lampi.machine.clone import clone
from lampi.machine.collect import destroy
from lampi.machine.get_ast import ReadableAst, get_ast
from lampi.machine.heap import Heap, Stats
from lampi.machine.need import next_rule
from lampi.machine.result import value_of
from lampi.machine.stacks import Binder, Origin, Stack, all_stacks, context
from lampi.machine.state import Frame, Normalising, Part, Rule, Running, State, Strategy
from lampi.machine.stopped import describe_stop
from lampi.machine.wind import wind
from lampi.printing import show
from lampi.terms.calls import calls_in
from lampi.terms.constants import bind_constants
from lampi.terms.core import Definition, Term
from lampi.terms.world import World

_BATCH = 500  # steps between two looks at the interrupt and the size of the state
_TYPING_STEPS = 20_000


class Machine:
    """Evaluates a closed term, to its normal form or with `weak` its weak head form.

    With `run_action`, a term whose weak head form is an action is run, and gives its value.
    """

    def __init__(
        self,
        term: Term,
        limits: Limits | None = None,
        world: World | None = None,
        *,
        run_action: bool = False,
        weak: bool = False,
        strategy: Strategy = "need",
    ) -> None:
        limits, heap = limits or Limits(), Heap()
        root = heap.new_stack(None)
        self.start = term
        term, constants = bind_constants(term)
        wind(heap, root, term, {})
        for binder, definition in zip(context(root), constants, strict=False):
            _mark_constant(binder, definition)
        heap.dead += [binder for binder in heap.paired if not binder.refs]
        heap.paired.clear()  # the first state is the term as written, aliases and all
        waiting: list[Frame] = [Normalising(root, Part(root), room=limits.size - 1, weak=weak)]
        waiting += [Running(io=True)] if run_action else []
        self.written = heap.contexts  # the id of the last binder that comes from the term itself
        calls = cache(partial(calls_in, term))
        self.state = State(heap, root, root, waiting, limits, world or World(), calls, strategy)
        self._rule = next_rule(self.state)

    @property
    def root(self) -> Stack:
        return self.state.root

    @property
    def focus(self) -> Stack:
        """The stack under evaluation, where the next step that is not bookkeeping will be."""
        return self.state.focus

    @property
    def rule(self) -> Rule | None:
        """That of the next step."""
        return self._rule

    @property
    def strategy(self) -> Strategy:
        return self.state.strategy

    @property
    def done(self) -> bool:
        return self._rule is None

    @property
    def depth(self) -> int:
        """How many evaluations wait for the focus."""
        return max(0, len(self.state.waiting) - 1)

    @property
    def waiting(self) -> list[Stack]:
        """The stacks that wait for the focus, the outermost first."""
        return [frame for frame in self.state.waiting if isinstance(frame, Stack)]

    @property
    def stats(self) -> Stats:
        return self.state.heap.stats(self.state.steps)

    @property
    def limits(self) -> Limits:
        return self.state.limits

    @property
    def world(self) -> World:
        return self.state.world

    @world.setter
    def world(self, world: World) -> None:
        self.state.world = world

    @property
    def runs_action(self) -> bool:
        """Whether the present term, if it is an action, is still to be run."""
        frames = self.state.waiting[1:2]
        return any(isinstance(frame, Running) and frame.io for frame in frames)

    def step(self) -> Rule | None:
        """Apply one rule, and give it. None when there is nothing left to do."""
        rule = self._rule
        try:
            if rule is not None:
                self._apply(1)
        except LampiError as error:
            describe_stop(self.state, self._rule, error)
            raise
        return rule

    def run(self, steps: int | None = None) -> None:
        """Go on to the end, or for `steps` more steps. An interrupt stops it between two steps."""
        goal = sys.maxsize if steps is None else self.state.steps + steps
        # A primitive that waits on the world is interrupted at once. A second try always is.
        held = interrupts_held(unless=lambda count: self.state.outside or count > 1)
        try:
            with collector_paused(), held as deliver:
                while self._rule is not None and self.state.steps < goal:
                    deliver()
                    self._apply(min(_BATCH, goal - self.state.steps))
        except LampiError as error:
            describe_stop(self.state, self._rule, error)
            raise
        except KeyboardInterrupt:
            interrupt = Interrupted()
            if self.state.whole:
                describe_stop(self.state, self._rule, interrupt)
            raise interrupt from None

    def _apply(self, steps: int) -> None:
        """The machine's loop. The next rule is found at once, so a state shows where it will be."""
        state, heap, rule = self.state, self.state.heap, self._rule
        if heap.peak_stacks > state.limits.stacks:
            raise state.limits.exceeded("stacks")
        state.whole = False
        for _ in range(steps):
            if rule is None:
                break
            rule(state, state.focus)
            state.steps += 1
            if heap.paired:
                heap.review_pairs()
            self._rule = rule = next_rule(state)
        state.whole = True

    def run_until(self, stops: Callable[[Rule], bool]) -> Rule | None:
        """Go on until the next rule is one that `stops`, and return it. This is for the parallel
        search, which may have rewritten the state since the last step."""
        self._rule = next_rule(self.state)
        while self._rule is not None and not stops(self._rule):
            self._apply(1)
        return self._rule

    def beside(self, stack: Stack) -> Self:
        """A machine on the same heap, which `run_until` takes one stack to its weak head form."""
        other, frame = copy(self), Normalising(stack, Part(stack), weak=True)
        other.state = replace(self.state, focus=stack, waiting=[frame], folded=False)
        return other

    def discard(self) -> None:
        """Free the state now. Its rings would otherwise wait for Python's cycle collector."""
        self._rule = None
        self.state.waiting.clear()
        destroy(self.state.heap, self.root)

    def check(self) -> None:
        """Raise unless the seven invariants hold and every reference count is right."""
        from lampi.machine.invariants import check

        check(self.root)

    def term(self) -> Term:
        """The present state as a closed term. Winding it again redoes no finished work."""
        return get_ast(self.root)

    def source(self, *, annotations: bool = False, implicits: bool = False) -> str:
        """The present state, unwound, as lampi source."""
        term = ReadableAst(self.written).read(self.root)
        return show(term, annotations=annotations, implicits=implicits)

    def result(self) -> Term:
        """The value, once the machine is done."""
        return value_of(self.root)

    def type(self) -> Term:
        """The type of the present state, from its annotations. The state is left alone."""
        from lampi.machine.types import type_of

        typing = Machine(type_of(self.root), self.limits)
        typing.run(_TYPING_STEPS)
        return typing.result()

    def clone(self) -> Self:
        """A machine that goes on from here by itself, in the same world."""
        other = copy(self)
        other.state = clone(self.state)
        return other


def _mark_constant(binder: Binder, definition: Definition) -> None:
    """Record that a binder which `bind_constants` made stands for `definition`."""
    assert binder.side is not None
    binder.definition = definition
    origin = Origin(definition, None)
    for stack, _ in all_stacks(binder.side):
        stack.origin = origin
