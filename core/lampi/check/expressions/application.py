"""The rule for application, with implicit arguments.

An argument that no later type depends on waits until the result has met the expected type, so
that it is checked against all that is known. A λ whose domain is still open waits longest.
"""

from __future__ import annotations

from contextlib import suppress

from lampi.check.expressions.methods import as_declared
from lampi.check.expressions.rules import (
    Typed,
    check,
    checks,
    conform,
    implicit_argument,
    infer,
    infers,
    namesake,
)
from lampi.check.holes.constraints import decided, expect, try_to_expect
from lampi.check.reports import hints, messages
from lampi.check.semantics import ranks
from lampi.check.semantics.context import Context
from lampi.check.semantics.evaluation import domain, force, instantiate, parameter
from lampi.check.semantics.occurrences import heads
from lampi.check.semantics.reduction import blocker, whnf
from lampi.check.semantics.values import (
    ERASED,
    NOTHING,
    UNIVERSE,
    Applied,
    Forced,
    Function,
    Unknown,
    Value,
    head_of,
    hole_of,
    weaken,
)
from lampi.errors import LampiError, Span
from lampi.syntax import tree
from lampi.terms.classes import is_constraint
from lampi.terms.core import App, DataType, Lam, Term, Universe, Var
from lampi.terms.known import ST
from lampi.wording import counted, excerpt, listing, suggestions

_INFERRED = (tree.Name, tree.Apply, tree.Field)


@infers(tree.Apply)
def _infer(context: Context, node: tree.Apply) -> Typed:
    call = _Call(context, node, _function(context, node)).take_arguments()
    return call.finish(), call.type


@checks(tree.Apply)
def _check(context: Context, node: tree.Apply, expected: Value) -> Term:
    function = namesake(context, _function(context, node), expected)
    return check_call(context, node, function, expected)


def _function(context: Context, node: tree.Apply) -> Typed:
    is_given = node.arguments and node.arguments[0].implicit
    return infer(context, as_declared(context, node.function) if is_given else node.function)


def check_call(context: Context, node: tree.Apply, function: Typed, expected: Value) -> Term:
    """For a `function` that is known already, in place of the one written."""
    call = _Call(context, node, function).take_arguments()
    if call.learns_from(expected):
        call.saturate()
        if try_to_expect(context, node.span, call.type, expected):
            return call.finish()
    return conform(context, node.span, call.finish(), call.type, expected)


class _Call:
    """A function applied to its arguments, of which those in `waiting` are not checked yet."""

    __slots__ = ("arguments", "context", "given", "head", "implicits", "node", "type", "waiting")

    def __init__(self, context: Context, node: tree.Apply, function: Typed) -> None:
        self.context, self.node = context, node
        self.head, self.type = function
        self.arguments: list[Term] = []
        self.implicits: list[bool] = []
        self.waiting: list[tuple[int, tree.Expression, Value]] = []
        self.given = 0

    def take_arguments(self) -> _Call:
        state = self.context.state
        independent = ranks.independent(state, self.head)
        for argument in self.node.arguments:
            function = self._parameter_for(argument)
            if function is None:
                self._instantiate_pi(argument)
                continue
            if function.lam.name == "_" or function.lam in independent:
                self.waiting.append((len(self.arguments), argument.value, domain(function)))
                term: Term = ERASED
                value: Value = NOTHING
            else:
                if type(argument.value) not in (tree.Name, tree.Hole):
                    self._check_waiting()
                term = self._check(argument.value, domain(function))
                value = self.context.value(term)
            self.arguments.append(term)
            self.implicits.append(argument.implicit)
            self.type = instantiate(state, function, value)
            self.given += 1
        return self

    def _parameter_for(self, argument: tree.Argument) -> Function | None:
        """The Π that an argument is for, after holes for the implicit ones before it.

        There is none if what is applied is itself a type.
        """
        state = self.context.state
        skipped: list[str] = []
        while True:
            function = self.type if type(self.type) is Function else whnf(state, self.type)
            if type(function) is not Function:
                self._check_waiting()
                function = decided(state, self.type)
            if type(head_of(function)) is Universe and not argument.name:
                return None
            if argument.implicit and not (type(function) is Function and function.lam.implicit):
                raise self._no_implicit(argument, skipped)
            if type(function) is not Function:
                return self._become_function(function, argument)
            if not function.lam.implicit:
                return function
            if not is_constraint(function.lam.name):
                if argument.implicit and argument.name in (None, function.lam.name):
                    return function
                skipped.append(function.lam.name)
            self._insert(function)

    def _insert(self, function: Function) -> None:
        context = self.context
        meta = implicit_argument(context, self.node.function.span, function)
        self.arguments.append(meta)
        self.implicits.append(True)
        self.type = instantiate(context.state, function, meta.reference)

    def learns_from(self, expected: Value) -> bool:
        """Whether the waiting arguments should know the expected type.

        Not in `head xs`, if a function is expected: the element may be polymorphic, and what is
        expected only an instance of it.
        """
        state = self.context.state
        if not self.waiting or hole_of(expected := force(state, expected)):
            return False
        if type(expected) is Function and hole_of(force(state, self.type)):
            return not all(type(node) in _INFERRED for _, node, _ in self.waiting)
        return True

    def saturate(self) -> None:
        state = self.context.state
        while type(function := whnf(state, self.type)) is Function and function.lam.implicit:
            self._insert(function)

    def _become_function(self, found: Forced, argument: tree.Argument) -> Function:
        """A type that is a hole becomes a non-dependent Π."""
        context, meta = self.context, blocker(found)
        if meta is None or meta.overload:
            raise self._not_a_function(argument)
        parts = [context.hole(self.node.function.span, UNIVERSE) for _ in range(2)]
        function = Function(Lam("_", parts[0], weaken(parts[1], 1), pi=True), context.env)
        expect(context, self._so_far(), found, function)
        return function

    def _instantiate_pi(self, argument: tree.Argument) -> None:
        """A Π applied to an argument gives its codomain, which is a type again."""
        context = self.context
        while True:
            pi = decided(context.state, context.value(self.finish()))
            if type(pi) is not Function:
                raise self._not_a_function(argument)
            if argument.implicit and not pi.lam.implicit:
                raise self._no_implicit(argument, [])
            self.implicits.append(pi.lam.implicit)
            if pi.lam.implicit == argument.implicit:
                break
            self.arguments.append(context.hole(argument.span, domain(pi), pi.lam.name))
        self.arguments.append(check(context, argument.value, domain(pi)))
        self.given += 1

    def _check_waiting(self) -> None:
        waiting, self.waiting = self.waiting, []
        last = []
        for each in waiting:
            place, node, expected = each
            if (
                type(node) in (tree.Lambda, tree.Cases)
                and len(waiting) > 1
                and self._is_vague(expected)
            ):
                last.append(each)
            else:
                self.arguments[place] = self._check(node, expected)
        for place, node, expected in last:
            self.arguments[place] = self._check(node, expected)

    def _check(self, argument: tree.Expression, expected: Value) -> Term:
        if type(argument) in (tree.Tuple, tree.List) and self._may_be_a_type(expected):
            with suppress(LampiError), self.context.state.attempt():
                expect(self.context, argument.span, UNIVERSE, expected)
                return check(self.context, argument, expected)
        try:
            return check(self.context, argument, expected)
        except LampiError as error:
            if error.span == argument.span and error.found:
                error.hints = hints.on_argument(self.context, self.head) or error.hints
            raise

    def _may_be_a_type(self, expected: Value) -> bool:
        """As in `data StateT s m a = StateT (s -> m (a, s))`, where nothing says what `m` takes."""
        state = self.context.state
        is_open = type(self.head) is Var and hole_of(force(state, expected))
        return bool(is_open) and any(type(each) is DataType for each in state.unfinished)

    def _is_vague(self, expected: Value) -> bool:
        """Whether a λ checked against this type would not know the type of its variable, or the
        indices that a match on it needs."""
        state = self.context.state
        goal = force(state, expected)
        while type(goal) is Function and goal.lam.implicit:
            goal = force(state, instantiate(state, goal, parameter(goal).reference))
        given = force(state, domain(goal)) if type(goal) is Function else goal
        if type(given) is Applied and type(given.head) is DataType:
            indices = given.arguments[given.head.parameters :]
            return any(type(head) is Unknown for each in indices for head in heads(state, each))
        return bool(hole_of(given))

    def finish(self) -> Term:
        self._check_waiting()
        term = self.head
        for argument, implicit in zip(self.arguments, self.implicits, strict=True):
            term = App(term, argument, implicit)
        return term

    def _so_far(self) -> Span:
        """The function and the arguments that it has taken."""
        if not self.given:
            return self.node.function.span
        span = self.node.span
        return Span(span.source, span.start, self.node.arguments[self.given - 1].span.end)

    def _not_a_function(self, argument: tree.Argument) -> LampiError:
        name = excerpt(self.node.function.span, "This function")
        if self.given:
            total = len(self.node.arguments)
            problem = f"{name} takes {counted(self.given, 'argument')}, not {total}."
            hint = "An argument that is itself a call needs brackets: f (g x)."
            if head_of(whnf(self.context.state, self.type)) is ST:
                hint = "The statements of a do block line up, or have semicolons between them."
            return LampiError("type", problem, argument.span, hints=[hint])
        subject = excerpt(self.node.function.span)
        problem = f"{subject} is not a function, so it cannot be given an argument."
        return messages.wrong(self.context, self.node.function.span, problem, self.type)

    def _no_implicit(self, argument: tree.Argument, skipped: list[str]) -> LampiError:
        name = excerpt(self._so_far(), "This function")
        if argument.name is None:
            problem = f"{name} takes no implicit argument here."
            return messages.wrong(self.context, argument.span, problem, self.type)
        advice = suggestions(argument.name, skipped) or [
            f"The ones that can be given here are {listing(skipped)}."
            if skipped
            else "Implicit arguments are given in the order of the parameters."
        ]
        problem = f"{name} has no implicit parameter called {argument.name} here."
        return LampiError("type", problem, argument.span, hints=advice)
