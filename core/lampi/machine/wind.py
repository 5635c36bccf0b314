"""Wind a syntax tree onto a stack: the paper's second figure."""

from __future__ import annotations

from lampi.machine.heap import Heap
from lampi.machine.stacks import (
    Application,
    Binder,
    Deferred,
    Dtor,
    Group,
    Scope,
    Stack,
    TypeOf,
    insert,
)
from lampi.terms.core import App, Field, Lam, Let, LetRec, Match, Term, Var, VarT
from lampi.terms.traverse import free_in_branches, free_indices

_NO_SCOPE: Scope = {}
_COMPOUND = frozenset({App, Lam, Let, LetRec, Match, Field, VarT})

# Sub-terms still to wind: the stack for each, and the number of binders above it.
_Todo = list[tuple[Stack, Term, int]]


def wind(heap: Heap, stack: Stack, term: Term, scope: Scope, depth: int = 0) -> None:
    """Wind `term` onto `stack`, in place of its head. Each branch is a row of the paper's table.

    `scope` leads from de Bruijn levels to binders, and is written to from `depth` on. One serves
    every sub-term: they are wound last first, so none overwrites a level that another still needs.
    """
    todo: _Todo = [(stack, term, depth)]
    while todo:
        stack, term, depth = todo.pop()
        while True:  # down the left edge; `type` is faster than `match` here
            if type(term) is App:  # Apply N M: pushAppl M, then N
                argument = _argument(heap, stack, term, scope, depth, todo)
                push_application(stack, argument, term.implicit)
                term = term.function
            elif type(term) is Lam:  # Lambda x : N → M: pushCtxt x : N = popAppl(), then M
                push_lambda(heap, stack, term, scope, depth, todo)
                depth, term = depth + 1, term.body
            elif type(term) is LetRec:  # LetRec x : N = L in M: pushCtxt x : N = L, then M
                _push_letrec(heap, stack, term, scope, depth, todo)
                depth, term = depth + len(term.bindings), term.body
            elif type(term) is Let:  # the same, where L does not see x
                _push_let(heap, stack, term, scope, depth, todo)
                depth, term = depth + 1, term.body
            else:
                break
        if type(term) is Var:  # Var n: Val = Var x
            stack.head = _refer(scope, depth, term.index)
        elif type(term) is VarT:  # VarT n: Val = VarT x
            stack.head = TypeOf(_refer(scope, depth, term.index))
        elif type(term) is Match or type(term) is Field:  # Dtor: Val = Dtor
            stack.head = _destructor(heap, stack, term, scope, depth, todo)
        else:  # Ctor, Prim: Val = Ctor, Val = Prim. Their types are closed, and stay trees.
            stack.head = term
    heap.note_peaks()


def wind_deferred(heap: Heap, stack: Stack, deferred: Deferred) -> None:
    """Wind what was put off, and give up the references that it held meanwhile."""
    wind(heap, stack, deferred.term, dict(deferred.scope))
    for binder in deferred.scope.values():
        heap.release(binder)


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


def offer_argument(heap: Heap, stack: Stack, binder: Binder) -> None:
    """The paper's popAppl: the binder takes the nearest pending application, or stays open."""
    if stack.pending:
        heap.pair(binder, stack.pending.pop())
    elif stack.open:
        stack.open.append(binder)
    else:
        stack.open = [binder]


def push_lambda(
    heap: Heap, stack: Stack, term: Lam, scope: Scope, depth: int, todo: _Todo | None = None
) -> None:
    """The paper's pushCtxt. A Π's domain shows in a result, so it is wound, given a `todo`."""
    binder = heap.new_binder(term.name, "Π" if term.pi else "λ", term.implicit)
    if term.annotation is not None and term.pi and todo is not None:
        binder.annotation = _later(heap, stack, term.annotation, depth, todo)
    else:
        binder.annotation = _defer(term.annotation, scope, depth)
    scope[depth] = binder
    insert(binder, stack)
    offer_argument(heap, stack, binder)


def _push_let(heap: Heap, stack: Stack, term: Let, scope: Scope, depth: int, todo: _Todo) -> None:
    binder = heap.let(term.name, _later(heap, stack, term.value, depth, todo), stack)
    binder.annotation = _defer(term.annotation, scope, depth)
    binder.function = term.value if type(term.value) is Lam else None
    scope[depth] = binder


def _push_letrec(
    heap: Heap, stack: Stack, term: LetRec, scope: Scope, depth: int, todo: _Todo
) -> None:
    group = Group()
    inside = depth + len(term.bindings)
    for level, binding in enumerate(term.bindings, depth):
        binder = scope[level] = heap.new_binder(binding.name, "let", False)
        binder.side = _later(heap, stack, binding.value, inside, todo)
        binder.group = group
        group.members[binder] = heap.suspects[binder] = None
        heap.paired.append(binder)
    for binder, binding in zip(group.members, term.bindings, strict=True):
        binder.annotation = _defer(binding.annotation, scope, inside)
        binder.function = binding.value if type(binding.value) is Lam else None
    insert(group, stack)


def _argument(heap: Heap, stack: Stack, term: App, scope: Scope, depth: int, todo: _Todo) -> Stack:
    argument, operand = heap.new_stack(stack.origin), term.argument
    if type(operand) is Var:  # the commonest by far, so it skips `todo`
        argument.head = binder = scope[depth - 1 - operand.index]
        binder.refs += 1
    elif type(operand) not in _COMPOUND:
        argument.head = operand
    elif term.implicit and type(operand) is not VarT:
        argument.head = Deferred(operand, _capture(free_indices(operand), scope, depth))
    else:
        todo.append((argument, operand, depth))
    return argument


def _destructor(
    heap: Heap, stack: Stack, term: Match | Field, scope: Scope, depth: int, todo: _Todo
) -> Dtor:
    inspected = term.scrutinee if isinstance(term, Match) else term.record
    scrutinee = _later(heap, stack, inspected, depth, todo)
    return Dtor(term, scrutinee, _capture(free_in_branches(term), scope, depth))


def _later(heap: Heap, owner: Stack, term: Term, depth: int, todo: _Todo) -> Stack:
    """The stack for a sub-term. It is filled in from `todo`, so that nothing recurses."""
    stack = heap.new_stack(owner.origin)
    todo.append((stack, term, depth))
    return stack


def _refer(scope: Scope, depth: int, index: int) -> Binder:
    binder = scope[depth - 1 - index]
    binder.refs += 1
    return binder


def _defer(term: Term | None, scope: Scope, depth: int) -> Deferred | None:
    if term is None:
        return None
    free = free_indices(term)
    return Deferred(term, _capture(free, scope, depth) if free else _NO_SCOPE)


def _capture(free: frozenset[int], scope: Scope, depth: int) -> Scope:
    captured = {}
    for index in free:
        binder = captured[-1 - index] = scope[depth - 1 - index]
        binder.refs += 1
    return captured
