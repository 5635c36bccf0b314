"""Lines of evaluation: machines that share one heap, and stop where work is better done elsewhere.

The main line evaluates the program. A side line takes one binding to its weak head form, and may be
left at any step, since every state of the machine is a term.
"""

from __future__ import annotations

from collections.abc import Iterator, Sized
from contextlib import contextmanager
from sys import getsizeof

from lampi.machine import delta
from lampi.machine.collect import destroy
from lampi.machine.machine import Machine
from lampi.machine.stacks import UNEVALUATED, Binder, Stack, bare_variable, is_atom, is_evaluated
from lampi.machine.state import Frame, Normalising, Rule
from lampi.parallel.bindings import collect
from lampi.terms.core import Constructor, Lit, Prim, Record
from lampi.terms.cutoff import links
from lampi.terms.primitive import Passing

_SMALL_LITERAL = 4096  # bytes: arithmetic on more than this can take any time
_MOST_PARTS = 16


@contextmanager
def side_line(main: Machine, binder: Binder) -> Iterator[Machine]:
    heap = main.state.heap
    variable = heap.new_stack(None)
    variable.head = binder
    binder.refs += 1
    line = main.beside(variable)
    try:
        yield line
    finally:
        retreat(line, 0)
        destroy(heap, variable)
        collect(heap)


def frames(line: Machine) -> list[Frame]:
    return [*line.state.waiting, line.focus]


def retreat(line: Machine, place: int) -> None:
    """Move the focus back to one of the `frames`. The work that was done inside it is kept."""
    state = line.state
    for frame in reversed(state.waiting[place:]):
        if isinstance(frame, Stack):
            state.focus = frame
            if isinstance(frame.head, Binder):
                frame.head.status = UNEVALUATED
    del state.waiting[place:]


def awaited(frame: Frame) -> Binder | None:
    return frame.head if isinstance(frame, Stack) and isinstance(frame.head, Binder) else None


def is_costly(rule: Rule, stack: Stack) -> bool:
    """Whether one step may take any time: it calls Python, or computes with huge literals."""
    if rule is delta.compute:
        values = [e.argument.head.held for e in stack.pending if isinstance(e.argument.head, Lit)]
        return (
            sum(len(e) if isinstance(e, Sized) else getsizeof(e) for e in values) > _SMALL_LITERAL
        )
    return (
        rule is delta.call and isinstance(stack.head, Prim) and bool(stack.head.primitive.foreign)
    )


def pending(frame: Frame, inner: Frame) -> list[Stack]:
    """What a frame is certain to need after the one inside it: the other pending applications of
    a strict head, or the next parts of a result."""
    found, passing = [], Passing.TERMS
    if isinstance(frame, Normalising):
        found = [part.stack for part in frame.todo[: -_MOST_PARTS - 1 : -1] if not part.folded]
    elif isinstance(frame, Stack) and isinstance(frame.head, Prim):
        passing = frame.head.primitive.passing
        if passing is not Passing.CONTROL:
            found = delta.explicit_arguments(frame, frame.head.primitive)

    def has_work(stack: Stack) -> bool:
        if variable := bare_variable(stack):
            return passing is Passing.TERMS or not is_evaluated(variable)
        return stack.form is None and not stack.open and not is_atom(stack)

    present = inner.whole if isinstance(inner, Normalising) else inner
    return [stack for stack in found if stack is not present and has_work(stack)]


def fields(value: Stack) -> list[tuple[Binder, bool]]:
    """The variables in an evaluated constructor, and whether each is a link, like a list's tail."""
    head = value.head
    if value.open or not isinstance(head, Constructor | Record):
        return []
    flags = (False,) * head.data.parameters + links(head) if isinstance(head, Constructor) else ()
    return [
        (variable, any(flags[place : place + 1]))
        for place, application in enumerate(reversed(value.pending))
        if not application.implicit and (variable := bare_variable(application.argument))
    ]
