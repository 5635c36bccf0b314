"""Run the machine, but let compiled code do the calls whose work nothing else could see.

In `fib 30 + n`, with `n` assumed, the machine is about to unfold `fib 30`. That call shares no
thunk with the rest of the state, so compiled code may work it out, and 832040 takes its place.
"""

from __future__ import annotations

from dataclasses import replace
from time import process_time

from lampi.compiler.evaluate import Evaluation
from lampi.errors import Interrupted, LampiError
from lampi.machine.append import drop_arguments
from lampi.machine.get_ast import GetAst
from lampi.machine.machine import Machine
from lampi.machine.stacks import Binder, Stack, bare_variable
from lampi.machine.stopped import describe_stop
from lampi.terms import reach
from lampi.terms.core import (
    HOLE,
    App,
    Branch,
    Constructor,
    DataType,
    Definition,
    Let,
    Lit,
    Match,
    Numeral,
    Term,
    Var,
)
from lampi.terms.known import SUCC

_SECONDS_OF_LOOKING = 0.05  # enough to climb out of a recursion that the machine has gone down
_SECONDS_FOR_A_TRY = 0.002  # what it costs to compile a call, however little that then does
_REST = 6  # the machine then runs alone for so many times as long as was wasted
_BATCH = 2000  # steps
_MOST_STACKS = 500  # in an argument


def run(machine: Machine, steps: float) -> None:
    """Go on to the end, or until about `steps` steps have been taken."""
    state, wasted, resting_until = machine.state, 0.0, 0.0
    try:
        while not machine.done and state.steps < steps:
            if (started := process_time()) < resting_until:
                machine.run(_BATCH)
                continue
            replaced = _replace_call(machine)
            machine.run(1)
            seconds = process_time() - started
            wasted += min(seconds, _SECONDS_FOR_A_TRY) if replaced else seconds
            if wasted > _SECONDS_OF_LOOKING:
                wasted, resting_until = 0.0, process_time() + _REST * wasted
    except KeyboardInterrupt as interrupt:
        stop = interrupt if isinstance(interrupt, Interrupted) else Interrupted()
        if state.whole:
            describe_stop(state, None, stop)
        raise stop from None


def _replace_call(machine: Machine) -> bool:
    """If the next step is to unfold such a call, make it unfold the call's value instead."""
    state, stack = machine.state, machine.focus
    if state.folded or stack.open or state.heap.dead or state.cycles:
        return False
    call = _unshared_call(stack)
    if call is None or any(
        each.foreign or reach.is_effect(each) for each in reach.primitives(call)
    ):
        return False
    # Only the head is needed, and reading a Nat would go on to its end.
    head = Let("_", None, call, Match(Var(0), (Branch(SUCC, ("_",), HOLE),), default=Var(0)))
    try:
        value = Evaluation(head, replace(state.limits, size=1), state.world).run().term
    except LampiError:
        return False  # the machine will meet it in its own time
    if not isinstance(value, Lit | Constructor):
        return False
    drop_arguments(state.heap, stack, len(stack.pending))
    stack.head = Definition("_", value=value)
    return True


def _unshared_call(stack: Stack) -> Term | None:
    if not isinstance(stack.head, Definition) or stack.head.value is None or not stack.pending:
        return None
    call: Term = stack.head
    for application in reversed(stack.pending):
        try:
            argument = _Unshared().read(application.argument)
        except _Shared:
            if not application.implicit:
                return None
            argument = HOLE  # compiled code gives up if it needs this after all
        call = App(call, argument, application.implicit)
    return call


class _Shared(Exception):
    pass


class _Unshared(GetAst):
    """Reads a small stack, which may refer to binders outside it only if they hold constants."""

    def number(self, stack: Stack, depth: int) -> list[tuple[Stack, int]]:
        if len(self.depths) > _MOST_STACKS:
            raise _Shared
        return super().number(stack, depth)

    def variable(self, binder: Binder, depth: int) -> Term:
        if binder in self.levels:
            return super().variable(binder, depth)
        side = binder.side
        if side and (alias := bare_variable(side)):
            side = alias.side
        if side and side.next is side and isinstance(side.head, _CONSTANTS):
            return side.head
        raise _Shared

    def type_of(self, binder: Binder, depth: int) -> Term:
        raise _Shared


_CONSTANTS = Lit, Numeral, Constructor, DataType
