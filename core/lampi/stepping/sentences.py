"""Each rule's name, and a sentence in the user's names on what it is about to do."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from lampi.errors import LampiError
from lampi.machine import actions, delta, destructors, stuck, variables
from lampi.machine.collect import collect
from lampi.machine.cycles import sweep
from lampi.machine.machine import Machine
from lampi.machine.mentions import Mention, mention, spelt
from lampi.machine.stacks import Binder, Dtor, Stack, TypeOf, bare_variable, is_atom, is_evaluated
from lampi.machine.state import Rule, Running, State
from lampi.printing import show
from lampi.stepping.quote import WIDTH, quoted
from lampi.stepping.steps import Step
from lampi.terms import classes
from lampi.terms.core import Definition, Field, Lam, Match, Prim, Term, apply
from lampi.terms.known import CONS, NIL, PAIR_VALUE, TRUE
from lampi.terms.naming import name_of
from lampi.wording import listing

_WRITTEN = {NIL: "[]", CONS: "::", PAIR_VALUE: "a pair"}
_NAMES = 4  # listed in a sentence


@dataclass(frozen=True, slots=True)
class Account:
    sentence: str  # with mentions
    binder: Binder | None = None  # what the rule is about
    stack: Stack | None = None  # what it rewrites, if that is not the focus


def _variable(stack: Stack) -> tuple[Binder, Stack]:
    assert isinstance(stack.head, Binder) and stack.head.side is not None
    return stack.head, stack.head.side


def _coming(state: State, name: str) -> str:
    """A mention of a binder that the step will make."""
    return str(Mention(name, state.heap.contexts + 1, new=True))


def _awaited(state: State) -> Binder:
    waiter = state.waiting[-1]
    assert isinstance(waiter, Stack)
    return _variable(waiter)[0]


def listed(names: Sequence[str], word: str = "and") -> str:
    if len(names) > _NAMES:
        names = [*names[: _NAMES - 1], f"{len(names) - _NAMES + 1} more"]
    return listing(names, word)


def _pairing(stack: Stack, side: Stack, name: Callable[[Binder], str]) -> str:
    """What comes of appending a function to a stack that has arguments for it."""
    names = [name(each) for each in side.open[: len(stack.pending)] if not each.implicit]
    if len(names) == 1:
        return f"; λ{names[0]} pairs with the pending argument"
    return f"; {listed(names)} pair with the pending arguments" if names else ""


def _meanings(state: State, given: Sequence[tuple[str, Stack]], noun: str) -> str:
    """What the parameters of a definition, or the names in a pattern, come to stand for."""
    clauses, bound = [], []
    for name, stack in given:
        if name == "_":
            continue
        if variable := bare_variable(stack):  # the name gets no binder of its own
            clauses += [f"{mention(variable)} for {name}"] * (variable.name != name)
        elif is_atom(stack) and (text := quoted(stack)):
            clauses.append(f"{text} for {_coming(state, name)}")
        else:
            bound.append(_coming(state, name))
    parts = [listed(clauses)] if clauses else []
    if bound:
        parts.append(f"{listed(bound)} bound to " + (f"{noun}s" if bound[1:] else f"its {noun}"))
    return f", with {', and '.join(parts)}" if parts else ""


def _need(state: State, stack: Stack) -> Account:
    binder, side = _variable(stack)
    sentence = (
        f"{mention(binder)} is needed and shared, so it is evaluated once, where it is bound."
    )
    return Account(sentence, binder, side)


def _share(state: State, stack: Stack) -> Account:
    binder = _awaited(state)
    value = f", to {text}" if (text := quoted(stack)) else ""
    return Account(f"{mention(binder)} is now evaluated{value}, for every use of it.", binder)


def _lift(state: State, stack: Stack) -> Account:
    binder = _awaited(state)
    what = "its arguments get binders" if stack.pending and not stack.open else "its binders move"
    return Account(
        f"{mention(binder)} is now evaluated; {what} outside it, for copies to share.", binder
    )


def _copy(state: State, stack: Stack) -> Account:
    binder, side = _variable(stack)
    text = quoted(side)
    value = f"its value {text}" if text else "its value"
    pairing = _pairing(stack, side, lambda each: _coming(state, each.name))
    return Account(
        f"{mention(binder)} is shared, so {value} is copied to the head{pairing}.", binder
    )


def _move(state: State, stack: Stack) -> Account:
    binder, side = _variable(stack)
    what = quoted(side) or "its right-hand side"
    pairing = _pairing(stack, side, mention)
    return Account(
        f"This is the last use of {mention(binder)}, so {what} moves here{pairing}.", binder
    )


def _follow(state: State, stack: Stack) -> Account:
    binder, side = _variable(stack)
    return Account(f"{mention(binder)} is an alias, so it leads on to {quoted(side)}.", binder)


def _unfold(state: State, stack: Stack) -> Account:
    definition = stack.head
    assert isinstance(definition, Definition)
    if isinstance(definition.value, Prim):
        return Account(f"{name_of(definition)} names a primitive, which becomes the head.")
    parameters, body = [], definition.value
    while isinstance(body, Lam):
        parameters.append(body)
        body = body.body
    name = definition.operator or name_of(definition)
    given = zip(parameters, reversed(stack.pending), strict=False)
    arguments = [(lam.name, each.argument) for lam, each in given if not lam.implicit]
    meanings = _meanings(state, arguments, "argument")
    return Account(f"{name} is replaced by its definition{meanings}.")


def _annotation(state: State, stack: Stack) -> Account:
    assert isinstance(stack.head, TypeOf)
    binder = stack.head.binder
    return Account(
        f"'{mention(binder)} is replaced by the type annotation of {mention(binder)}.", binder
    )


def _match(state: State, stack: Stack) -> Account:
    dtor = stack.head
    assert isinstance(dtor, Dtor) and isinstance(dtor.term, Match)
    branch, style = destructors.chosen_branch(dtor.term, dtor.scrutinee), dtor.term.style
    if branch is None:
        return Account("No case names this value, so the match goes on with its last resort.")
    name = _WRITTEN.get(branch.constructor, name_of(branch.constructor))
    true = branch.constructor is TRUE
    if style == "if":
        return Account(
            f"The condition is {name}, so the {'then' if true else 'else'} branch is taken."
        )
    if style != "match":
        fate = "decides" if true == (style == "&&") else "is not needed"
        return Account(f"The left side of {style} is {name}, so the right side {fate}.")
    given = zip(reversed(branch.names), dtor.scrutinee.pending, strict=False)
    fields = [(field, each.argument) for field, each in given if not each.implicit][::-1]
    return Account(
        f"The match finds {name} and takes that case{_meanings(state, fields, 'field')}."
    )


def _project(state: State, stack: Stack) -> Account:
    assert isinstance(stack.head, Dtor) and isinstance(stack.head.term, Field)
    return Account(f"The field {stack.head.term.label} is taken from the record.")


def _compute(state: State, stack: Stack) -> Account:
    head = stack.head
    assert isinstance(head, Prim)
    result = delta.scalar_result(stack, head.primitive)
    arguments = [argument.head for argument in delta.explicit_arguments(stack, head.primitive)]
    call = apply(head, *[argument for argument in arguments if isinstance(argument, Term)])
    return Account(
        f"The primitive computes {show(call, width=WIDTH)}, which is {show(result, width=WIDTH)}."
    )


def _call(state: State, stack: Stack) -> Account:
    assert isinstance(stack.head, Prim)
    name = stack.head.primitive.name
    return Account(f"The arguments of {name} are fully evaluated, so it gives its result.")


def _collect(state: State, stack: Stack) -> Account:
    binder = state.heap.dead[-1]
    unrun = binder.side is not None and not is_evaluated(binder) and not is_atom(binder.side)
    how = " without ever being evaluated" if unrun else ""
    return Account(f"Nothing refers to {mention(binder)}, so it is removed{how}.", binder)


def _sweep(state: State, stack: Stack) -> Account:
    names = listed(list(map(mention, state.cycles)))
    return Account(f"Only a cycle refers to {names}, so the cycle is removed.", state.cycles[0])


def _finish(state: State, stack: Stack) -> Account:
    frame = state.waiting[-1]
    if isinstance(frame, Running) and frame.io:
        return Account("The last action has run, and its value is the result.")
    caller = state.waiting[-2]
    assert isinstance(caller, Stack)
    return Account("The last action has run, and its value is that of runST.", stack=caller)


def _perform(state: State, stack: Stack) -> Account:
    action = actions.next_action(stack)
    assert isinstance(action.head, Prim)
    text = quoted(action) or action.head.primitive.name
    return Account(f"The action {text} is run.", stack=action)


def _on_cell(sentence: str) -> Callable[[State, Stack], Account]:
    def account(state: State, stack: Stack) -> Account:
        action = actions.next_action(stack)
        cell, _ = actions.cell_of(action)
        return Account(sentence.format(mention(cell)), cell, action)

    return account


def _new_ref(state: State, stack: Stack) -> Account:
    return Account("newRef makes a cell.", stack=actions.next_action(stack))


def _pass_on(state: State, stack: Stack) -> Account:
    rest = stack.argument(4)
    name = mention(rest.open[0]) if rest.open else "_"
    result = "" if name == "_" else f", with {name} bound to its result"
    return Account(f"That action is done, so the rest goes on{result}.")


# Each rule's name, and its sentence or what writes it. A rule that is not here only ever raises.
RULES: dict[Rule, tuple[str, str | Callable[[State, Stack], Account]]] = {
    variables.need: ("need", _need),
    variables.share: ("share", _share),
    variables.lift: ("lift", _lift),
    variables.copy: ("copy", _copy),
    variables.move: ("move", _move),
    variables.follow: ("follow", _follow),
    variables.unfold: ("unfold", _unfold),
    variables.annotation: ("annotation", _annotation),
    variables.wind_head: ("wind", "An implicit argument is needed, so it is wound."),
    destructors.match: ("match", _match),
    destructors.project: ("field", _project),
    delta.compute: ("primitive", _compute),
    delta.call: ("primitive", _call),
    delta.sequence: ("seq", "The first argument of seq is a value: on to the second."),
    stuck.open_branches: ("branches", "The match is stuck, so its branches are wound."),
    stuck.refold: ("stuck", "The match is stuck, so its call is put back."),
    collect: ("collect", _collect),
    sweep: ("sweep", _sweep),
    actions.begin: ("runST", "runST starts to run its action."),
    actions.finish: ("return", _finish),
    actions.pass_on: ("bind", _pass_on),
    actions.rebracket: ("rebracket", "The first action of a nested block comes first."),
    actions.perform: ("effect", _perform),
    actions.new_ref: ("newRef", _new_ref),
    actions.read_ref: ("readRef", _on_cell("readRef takes what the cell {} holds now.")),
    actions.write_ref: ("writeRef", _on_cell("writeRef replaces what the cell {} holds.")),
}
_DISPATCH = {"unfold", "match", "need", "copy", "move"}  # bookkeeping too, on a dictionary
_BOOKKEEPING = {"share", "lift", "follow", "wind", "branches", "collect", "sweep", "rebracket"}


def _finds_method(stack: Stack) -> bool:
    head = stack.head
    if isinstance(head, Binder):
        return classes.is_constraint(head.name)
    return classes.is_dispatch(head.term if isinstance(head, Dtor) else head)


def explained_step(machine: Machine) -> Step | None:
    """Apply one rule and say what it did. None when there is nothing left to do."""
    step = None
    if machine.rule is not None and machine.rule in RULES:
        with suppress(LampiError):  # the step itself raises it, and says where
            step = _explain(machine.state, machine.rule)
    machine.step()
    return step


def _explain(state: State, rule: Rule) -> Step:
    focus = state.focus
    name, says = RULES[rule]
    account = Account(says) if isinstance(says, str) else says(state, focus)
    named = account.binder.definition if account.binder else focus.head
    uses = rule in (variables.unfold, variables.need, variables.copy, variables.move)
    return Step(
        name,
        spelt(account.sentence),
        account.sentence,
        name in _BOOKKEEPING or (name in _DISPATCH and _finds_method(focus)),
        None if rule in (collect, sweep) else (account.stack or focus).id,
        account.binder.id if account.binder else None,
        named.operator or name_of(named) if uses and isinstance(named, Definition) else None,
        state.heap.stacks + 1,
        state.heap.contexts + 1,
    )
