"""Watches the steps of a run: which of them a calculation shows, and which call each belongs to."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

from lampi.errors import LampiError
from lampi.machine import actions, delta, destructors, stuck, variables
from lampi.machine.get_ast import GetAst
from lampi.machine.machine import Machine
from lampi.machine.stacks import UNEVALUATED, Application, Binder, Dtor, Stack, bare_variable
from lampi.machine.state import Normalising, Rule, Running, State, Strategy
from lampi.printing import show
from lampi.stepping import reasons
from lampi.stepping.equations import Choice
from lampi.stepping.graph import Call, Key, Record, Ref, edge_to, is_from_integer, key_of
from lampi.stepping.keeping import Keeper
from lampi.stepping.sentences import explained_step
from lampi.stepping.steps import Step
from lampi.terms.classes import is_dispatch
from lampi.terms.core import HOLE, App, Definition, Lam, Match, Prim, Term, Var
from lampi.terms.known import selected_half
from lampi.terms.naming import name_of
from lampi.terms.notation import Tupled

_NAME_WIDTH = 40
_NEAREST = 20  # waiting frames that are searched for a guard


@dataclass(frozen=True, slots=True)
class Reason:
    """Why a line of a calculation follows from the one before."""

    kind: str  # "equation", "β", "primitive", "case", "action", or "folded" for a whole call
    text: str  # the equation as it was written, or what else was used
    tests: tuple[str, ...] = ()  # the guards that led to it, such as "3 <= 1 is False"
    why: str = ""  # what needed it, such as "insert must know whether its list is empty"
    function: Choice | None = None  # whose equation it is
    place: Key | None = None  # the node that it rewrites
    result: Key | None = None  # the node that holds what comes of it

    def __str__(self) -> str:
        return f"{self.text}, since {' and '.join(self.tests)}" if self.tests else self.text


class Place(NamedTuple):
    """A stack under evaluation, and the number of frames that wait for it."""

    stack: int
    depth: int


@dataclass(slots=True)
class Event:
    """What a step means for a calculation."""

    place: Place  # where it was made
    reason: Reason | None = None  # None if the step shows in no line
    calls: str | None = None  # the function whose call it begins
    guard: tuple[str, Place] | None = None  # the waiting call in whose guard it was made
    completes: bool = False  # it is shown with the step before: it hands its result on


class Calls:
    """Makes the steps of one run, on whichever clone is in front, and keeps their `record`."""

    def __init__(self, strategy: Strategy) -> None:
        self.record = Record(strategy)
        self._keeper = Keeper(self.record)
        self._performed: set[int] = set()  # actions that have become `pure` of their results
        self._functions: dict[int, Choice] = {}  # by the id of the next test's scrutinee
        self._starts: dict[object, Choice] = {}

    def step(self, machine: Machine) -> tuple[Step, Event] | None:
        """As `explained_step`. To make a step again, after an interrupt, does no harm."""
        state, rule = machine.state, machine.rule
        if rule is None:
            return None
        event = Event(Place(state.focus.id, len(state.waiting)))
        why, event.guard = reasons.why(state, self.record), self._guard(state)
        afterwards = None
        with suppress(LampiError):  # the step itself raises it, and says where
            afterwards = self._before(state, rule, state.focus, event)
        step = explained_step(machine)
        assert step is not None
        if afterwards:
            afterwards()
        if reason := event.reason:
            place, result = reason.place or step.stack, reason.result or step.stack
            event.reason = replace(reason, why=why, place=place, result=result)
        return step, event

    def _before(
        self, state: State, rule: Rule, stack: Stack, event: Event
    ) -> Callable[[], None] | None:
        """Look at a step that is about to be made. Returns what to do once it has been."""
        head = stack.head
        self._keeper.before(state, rule, stack)
        if is_dispatch(head.term if isinstance(head, Dtor) else head):
            return None
        if rule is variables.unfold and isinstance(head, Definition):
            if _is_transparent(head):
                return None
            return self._apply(state, Call(head, self._start(head)), stack, event)
        if rule in (variables.need, variables.copy, variables.move) and isinstance(head, Binder):
            return self._use(state, rule, head, stack, event)
        if rule is destructors.match and isinstance(head, Dtor):
            return self._match(head, stack, event)
        if rule is delta.compute:
            self._compute(state, stack, event)
        elif self._completes(rule, stack):
            event.completes = True
        elif rule is stuck.open_branches and (call := self.record.waiting_call(stack)):
            event.reason = Reason("case", f"the cases of {call.choice.name}, which is stuck")
        elif told := reasons.of_rule(state, rule):
            event.reason = Reason(*told)
            if event.reason.kind == "action" and rule is not actions.finish:
                return self._act(rule, stack, event)
        return None

    def _guard(self, state: State) -> tuple[str, Place] | None:
        """Work on a shared variable is not the guard's own, and nor is that on a mere argument."""
        for depth in range(len(state.waiting) - 1, max(0, len(state.waiting) - _NEAREST), -1):
            frame = state.waiting[depth]
            if not isinstance(frame, Stack) or type(frame.head) is Binder:
                break
            if (call := self.record.waiting_call(frame)) and call.choice.is_guard:
                return call.choice.name, Place(frame.id, depth)
        return None

    def _completes(self, rule: Rule, stack: Stack) -> bool:
        if rule is actions.pass_on:
            return stack.argument(3).id in self._performed
        return (
            rule is delta.sequence and stack.origin is not None and stack.origin.definition.prelude
        )

    def _start(self, function: Definition | Binder) -> Choice:
        key = function.id if isinstance(function, Binder) else function
        if key not in self._starts:
            if isinstance(function, Definition):
                name, value = function.operator or name_of(function), function.value or HOLE
                self._starts[key] = Choice.of(name, value, guarded=function.prelude)
            else:
                name = function.name if function.function else "λ"
                origin = function.side.origin if function.side else None
                in_prelude = origin is not None and origin.definition.prelude
                self._starts[key] = Choice.of(name, _local_text(function), guarded=in_prelude)
        return self._starts[key]

    def _use(
        self, state: State, rule: Rule, binder: Binder, stack: Stack, event: Event
    ) -> Callable[[], None] | None:
        """A variable gives its right-hand side, which may be a function or a top-level constant."""
        side, definition = binder.side, binder.definition
        assert side is not None
        if definition and _is_transparent(definition):
            return None
        if definition and not binder.function and binder.status is UNEVALUATED:
            choice = self._start(definition)
            event.reason = Reason("equation", choice.whole, function=choice, place=side.id)
            event.calls = choice.name
            return None
        if rule is variables.need or not side.open:
            return None
        call = self.record.partial_call(side, state.steps)
        if call is None and (binder.function or (stack.pending and _has_patterns(side))):
            call = Call(definition or Ref(side.id), self._start(definition or binder))
            self._keeper.wanted.add(side.id)
            if rule is variables.move:
                self._keeper.keep(side, state.steps, binder)
        if call:
            return self._apply(state, call, stack, event)
        taken = [each.name for each in side.open[: len(stack.pending)] if not each.implicit]
        event.reason = Reason("β", reasons.beta(taken)) if taken else None
        return None

    def _apply(self, state: State, call: Call, stack: Stack, event: Event) -> Callable[[], None]:
        """The function at the head takes the arguments that are pending."""
        position, missing = state.steps, len(call.choice.parameters) - call.taken
        given = stack.pending[::-1][:missing]
        arguments = [Ref(edge_to(each.argument)) for each in given if not each.implicit]
        call = replace(
            call,
            arguments=(*call.arguments, *arguments),
            taken=call.taken + len(given),
            since=position,
            halves=state.strategy != "name" and _takes_half(call, given),
        )
        frame = state.waiting[-1]
        if isinstance(frame, Running) and frame.io and not frame.started:
            frame = state.waiting[-2]
        is_result = type(frame) is Normalising and not frame.weak

        def afterwards() -> None:
            if len(given) == missing or (not call.choice.arity and is_result):
                event.calls = call.choice.name
                self._choose(call, call.choice, stack, event)
            elif is_result:
                self.record.entered[stack.open[0].id] = position
                event.reason = Reason("equation", call.choice.whole, function=call.choice)
            else:
                self._keeper.wanted.update(each.key for each in call.arguments)
                self.record.partial.setdefault(stack.open[0].id, call)

        return afterwards

    def _choose(self, call: Call, function: Choice, stack: Stack, event: Event) -> None:
        """`stack` now holds the text of `call.choice`: another test, or a right side."""
        head = stack.head
        while type(head) is Binder and head.side and call.choice.test:  # the later clauses
            head = head.side.head
        if call.choice.test and type(head) is Dtor:
            if self.record.strategy == "name":  # the work is done on a copy, which is what shows
                copy, at = Ref(head.scrutinee.id), call.choice.argument
                shown = [copy if i == at else each for i, each in enumerate(call.arguments)]
                call = replace(call, arguments=tuple(shown))
            self._keeper.wanted.update(each.key for each in call.arguments)
            self.record.waiting[head.scrutinee.id] = call
            self._functions[head.scrutinee.id] = function
        elif not call.halves:
            event.reason = Reason("equation", call.choice.equation, call.tests, function=function)

    def _match(self, dtor: Dtor, stack: Stack, event: Event) -> Callable[[], None] | None:
        assert isinstance(dtor.term, Match)
        branch = destructors.chosen_branch(dtor.term, dtor.scrutinee)
        if (call := self.record.waiting_call(stack)) is None:
            event.reason = Reason("case", reasons.case(dtor.term, branch))
            return None
        choice = call.choice.cases[dtor.term.branches.index(branch) if branch else -1]
        function = self._functions[dtor.scrutinee.id]
        return lambda: self._choose(replace(call, choice=choice), function, stack, event)

    def _compute(self, state: State, stack: Stack, event: Event) -> None:
        """The comparison that settles a guard or a literal pattern is told with the equation."""
        call = self.record.waiting.get(stack.id)
        if call is None or call.choice.test is None or call.choice.test.style != "if":
            event.reason = Reason("primitive", reasons.computed(stack, "="))
        elif call.choice.condition and (test := reasons.computed(stack, "is")) not in call.tests:
            self.record.waiting[stack.id] = replace(call, tests=(*call.tests, test))

    def _act(self, rule: Rule, stack: Stack, event: Event) -> Callable[[], None]:
        """What comes of an action is the value that it gives, or the reference that it writes."""
        action = actions.next_action(stack)
        self._performed.add(action.id)
        rest = stack.argument(4).open if action is not stack else []
        names = [(each.name, each.id) for each in rest[:1] if each.name != "_"]
        result = key_of(actions.cell_of(action)[0]) if rule is actions.write_ref else None
        result = edge_to(action.argument(2)) if rule is actions.pass_on else result

        def afterwards() -> None:
            assert event.reason is not None
            key = result or edge_to(action.argument(2))
            event.reason = replace(event.reason, place=action.id, result=key)
            if rule is actions.new_ref and names:
                self.record.names[key] = names[0]

        return afterwards


def _is_transparent(definition: Definition) -> bool:
    """Whether unfolding it changes nothing that shows: it is a dictionary, it takes a method from
    one, or it only names a primitive or a function that is written the same."""
    value = definition.value
    while isinstance(value, Lam) and value.implicit:
        value = value.body
    if value is None or isinstance(value, Prim) or is_dispatch(definition):
        return True
    if is_from_integer(definition):
        return isinstance(value, Lam) and isinstance(value.body, Var)
    return definition.is_method and show(value, width=_NAME_WIDTH) == show(definition)


def _takes_half(call: Call, given: Sequence[Application]) -> bool:
    pair = bare_variable(given[-1].argument) if given else None
    is_tupled = pair is not None and isinstance(pair.name, Tupled) and not pair.definition
    return is_tupled and selected_half(App(call.function, HOLE)) is not None


def _has_patterns(function: Stack) -> bool:
    """Whether a λ starts by taking one of its parameters apart."""
    head = function.head
    if type(head) is not Dtor or not isinstance(head.term, Match) or function.pending:
        return False
    is_whole = function.next is function.open[0] and head.term.style == "match"
    return is_whole and bare_variable(head.scrutinee) in function.open


class _Open(GetAst):
    """Writes a variable from outside the stack as its bare name."""

    def variable(self, binder: Binder, depth: int) -> Term:
        inside = binder in self.levels
        return super().variable(binder, depth) if inside else Definition(binder.name)

    def type_of(self, binder: Binder, depth: int) -> Term:
        inside = binder in self.levels
        return super().type_of(binder, depth) if inside else Definition(f"'{binder.name}")


def _local_text(function: Binder) -> Term:
    """A local function with names for what it uses, and with the hints of its λs put back."""
    assert function.side is not None
    lams, written, term = [], function.function, _Open().read(function.side)
    while isinstance(written, Lam) and isinstance(term, Lam):
        lams.append(written)
        written, term = written.body, term.body
    for lam in reversed(lams):
        term = replace(lam, annotation=None, body=term)
    return term
