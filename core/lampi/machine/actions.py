"""Ours, after a sketch in the paper's Discussion: IO and ST.

An action is a value like a constructor, except under a `Running` frame, where it is a primitive.
The running stack is always an action that stands for all that is left to do, so it can be drawn,
unwound and saved like any other. A reference is a recursive binder whose side is `refCell value`.
"""

from __future__ import annotations

from lampi.machine.append import (
    append_copy,
    append_move,
    continue_with,
    drop_arguments,
    take_arguments,
)
from lampi.machine.collect import destroy, free_stack
from lampi.machine.constructors import describe
from lampi.machine.delta import ask, ask_in_full, call_world
from lampi.machine.heap import Heap
from lampi.machine.lift import absorb, bind_arguments, gather, hoist_context
from lampi.machine.stacks import NORMAL, VALUE, Application, Binder, Form, Stack, insert, splice
from lampi.machine.state import Outcome, Rule, Running, State
from lampi.machine.wind import push_application, wind
from lampi.terms import failures
from lampi.terms.core import HOLE, TYPE, Binding, Lam, LetRec, Prim, Term, Var, apply, arrow
from lampi.terms.known import REF, ST, UNIT, UNIT_VALUE
from lampi.terms.primitive import (
    BIND,
    NEW_REF,
    PURE,
    READ_REF,
    REF_CELL,
    WRITE_REF,
    Passing,
    Primitive,
)


def _lambdas(names: str, body: Term) -> Term:
    """A λ for each name. `{A}` is implicit."""
    for name in reversed(names.split()):
        body = Lam(name.strip("{}"), None, body, implicit=name.startswith("{"))
    return body


def _wrapping(primitive: Primitive, former: Term) -> Prim:
    """`primitive`, of type `{s A : Type} → A → former s A`."""
    result = arrow(Var(0), apply(former, Var(2), Var(1)))
    for name in "As":
        result = Lam(name, TYPE, result, implicit=True, pi=True)
    return Prim(primitive, result)


_PURE = _wrapping(PURE, ST)


def _pure(thread: Term, result_type: Term, result: Term) -> Term:
    return apply(apply(_PURE, thread, result_type, implicit=True), result)


# λ{s} {A} value. letrec ref = refCell value in pure ref
_CELL = apply(apply(_wrapping(REF_CELL, REF), Var(3), Var(2), implicit=True), Var(1))
_NEW_REF = _lambdas(
    "{s} {A} value",
    LetRec((Binding("ref", None, _CELL),), _pure(Var(3), apply(REF, Var(3), Var(2)), Var(0))),
)


def is_cell(binder: Binder) -> bool:
    head = binder.side and binder.side.head
    return type(head) is Prim and head.primitive is REF_CELL and binder.group is not None


def action_of(value: Stack) -> Primitive | None:
    """The action that a stack in weak head form is, if any."""
    if type(value.head) is Prim and not value.open:
        primitive = value.head.primitive
        if primitive.action and len(value.pending) == primitive.arity:
            return primitive
    return None


def next_action(running: Stack) -> Stack:
    """The first thing that a running stack does: itself, or the left side of its `bind`."""
    return running.argument(3) if action_of(running) is BIND else running


def go_on(state: State, frame: Running, stack: Stack) -> Rule | Stack | None:
    """The running stack is in weak head form. The run ends if it is stuck, or is no action."""
    if stack.form is VALUE and (frame.started or not frame.io or action_of(stack)):
        frame.started = True
        outcome = _examine(state, frame, stack)
        if not isinstance(outcome, Form):
            return outcome
        stack.form = outcome
    state.waiting.pop()
    if isinstance(caller := state.waiting[-1], Stack):
        state.focus = caller
        state.waiting.pop()
    return None


def _examine(state: State, frame: Running, stack: Stack) -> Outcome:
    if action_of(stack) is PURE:
        return finish
    if not frame.io and stack.open and stack.open[0].implicit:
        return begin
    action = next_action(stack)
    if action is not stack and (outcome := ask(action)) is not VALUE:
        return outcome
    primitive = action_of(action)
    if primitive is None:
        return refuse
    if primitive.passing is Passing.TERMS:
        if not frame.io:
            return refuse
        form = ask_in_full(state, action, primitive)
        return perform if form is NORMAL else form
    if primitive in (READ_REF, WRITE_REF) and (outcome := ask(action.argument(2))) is not VALUE:
        return outcome
    return _RULES[primitive]


def refuse(state: State, stack: Stack) -> None:
    action = next_action(stack)
    if primitive := action_of(action):
        raise failures.effect_in_pure_code(primitive.name)
    raise failures.not_an_action(describe(action))


def begin(state: State, stack: Stack) -> None:
    """The argument of runST takes a state thread, which exists only in types: give it a hole."""
    binder = stack.open.pop(0)
    application = Application(state.heap.new_stack(None), True)
    insert(application, binder)
    state.heap.pair(binder, application)
    state.heap.note_peaks()


def finish(state: State, stack: Stack) -> None:
    """`pure a` with nothing after it: the run is over, and `a` is its result."""
    drop_arguments(state.heap, stack, 2)
    continue_with(state.heap, stack, *take_arguments(stack, 1))
    frame = state.waiting.pop()
    if isinstance(frame, Running) and not frame.io:
        caller = state.waiting.pop()
        assert isinstance(caller, Stack)
        drop_arguments(state.heap, caller, 1)
        append_move(state.heap, caller, *take_arguments(caller, 1))
        state.focus = caller


def pass_on(state: State, stack: Stack) -> None:
    """`bind (pure a) k` is `k a`."""
    drop_arguments(state.heap, stack, 3)
    first, rest = take_arguments(stack, 2)
    append_move(state.heap, stack, first)
    drop_arguments(state.heap, stack, 2)
    append_move(state.heap, stack, rest)


def rebracket(state: State, stack: Stack) -> None:
    """`bind (bind m (λx. n)) k` is `bind m (λx. bind n k)`. For any other `f`, `n` is `f x`."""
    heap, inner = state.heap, stack.argument(3)
    hoist_context(inner, gather(stack))
    outer = take_arguments(stack, 5)
    thread, first_type, middle_type, first, function = take_arguments(inner, 5)
    rest, body = _opened(heap, function)
    result_type = heap.new_stack(None)
    append_copy(heap, result_type, outer[2])
    for target, arguments in (
        (rest, (*outer[:3], body, outer[4])),
        (stack, (thread, first_type, result_type, first, rest)),
    ):
        for place in reversed(range(5)):
            push_application(target, arguments[place], implicit=place < 3)
        target.head = stack.head
    destroy(heap, middle_type)
    free_stack(heap, inner)
    heap.note_peaks()


def _opened(heap: Heap, function: Stack) -> tuple[Stack, Stack]:
    """A stack with the λ of a function and no head yet, and the body that belongs under it."""
    lam = heap.new_stack(function.origin)
    if function.open:
        lam.open = [function.open.pop(0)]
        splice(function, lam.open[0].next, lam)
        function.form = None
        return lam, function
    body, variable = heap.new_stack(None), heap.new_stack(None)
    variable.head = binder = heap.new_binder("x", "λ", False)
    binder.refs, lam.open = 1, [binder]
    insert(binder, lam)
    push_application(body, variable)
    append_move(heap, body, function)
    return lam, body


def perform(state: State, stack: Stack) -> None:
    """An action on the world becomes `pure` of its result."""
    action = next_action(stack)
    wind(state.heap, action, _pure(HOLE, HOLE, call_world(state, action)), {})


def new_ref(state: State, stack: Stack) -> None:
    wind(state.heap, next_action(stack), _NEW_REF, {})


def read_ref(state: State, stack: Stack) -> None:
    """`readRef r` becomes `pure` of the cell's content, which is always an atom."""
    action = next_action(stack)
    _, content = cell_of(action)
    value = state.heap.new_stack(None)
    append_copy(state.heap, value, content.argument)
    reference, action.pending[0].argument = action.pending[0].argument, value
    hoist_context(reference, gather(action))
    destroy(state.heap, reference)
    action.head = _PURE
    state.heap.note_peaks()


def write_ref(state: State, stack: Stack) -> None:
    """The new content must be in scope at the cell, so the binders between join its group."""
    heap, action = state.heap, next_action(stack)
    cell, content = cell_of(action)
    end = gather(stack)
    node = end.prev
    while node is not cell.group:
        if node is stack:
            raise failures.escaped_reference()
        node = node.prev
    bind_arguments(heap, action)
    if action is not stack:
        hoist_context(action, end)
    absorb(cell.group, cell.group.next, end)
    thread, value_type, reference, value = take_arguments(action, 4)
    old, content.argument = content.argument, value
    for dropped in (thread, value_type, reference, old):
        destroy(heap, dropped)
    wind(heap, action, _pure(HOLE, UNIT, UNIT_VALUE), {})


def cell_of(action: Stack) -> tuple[Binder, Application]:
    """The cell that `readRef` or `writeRef` is given, and the application that is its content."""
    reference = action.argument(2)
    cell = reference.head
    if reference.open or not isinstance(cell, Binder) or cell.side is None:
        assert isinstance(action.head, Prim)
        raise failures.bad_argument(action.head.primitive.name, describe(reference))
    return cell, cell.side.pending[0]


_RULES = {
    PURE: pass_on,
    BIND: rebracket,
    NEW_REF: new_ref,
    READ_REF: read_ref,
    WRITE_REF: write_ref,
}
