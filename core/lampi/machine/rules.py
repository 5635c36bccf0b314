"""The rules for variables and destructors in the paper's first figure, and for keeping house.

`search` decides which rule applies. Each function here does one, and `explain` puts it in words.
"""

from __future__ import annotations

from lampi.machine import lift as lifting
from lampi.machine.append import append_copy, append_move, drop_arguments, take_arguments
from lampi.machine.collect import destroy, free_stack, remove
from lampi.machine.heap import Heap
from lampi.machine.stacks import (
    BUSY,
    EVALUATED,
    FOLDED,
    Binder,
    Deferred,
    Dtor,
    Origin,
    Scope,
    Stack,
    TypeOf,
    bare_variable,
    splice,
)
from lampi.machine.state import Outcome, State
from lampi.machine.wind import push_lambda, wind, wind_deferred
from lampi.terms import failures
from lampi.terms.core import (
    HOLE,
    Branch,
    Constructor,
    Definition,
    Field,
    Lam,
    Match,
    Numeral,
    Record,
    Term,
    VarT,
)
from lampi.terms.known import SUCC, ZERO, expand
from lampi.terms.traverse import subterms


def need(state: State, stack: Stack) -> None:
    """A shared variable is needed: evaluate its right-hand side where it stands."""
    binder = stack.head
    assert isinstance(binder, Binder) and binder.side is not None
    if binder.status is BUSY:
        raise failures.needs_itself(binder.name)
    if len(state.waiting) > state.limits.depth:
        raise state.limits.exceeded("depth")
    binder.status = BUSY
    state.waiting.append(stack)
    state.focus = binder.side


def share(state: State, stack: Stack) -> None:
    """The right-hand side has reached its weak head form: go back to the variable."""
    waiter = state.waiting.pop()
    assert isinstance(waiter, Stack) and isinstance(waiter.head, Binder)
    waiter.head.status = EVALUATED
    state.focus = waiter


def lift(state: State, stack: Stack) -> None:
    """As `share`, for a right-hand side that still has work inside it."""
    share(state, stack)
    assert isinstance(state.focus.head, Binder)
    lifting.lift(state.heap, state.focus.head)


def copy(state: State, stack: Stack) -> None:
    binder = stack.head
    assert isinstance(binder, Binder) and binder.side is not None
    append_copy(state.heap, stack, binder.side)
    state.heap.release(binder)


def move(state: State, stack: Stack) -> None:
    """The variable is its binder's only reference, so the right-hand side need not be kept."""
    assert isinstance(stack.head, Binder)
    continue_with(state.heap, stack, remove(state.heap, stack.head))


def follow(state: State, stack: Stack) -> None:
    """The binder is an alias, with no work to share: go on with the variable that it names."""
    assert isinstance(stack.head, Binder)
    (move if stack.head.refs == 1 else copy)(state, stack)


def unfold(state: State, stack: Stack) -> None:
    """A definition is kept as its syntax tree, so appending a copy of it is winding.

    A parameter whose argument is a bare variable needs no binder: it is wound as that variable.
    """
    heap, definition = state.heap, stack.head
    assert isinstance(definition, Definition) and definition.value is not None
    if stack.origin is None or stack.origin.definition is not definition:
        stack.origin = Origin(definition, stack.origin)
    body, depth = definition.value, 0
    scope: Scope = {}
    pending = stack.pending if takes_variables(definition) else ()
    while pending and type(body) is Lam:
        if (variable := bare_variable(pending[-1].argument)) is not None:
            scope[depth] = variable
            drop_arguments(heap, stack, 1)
        else:
            push_lambda(heap, stack, body, scope, depth)
        body, depth = body.body, depth + 1
    wind(heap, stack, body, scope, depth)


def takes_variables(definition: Definition) -> bool:
    """Whether its parameters can do without binders. They cannot if `'x` may read one."""
    allowed: bool | None = definition.derived.get(takes_variables)
    if allowed is None:
        allowed = not any(type(node) is VarT for node in subterms(definition.value or HOLE))
        definition.derived[takes_variables] = allowed
    return allowed


def annotation(state: State, stack: Stack) -> None:
    """VarT: append a copy of the binder's annotation."""
    assert isinstance(stack.head, TypeOf)
    binder = stack.head.binder
    if isinstance(binder.annotation, Stack):
        append_copy(state.heap, stack, binder.annotation)
    elif isinstance(binder.annotation, Deferred):
        wind(state.heap, stack, binder.annotation.term, dict(binder.annotation.scope))
    else:
        stack.head = HOLE
    state.heap.release(binder)


def wind_head(state: State, stack: Stack) -> None:
    assert isinstance(stack.head, Deferred)
    wind_deferred(state.heap, stack, stack.head)


def match(state: State, stack: Stack) -> None:
    """Dtor: bind the constructor's fields, and wind its branch alone."""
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
    """Dtor: keep one field of a record, and drop the others."""
    heap, dtor = state.heap, stack.head
    assert isinstance(dtor, Dtor) and isinstance(dtor.term, Field)
    record, label = dtor.scrutinee.head, dtor.term.label
    if not (isinstance(record, Record) and fits(dtor)):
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


def collect(state: State, stack: Stack) -> None:
    """Remove a binder whose count has fallen to zero, evaluated or not."""
    destroy(state.heap, remove(state.heap, state.heap.dead.pop()))


def sweep(state: State, stack: Stack) -> None:
    """Remove recursive binders that nothing but each other refers to."""
    for binder in state.cycles:
        if binder.side is not None:  # else it lay inside another of them
            destroy(state.heap, remove(state.heap, binder))
    state.cycles = []


def continue_with(heap: Heap, stack: Stack, source: Stack) -> None:
    """Move `source` into the head position, to be evaluated there."""
    append_move(heap, stack, source)
    if type(stack.head) is Deferred:
        wind_deferred(heap, stack, stack.head)


def fits(dtor: Dtor) -> bool:
    """Whether a destructor has a case for its scrutinee, which is a value."""
    term, value = dtor.term, dtor.scrutinee
    if isinstance(term, Match):
        return term.default is not None or chosen_branch(term, value) is not None
    return not value.open and isinstance(value.head, Record) and term.label in value.head.labels


def surplus(state: State) -> Outcome:
    """For an argument too many. Under an open binder a misfit stays folded, since it may lie in a
    branch that the types rule out."""
    return FOLDED if state.folded else refuse_argument


def refuse_argument(state: State, stack: Stack) -> None:
    raise failures.not_a_function(_describe_head(stack))


def too_deep(state: State, stack: Stack) -> None:
    raise state.limits.exceeded("depth")


def describe(value: Stack) -> str:
    """A stack in weak head form, in the words of an error."""
    head = value.head
    if value.open:
        return failures.describe(Lam("_", None, HOLE, pi=value.open[0].mark == "Π"))
    if isinstance(head, Constructor) and len(value.pending) < head.arity:
        return failures.describe(Lam("_", None, HOLE))
    return _describe_head(value)


def _describe_head(value: Stack) -> str:
    return failures.describe(value.head) if isinstance(value.head, Term) else "a reference"
