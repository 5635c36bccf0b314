"""Ctor heads: they are done, unless they have been given an argument too many."""

from __future__ import annotations

from lampi.machine.stacks import FOLDED, VALUE, Stack
from lampi.machine.state import Outcome, State
from lampi.terms import failures
from lampi.terms.core import HOLE, Constructor, Lam, Record, Term


def examine(state: State, stack: Stack) -> Outcome:
    head, arity = stack.head, 0
    if not stack.pending:
        return VALUE
    if type(head) is Constructor:
        arity = head.arity
    elif type(head) is Record:
        arity = 1 + len(head.labels)
    return VALUE if len(stack.pending) <= arity else surplus(state)


def surplus(state: State) -> Outcome:
    """For an argument too many. Under an open binder a misfit stays folded, since it may lie in a
    branch that the types rule out."""
    return FOLDED if state.folded else refuse_argument


def refuse_argument(state: State, stack: Stack) -> None:
    raise failures.not_a_function(describe(stack))


def describe(value: Stack) -> str:
    """A stack in weak head form, in the words of an error."""
    head = value.head
    if value.open:
        return failures.describe(Lam("_", None, HOLE, pi=value.open[0].mark == "Π"))
    if isinstance(head, Constructor) and len(value.pending) < head.arity:
        return failures.describe(Lam("_", None, HOLE))
    return failures.describe(head) if isinstance(head, Term) else "a reference"
