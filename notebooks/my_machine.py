"""The paper's stack machine in one file, for the λ-calculus with numbers and addition.

Lesson 9 explains it, in four stages: wind, unwind, append and need. Your work is to replace each
`raise NotImplementedError`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

# Terms, as trees.


@dataclass(frozen=True)
class Var:
    """A variable is a number: how many λs lie between it and its own."""

    index: int


@dataclass(frozen=True)
class Lambda:
    name: str = field(compare=False)  # only for printing
    body: Term


@dataclass(frozen=True)
class Apply:
    function: Term
    argument: Term


@dataclass(frozen=True)
class Ctor:
    """A constant: a number, or a name that stands for nothing in particular."""

    value: int | str


@dataclass(frozen=True)
class Prim:
    """An operation on two numbers."""

    operation: Callable[[int, int], int]


Term = Var | Lambda | Apply | Ctor | Prim

# Terms, as stacks: the paper's first figure. None stands for the top, outside all binders.


@dataclass(eq=False)
class Binder:
    name: str
    side: Stack | None  # its right-hand side; None if it is open
    next: Binder | None  # the next binder outwards


@dataclass(eq=False)
class Stack:
    end: Binder | None  # the innermost binder that it sees and does not own
    start: Binder | None  # its innermost binder; the same as `end` if it has none
    head: Binder | Ctor | Prim = Ctor("?")  # a variable is its binder
    pending: list[Stack] = field(default_factory=list)  # the head's first argument is the last


def outwards(binder: Binder | None, stop: Binder | None = None) -> list[Binder]:
    """The binders from this one outwards, up to `stop` or the top."""
    found = []
    while binder is not None and binder is not stop:
        found.append(binder)
        binder = binder.next
    return found


def context(stack: Stack) -> list[Binder]:
    """The stack's own binders, the innermost first."""
    return outwards(stack.start, stack.end)


def new_stack(term: Term, end: Binder | None = None) -> Stack:
    """A term as a stack of its own, which sees `end` and the binders outside it."""
    stack = Stack(end, start=end)
    wind(stack, term)
    return stack


def wind(stack: Stack, term: Term) -> None:
    """Stage 1. Walk down the spine of `term`, adding to `stack`, and then set its head."""
    match term:
        case Apply(function, argument):
            stack.pending.append(new_stack(argument, stack.start))
            wind(stack, function)
        case Lambda():
            raise NotImplementedError("the case of wind for a λ")
        case Var():
            raise NotImplementedError("the case of wind for a variable")
        case Ctor() | Prim():
            stack.head = term


def unwind(stack: Stack, outside: list[Binder]) -> Term:
    """Stage 2. The stack as a tree, to stand under the binders `outside`, the innermost first."""
    raise NotImplementedError("unwind")


def append(stack: Stack, source: Stack) -> None:
    """Stage 3. Put a copy of `source` in place of the head of `stack`."""
    raise NotImplementedError("append")


def step(stack: Stack) -> bool:
    """Stage 4. Rewrite the head once. False if there is nothing to do."""
    match stack.head:
        case Binder(side=Stack()):
            raise NotImplementedError("the case of step for a closed binder")
        case Prim(operation):
            return delta(stack, operation)
    return False


def need(stack: Stack) -> None:
    """Stage 4. Evaluate as far as an open binder, or a head that is done. Then tidy up."""
    raise NotImplementedError("need")


# The rest is given.


def delta(stack: Stack, operation: Callable[[int, int], int]) -> bool:
    """Need two arguments. If they are numbers, put the result in place of all three."""
    arguments = stack.pending[-2:]
    for argument in reversed(arguments):
        need(argument)
    match arguments:
        case [Stack(head=Ctor(int(right))), Stack(head=Ctor(int(left)))]:
            del stack.pending[-2:]
            stack.head = Ctor(operation(left, right))
            return True
    return False


def all_stacks(stack: Stack) -> Iterator[Stack]:
    """A stack, and every stack within it."""
    yield stack
    for part in stack.pending + [binder.side for binder in context(stack) if binder.side]:
        yield from all_stacks(part)


def collect(stack: Stack) -> None:
    """Remove the closed binders that no variable refers to."""
    for binder in context(stack):
        if binder.side and all(each.head is not binder for each in all_stacks(stack)):
            unlink(stack, binder)


def unlink(stack: Stack, dead: Binder) -> None:
    """Whatever pointed to the dead binder must now point to the next one outwards."""
    for each in list(all_stacks(stack)):
        for binder in context(each):
            if binder.next is dead:
                binder.next = dead.next
        if each.start is dead:
            each.start = dead.next
        if each.end is dead:
            each.end = dead.next


def normalise(stack: Stack) -> None:
    """Evaluate everything: under open binders too, and then the arguments that are left."""
    while step(stack):
        pass
    for argument in stack.pending:
        normalise(argument)
    collect(stack)


def evaluate(term: Term) -> Term:
    stack = new_stack(term)
    normalise(stack)
    return unwind(stack, [])
