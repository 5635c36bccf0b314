"""Wind a syntax tree onto a stack: the paper's second figure."""

from __future__ import annotations

from lampi.machine.heap import Heap
from lampi.machine.stacks import (
    Application,
    Binder,
    Deferred,
    Dtor,
    Group,
    Origin,
    Scope,
    Stack,
    TypeOf,
    insert,
)
from lampi.terms.core import App, Field, Lam, Let, LetRec, Lit, Match, Term, Var, VarT
from lampi.terms.traverse import free_in_branches, free_indices

_NO_SCOPE: Scope = {}
_HAS_SPINE = frozenset({App, Lam, Let, LetRec, Match, Field})

# Sub-terms still to wind: the stack for each, and the number of binders above it.
_Todo = list[tuple[Stack, Term, int]]


def push_application(stack: Stack, argument: Stack, implicit: bool = False) -> None:
    """The paper's pushAppl."""
    application = Application(argument, implicit)
    application.prev = outer = stack.prev  # `insert`, written out: most nodes come this way
    application.next = stack
    outer.next = stack.prev = application
    if stack.pending:
        stack.pending.append(application)
    else:
        stack.pending = [application]


def push_binder(heap: Heap, stack: Stack, binder: Binder) -> None:
    """The paper's pushCtxt: the binder takes the nearest pending application, or stays open."""
    insert(binder, stack)
    offer_argument(heap, stack, binder)


def offer_argument(heap: Heap, stack: Stack, binder: Binder) -> None:
    if stack.pending:
        heap.pair(binder, stack.pending.pop())
    elif stack.open:
        stack.open.append(binder)
    else:
        stack.open = [binder]


def push_lambda(heap: Heap, stack: Stack, term: Lam, scope: Scope, depth: int) -> None:
    binder = heap.new_binder(term.name, "Π" if term.pi else "λ", term.implicit)
    if term.annotation is not None:
        binder.annotation = _defer(term.annotation, scope, depth)
    scope[depth] = binder
    push_binder(heap, stack, binder)


def wind(heap: Heap, stack: Stack, term: Term, scope: Scope, depth: int = 0) -> None:
    """Wind `term` onto `stack`, in place of its head. `scope` is written to from `depth` on.

    One table serves every sub-term: they are wound last first, so none overwrites a level that
    another still needs.
    """
    todo: _Todo = [(stack, term, depth)]
    origin = stack.origin
    while todo:
        stack, term, depth = todo.pop()
        while True:  # down the left edge; `type` is faster than `match` here
            if type(term) is App:
                argument = heap.new_stack(origin)
                push_application(stack, argument, term.implicit)
                operand = term.argument
                if type(operand) is Var:  # the commonest two skip the list
                    argument.head = binder = scope[depth - 1 - operand.index]
                    binder.refs += 1
                elif type(operand) is Lit:
                    argument.head = operand
                elif term.implicit and type(operand) in _HAS_SPINE:
                    argument.head = _defer(operand, scope, depth)
                else:
                    todo.append((argument, operand, depth))
                term = term.function
            elif type(term) is Lam:
                if term.pi and term.annotation is not None:
                    binder = scope[depth] = heap.new_binder(term.name, "Π", term.implicit)
                    binder.annotation = _later(heap, origin, todo, term.annotation, depth)
                    push_binder(heap, stack, binder)
                else:
                    push_lambda(heap, stack, term, scope, depth)
                term, depth = term.body, depth + 1
            elif type(term) is Let:
                binder = heap.let(term.name, _later(heap, origin, todo, term.value, depth), stack)
                if term.annotation is not None:
                    binder.annotation = _defer(term.annotation, scope, depth)
                scope[depth] = binder
                term, depth = term.body, depth + 1
            elif type(term) is LetRec:
                _push_group(heap, stack, term, scope, depth, todo)
                depth += len(term.bindings)
                term = term.body
            else:
                break
        if type(term) is Var:
            stack.head = binder = scope[depth - 1 - term.index]
            binder.refs += 1
        elif type(term) is Match or type(term) is Field:
            inspected = term.scrutinee if isinstance(term, Match) else term.record
            scrutinee = _later(heap, origin, todo, inspected, depth)
            stack.head = Dtor(term, scrutinee, _capture(free_in_branches(term), scope, depth))
        elif type(term) is VarT:
            stack.head = TypeOf(scope[depth - 1 - term.index])
            stack.head.binder.refs += 1
        else:
            stack.head = term
    heap.note_peaks()


def wind_deferred(heap: Heap, stack: Stack, deferred: Deferred) -> None:
    """Wind what was put off, and give up the references that it held meanwhile."""
    wind(heap, stack, deferred.term, dict(deferred.scope))
    for binder in deferred.scope.values():
        heap.release(binder)


def _later(heap: Heap, origin: Origin | None, todo: _Todo, term: Term, depth: int) -> Stack:
    stack = heap.new_stack(origin)
    todo.append((stack, term, depth))
    return stack


def _push_group(
    heap: Heap, stack: Stack, term: LetRec, scope: Scope, depth: int, todo: _Todo
) -> None:
    group = Group()
    inside = depth + len(term.bindings)
    for level, binding in enumerate(term.bindings, depth):
        binder = scope[level] = heap.new_binder(binding.name, "let", False)
        binder.side = _later(heap, stack.origin, todo, binding.value, inside)
        binder.group = group
        group.members[binder] = heap.suspects[binder] = None
        heap.paired.append(binder)
    for binder, binding in zip(group.members, term.bindings, strict=True):
        if binding.annotation is not None:
            binder.annotation = _defer(binding.annotation, scope, inside)
    insert(group, stack)


def _defer(term: Term, scope: Scope, depth: int) -> Deferred:
    free = free_indices(term)
    return Deferred(term, _capture(free, scope, depth) if free else _NO_SCOPE)


def _capture(free: frozenset[int], scope: Scope, depth: int) -> Scope:
    captured = {}
    for index in free:
        binder = captured[-1 - index] = scope[depth - 1 - index]
        binder.refs += 1
    return captured
