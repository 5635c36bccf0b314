"""The words of a calculation: what a step used, and what needed it."""

from __future__ import annotations

from collections.abc import Sequence

from lampi.machine import actions, delta, destructors
from lampi.machine.stacks import Dtor, Stack
from lampi.machine.state import Forcing, Normalising, Rule, Running, State
from lampi.printing import show
from lampi.stepping.graph import Call, Record
from lampi.stepping.sentences import listed
from lampi.terms.core import Branch, Field, Match, Prim, Term, apply
from lampi.terms.known import CONS, FALSE, NIL, PAIR_VALUE, TRUE
from lampi.terms.naming import name_of
from lampi.terms.notation import Operand

_WIDTH = 60
_LOOK_OUT = 20  # waiting frames that are searched for one with something to say

_RANKS = ("", "first", "second", "third", "fourth")

_CONDITIONALS = {
    ("if", TRUE): "if True then a else b = a",
    ("if", FALSE): "if False then a else b = b",
    ("&&", TRUE): "True && b = b",
    ("&&", FALSE): "False && b = False",
    ("||", TRUE): "True || b = True",
    ("||", FALSE): "False || b = b",
}
_RULES: dict[Rule, tuple[str, str]] = {
    delta.sequence: ("primitive", "seq a b = b, once a is a value"),
    actions.pass_on: ("action", "pure hands its value on"),
    actions.new_ref: ("action", "newRef makes a reference"),
    actions.read_ref: ("action", "readRef takes what the reference holds"),
    actions.write_ref: ("action", "writeRef changes what the reference holds"),
    actions.finish: ("action", "the last action gives the result"),
}


def of_rule(state: State, rule: Rule) -> tuple[str, str] | None:
    """The kind and the text of the reason, for a rule that needs no more than its place."""
    head = actions.next_action(state.focus).head if rule is actions.perform else state.focus.head
    if rule is destructors.project and isinstance(head, Dtor) and isinstance(head.term, Field):
        return "case", f"the field {head.term.label}"
    if rule is delta.call and isinstance(head, Prim):
        return "primitive", f"the primitive {head.primitive.name}"
    if rule is actions.perform and isinstance(head, Prim):
        return "action", f"{head.primitive.name} is run"
    return _RULES.get(rule)


def computed(stack: Stack, sign: str) -> str:
    """`1 + 2 = 3`. Raises what the primitive raises."""
    assert isinstance(stack.head, Prim)
    result = delta.scalar_result(stack, stack.head.primitive)
    heads = [each.head for each in delta.explicit_arguments(stack, stack.head.primitive)]
    call = show(apply(stack.head, *[h for h in heads if isinstance(h, Term)]), width=_WIDTH)
    answer = show(result, width=_WIDTH)
    return f"{call} {'is' if result in (TRUE, FALSE) else sign} {answer}"


def beta(names: Sequence[str]) -> str:
    if isinstance(names[0], Operand):
        return "the section takes its operand"
    return f"λ{' '.join(names)} takes its argument{'s' * (len(names) > 1)}"


def case(match: Match, branch: Branch | None) -> str:
    """For a match that chooses no function's equation."""
    clause = branch.clause if branch else match.clause
    if clause:
        return str(clause)
    if branch is None:
        return "the last case"
    told = _CONDITIONALS.get((match.style, branch.constructor))
    return told or f"the case {_name(branch)}"


def why(state: State, record: Record) -> str:
    """What waits for the focus. The comparison in a guard leaves it to the call to say."""
    for frame in state.waiting[: -_LOOK_OUT - 1 : -1]:
        if isinstance(frame, Forcing):
            if frame.binder:
                return f"by value, {frame.binder.name} is evaluated before what follows"
            return "by value, an argument is evaluated first"
        if isinstance(frame, Running):
            return "it is the next action to run"
        if isinstance(frame, Normalising):
            if frame.room is not None:
                return "the result is to be shown"
        elif (call := record.waiting_call(frame)) and call.halves:
            continue
        elif isinstance(frame.head, Dtor) or (
            type(frame.head) is Prim and frame.id not in record.waiting
        ):
            return _needs(frame, record)
    return ""


def _needs(waiter: Stack, record: Record) -> str:
    head = waiter.head
    if isinstance(head, Prim):
        primitive = head.primitive
        if primitive.action:
            return "it is the next action to run"
        what = "argument" if len(primitive.places) == 1 else "arguments"
        what = "first argument" if primitive.name == "seq" else what
        return f"{show(head).strip('()')} needs the value of its {what}"
    if not isinstance(head, Dtor):
        return ""
    if isinstance(head.term, Field):
        return f"the field {head.term.label} is wanted of it"
    if call := record.waiting_call(waiter):
        return f"{call.choice.name} must {_test(call)}"
    if head.term.style == "match":
        return "the match must know which case to take"
    side = "condition" if head.term.style == "if" else "left side"
    return f"{head.term.style} must know whether its {side} holds"


def _test(call: Call) -> str:
    choice, test = call.choice, call.choice.test
    assert test is not None
    if test.style == "if":
        return f"know whether {choice.condition or choice.question} holds"
    if not test.branches:
        return "look at its argument"
    data, which = test.branches[0].constructor.data, choice.rank
    if which is None:
        return "look further into its argument"
    its = f"its {_RANKS[which]} " if 0 < which < len(_RANKS) else "its "
    if data is NIL.data:
        return f"know whether {its}list is empty"
    if len(data.constructors) == 1:
        return f"take {its}{'pair' if data is PAIR_VALUE.data else name_of(data)} apart"
    names = [name_of(each) for each in data.constructors]
    return f"know whether {its}{name_of(data)} is {listed(names, 'or')}"


def _name(branch: Branch) -> str:
    written = {NIL: "[]", CONS: "::", PAIR_VALUE: "of a pair"}
    return written.get(branch.constructor) or name_of(branch.constructor)
