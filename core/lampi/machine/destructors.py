"""Dtor heads: a `match` or a field takes its scrutinee apart, once that is a constructor."""

from __future__ import annotations

from lampi.machine.append import continue_with, take_arguments
from lampi.machine.collect import destroy, free_stack
from lampi.machine.constructors import describe
from lampi.machine.heap import Heap
from lampi.machine.stacks import FOLDED, NEUTRAL, Dtor, Stack, bare_variable, splice
from lampi.machine.state import Outcome, State
from lampi.machine.wind import wind
from lampi.terms import failures
from lampi.terms.core import Branch, Constructor, Field, Match, Numeral, Record
from lampi.terms.known import SUCC, ZERO, expand


def examine(state: State, stack: Stack) -> Outcome:
    dtor = stack.head
    assert type(dtor) is Dtor
    form = dtor.scrutinee.form
    if form is None or (form is FOLDED and not state.folded):
        return dtor.scrutinee
    if form is NEUTRAL or form is FOLDED:
        return form
    if state.folded and not _fits(dtor):
        return FOLDED
    return match if type(dtor.term) is Match else project


def _fits(dtor: Dtor) -> bool:
    """Whether a destructor has a case for its scrutinee, which is a value."""
    term, value = dtor.term, dtor.scrutinee
    if isinstance(term, Match):
        return term.default is not None or chosen_branch(term, value) is not None
    return not value.open and isinstance(value.head, Record) and term.label in value.head.labels


def match(state: State, stack: Stack) -> None:
    """Bind the constructor's fields, and wind its branch alone."""
    heap, dtor = state.heap, stack.head
    assert isinstance(dtor, Dtor) and isinstance(dtor.term, Match)
    scrutinee, scope = dtor.scrutinee, dict(dtor.scope)
    if (branch := chosen_branch(dtor.term, scrutinee)) is not None:
        if isinstance(scrutinee.head, Numeral):
            wind(heap, scrutinee, expand(scrutinee.head), {})
        if scrutinee.pending:
            fields = _take_apart(heap, stack, scrutinee, branch.constructor.data.parameters)
            for level, name in enumerate(branch.names):
                if (variable := bare_variable(fields[level])) is not None:
                    destroy(heap, fields[level])
                scope[level] = variable or heap.let(name, fields[level], stack)
        else:
            destroy(heap, scrutinee)
        wind(heap, stack, branch.body, scope, len(branch.names))
    elif dtor.term.default is not None:
        destroy(heap, scrutinee)
        wind(heap, stack, dtor.term.default, scope)
    else:
        raise failures.no_branch(describe(scrutinee))
    for binder in dtor.scope.values():
        heap.release(binder)


def chosen_branch(term: Match, scrutinee: Stack) -> Branch | None:
    head = scrutinee.head
    if type(head) is Numeral:
        head = SUCC if head.value else ZERO
    elif type(head) is not Constructor or len(scrutinee.pending) != head.arity:
        return None
    if not scrutinee.open:
        for branch in term.branches:
            if branch.constructor is head:
                return branch
    return None


def project(state: State, stack: Stack) -> None:
    """Keep one field of a record, and drop the others."""
    heap, dtor = state.heap, stack.head
    assert isinstance(dtor, Dtor) and isinstance(dtor.term, Field)
    record, label = dtor.scrutinee.head, dtor.term.label
    if not (isinstance(record, Record) and _fits(dtor)):
        raise failures.no_field(label, describe(dtor.scrutinee))
    fields = _take_apart(heap, stack, dtor.scrutinee, 1)
    continue_with(heap, stack, fields.pop(record.labels.index(label)))
    for other in fields:
        destroy(heap, other)
    for binder in dtor.scope.values():
        heap.release(binder)


def _take_apart(heap: Heap, stack: Stack, value: Stack, parameters: int) -> list[Stack]:
    """The fields of a constructed value. Its context, which they may use, joins that of `stack`."""
    arguments = take_arguments(value, len(value.pending))
    splice(value, value, stack)
    free_stack(heap, value)
    for parameter in arguments[:parameters]:
        destroy(heap, parameter)
    return arguments[parameters:]
