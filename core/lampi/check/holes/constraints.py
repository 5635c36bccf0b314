"""Requiring two types to agree, and keeping track of the work that has to wait for a hole."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress

from lampi.check.holes.filling import fill
from lampi.check.holes.guessing import guess
from lampi.check.holes.unification import Unifier, Waiting
from lampi.check.reports import hints, messages
from lampi.check.reports.display import Display
from lampi.check.semantics.context import Context
from lampi.check.semantics.evaluation import force
from lampi.check.semantics.failures import Failure
from lampi.check.semantics.reduction import as_equation, blocker, whnf
from lampi.check.semantics.state import Facts, OutOfFuel, Problem, State
from lampi.check.semantics.values import Applied, Forced, Meta, Role, Value, head_of
from lampi.errors import LampiError, Span
from lampi.terms.core import DataType, Term

_HINT_FUEL = 40_000


def expect(
    context: Context, span: Span, found: Value, expected: Value, problem: str | None = None
) -> None:
    """Make the type of what stands at `span` the expected one, or say why it cannot be."""
    if force(context.state, found) is not force(context.state, expected):
        _Demand(context, span, found, expected, problem).unify(found, expected)


def try_to_expect(context: Context, span: Span, found: Value, expected: Value) -> bool:
    """As `expect`, but a failure leaves no trace."""
    unifier = Unifier(context.state)
    if not unifier.succeeds(found, expected):
        return False
    _Demand(context, span, found, expected).keep(unifier)
    return True


class _Demand:
    """Two whole types that must agree. An error in any part of them is reported in their terms."""

    __slots__ = ("context", "expected", "found", "problem", "span")

    def __init__(
        self,
        context: Context,
        span: Span,
        found: Value,
        expected: Value,
        problem: str | None = None,
    ) -> None:
        self.context, self.span, self.problem = context, span, problem
        self.found, self.expected = found, expected

    def unify(self, found: Value, expected: Value) -> None:
        state = self.context.state
        unifier, mark = Unifier(state), len(state.trail)
        try:
            unifier.unify(found, expected)
        except Failure as failure:
            if state.facts.absurd and not self._differs_in_any_case():
                state.undo(mark)
                return
            error = messages.mismatch(
                self.context, self.span, self.found, self.expected, failure, self.problem
            )
            if self._fits_reversed(mark):
                error.hints = (hints.reversed_equation(self.span),)
            raise error from None
        self.keep(unifier)

    def _differs_in_any_case(self) -> bool:
        """Whether the types are written as different data types, whatever a match has found."""
        state = self.context.state
        found, expected = [head_of(force(state, each)) for each in (self.found, self.expected)]
        return type(found) is type(expected) is DataType and found is not expected

    def _fits_reversed(self, mark: int) -> bool:
        """Whether `sym` would do, but for the holes that were solved since `mark`."""
        state = self.context.state
        with state.budget(_HINT_FUEL), suppress(OutOfFuel):
            if equation := as_equation(state, self.found):
                state.undo(mark)
                type, left, right = equation.arguments
                turned = Applied(equation.head, (type, right, left), equation.implicits)
                unifier = Unifier(state)
                return unifier.succeeds(turned, self.expected) and not unifier.waiting
        return False

    def keep(self, unifier: Unifier) -> None:
        state = unifier.state
        for waiting in unifier.waiting:
            postpone(state, _Equation(self, waiting), waiting[2])
        if state.ready:
            wake(state)


class _Equation(Problem):
    __slots__ = ("demand", "expected", "found", "metas")

    def __init__(self, demand: _Demand, waiting: Waiting) -> None:
        super().__init__(demand.context.state)
        self.demand = demand
        self.found, self.expected, self.metas = waiting

    def retry(self) -> None:
        self.done = True
        self.demand.unify(self.found, self.expected)

    def insist(self) -> bool:
        return self._guess(self._suits_the_others)

    def _guess(self, fits: Callable[[list[Meta]], bool]) -> bool:
        unifier = Unifier(self.demand.context.state)
        if guess(unifier, self.found, self.expected, fits):
            self.done = True
            self.demand.keep(unifier)
        return self.done

    def _suits_the_others(self, solved: list[Meta]) -> bool:
        """Whether the other equations that wait for some holes can live with their solutions."""
        state = self.demand.context.state
        for other in [each for meta in solved for each in meta.waiting]:
            if isinstance(other, _Equation) and other is not self and not other.done:
                with state.assuming(other.facts):
                    if not Unifier(state).succeeds(other.found, other.expected):
                        return False
        return True

    def failure(self) -> LampiError | None:
        if self.facts.absurd or any(meta.role is Role.GOAL for meta in self.metas):
            return None
        self._guess(lambda solved: True)  # The clash that a guess leads to is the better message.
        demand, display = self.demand, Display(self.demand.context)
        return LampiError(
            "type",
            f"There is no telling whether {display.show(self.found)} is "
            f"{display.show(self.expected)}, since nothing here solves the holes in them.",
            demand.span,
            display.show(demand.expected),
            display.show(demand.found),
            ["Give the implicit arguments, as in f {n = 2}, or add a type annotation."],
        )


class _Later(Problem):
    __slots__ = ("complain", "placeholder", "resume", "state", "subject")

    def __init__(
        self,
        state: State,
        subject: Value,
        placeholder: Meta,
        resume: Callable[[], Term],
        complain: Callable[[], LampiError],
    ) -> None:
        super().__init__(state)
        self.state, self.subject, self.placeholder = state, subject, placeholder
        self.resume, self.complain = resume, complain

    def retry(self) -> None:
        if meta := blocker(whnf(self.state, self.subject)):
            meta.waiting.append(self)
        else:
            self.done = True
            self.state.assign(self.placeholder, self.resume())

    def failure(self) -> LampiError:
        return self.complain()


def once_known(
    context: Context,
    span: Span,
    subject: Value,
    resume: Callable[[], Term],
    complain: Callable[[], LampiError],
) -> Term:
    """The term that `resume` will give when the type `subject` is no longer stuck on a hole."""
    placeholder = context.hole(span, subject, role=Role.POSTPONED)
    problem = _Later(context.state, subject, placeholder, resume, complain)
    context.state.problems.append(problem)
    problem.retry()
    return placeholder


def postpone(state: State, problem: Problem, metas: Iterable[Meta]) -> None:
    state.problems.append(problem)
    for meta in metas:
        if meta.solution is None:
            meta.waiting.append(problem)
        else:
            state.ready.append(problem)


def wake(state: State) -> None:
    """Retry the problems whose holes have been solved."""
    facts = state.facts
    while state.ready:
        problems, state.ready = state.ready, []
        for problem in problems:
            if not problem.done:
                state.facts = problem.facts
                problem.retry()
    state.facts = facts


def _insist(state: State, problem: Problem) -> bool:
    with state.assuming(problem.facts):
        worked = not problem.done and problem.insist()
    wake(state)
    return worked


def decided(state: State, value: Value) -> Forced:
    """The weak head form of a value that is needed now. A number in the way takes its default."""
    while True:
        form = whnf(state, value)
        meta = blocker(form)
        if not (meta and meta.problem and _insist(state, meta.problem)):
            return form


def guess_since(state: State, start: int) -> None:
    """Guess at the equations that wait, leaving out the first `start` problems."""
    worked = True
    while worked:
        waiting = [each for each in state.problems[start:] if isinstance(each, _Equation)]
        worked = any(_insist(state, each) for each in waiting)


def settle(state: State) -> None:
    """Finish all that waits: by guesses while any works, and by defaults when none does."""
    while state.afterwards:
        state.afterwards.pop(0)()
    wake(state)
    while (waiting := [each for each in state.problems if not each.done]) or state.implicits:
        state.problems = waiting.copy()
        for defaults in False, True:
            worked = [_insist(state, each) for each in waiting if each.is_default == defaults]
            if any(worked):
                break
        else:
            if fill(state):
                wake(state)
                continue
            for problem in waiting:
                with state.assuming(problem.facts):
                    if error := problem.failure():
                        raise error
            break
    state.problems = []


def take_defaults(state: State, is_dropped: Callable[[Span], bool]) -> None:
    """After an error: give up all that waits in the text that `is_dropped`, except that numbers
    take their default types."""
    for problem in state.problems:
        if isinstance(problem, _Equation) and not is_dropped(problem.demand.span):
            state.ready.append(problem)
        elif not problem.is_default:
            problem.done = True
    state.facts, state.afterwards = Facts(), []
    settle(state)
