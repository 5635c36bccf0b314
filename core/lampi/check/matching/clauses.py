"""The rule for a function that is given by clauses: a λ for each argument, around one match."""

from __future__ import annotations

from dataclasses import replace

from lampi.check.expressions.functions import Parameter, lambdas
from lampi.check.expressions.rules import binds_implicit, checks
from lampi.check.holes.constraints import decided, expect
from lampi.check.matching import branching, subjects
from lampi.check.matching.rows import Row
from lampi.check.patterns import WILDCARD, Anything, Argument, Pattern
from lampi.check.reports.display import Display
from lampi.check.semantics.context import Context
from lampi.check.semantics.evaluation import domain, force, instantiate, parameter
from lampi.check.semantics.reduction import REDUCIBLE, blocker, whnf
from lampi.check.semantics.values import UNIVERSE, Function, Value, head_of, weaken
from lampi.errors import LampiError
from lampi.syntax import tree
from lampi.terms.core import Lam, Term
from lampi.wording import counted, suggestions


@checks(tree.Cases)
def _cases(context: Context, node: tree.Cases, expected: Value) -> Term:
    head = _Head(context, node, expected)
    while head.bind_next():
        pass
    inner, parameters = head.context, head.parameters
    columns = inner.latest(len(parameters))
    implicit = [column for column, each in zip(columns, parameters, strict=True) if each.implicit]
    body, clause = branching.split(inner, node, columns, head.rows(), head.goal, implicit)
    if not parameters:
        return body
    name, annotation, is_implicit = parameters[-1]
    return lambdas(parameters[:-1], Lam(name, annotation, body, is_implicit, clause=clause))


class _Head:
    """Walks along the expected type and the patterns of all the clauses together."""

    def __init__(self, context: Context, node: tree.Cases, expected: Value) -> None:
        self.context, self.goal = context, expected
        self.parameters: list[Parameter] = []
        self._outer, self._node, self._whole = context, node, expected
        self._left = [branching.resolve(context, arm) for arm in node.arms]
        self._taken: list[list[Pattern]] = [[] for _ in node.arms]

    def bind_next(self) -> bool:
        state, is_written = (
            self.context.state,
            type(force(self.context.state, self.goal)) is Function,
        )
        if not any(self._left):
            goal = whnf(state, self.goal)
            if not (type(goal) is Function and goal.lam.implicit and self._binds_the_rest()):
                return False
        elif type(goal := decided(state, self.goal)) is not Function:
            if self.parameters and type(head_of(goal)) in REDUCIBLE and not blocker(goal):
                return False
            goal = self._become_function()
        name, implicit = goal.lam.name, goal.lam.implicit
        patterns = [self._take(place, goal) for place in range(len(self._left))]
        for taken, pattern in zip(self._taken, patterns, strict=True):
            taken.append(pattern)
        # A letter of the signature can be named on the right, unless that would hide a definition.
        visible = implicit and is_written and bool(self._node.name) and not state.scope.knows(name)
        if not visible:
            name = subjects.name_in(patterns, name if name != "_" else "arg")
        self.parameters.append(Parameter(name, self.context.quote(domain(goal)), implicit))
        self.context = self.context.bind(name, domain(goal), visible=visible)
        self.goal = instantiate(state, goal, self.context.newest.reference)
        return True

    def _binds_the_rest(self) -> bool:
        """Whether to bind the implicit parameters after the last pattern. They can then be named,
        and one with no value spares a clause."""
        bodies = [outcome.body for arm in self._node.arms for outcome in arm.outcomes]
        return not any(binds_implicit(each) or isinstance(each, tree.Cases) for each in bodies)

    def _take(self, place: int, goal: Function) -> Pattern:
        """The pattern of one clause for the next parameter. `{n}` goes by its name, if it can."""
        left = self._left[place]
        if not (left and left[0].implicit):
            return WILDCARD if goal.lam.implicit or not left else left.pop(0).pattern
        names = self._implicit_names(goal)
        for at, each in enumerate(left):
            if not each.implicit:
                break
            if names and _wanted(each, names) == names[0]:
                return left.pop(at).pattern
        wanted = _wanted(left[0], names)
        if wanted in names:
            return WILDCARD
        if names and not wanted:
            return left.pop(0).pattern
        raise self._no_implicit(place, wanted, names)

    def _implicit_names(self, type: Value) -> list[str]:
        state, names = self.context.state, []
        while isinstance(type := whnf(state, type), Function) and type.lam.implicit:
            state.spend()
            names.append(type.lam.name)
            type = instantiate(state, type, parameter(type).reference)
        return names

    def _next_written(self, place: int) -> tree.PatternArgument:
        return self._node.arms[place].patterns[-len(self._left[place])]

    def _no_implicit(self, place: int, wanted: str | None, names: list[str]) -> LampiError:
        problem = f"There is no implicit parameter {f'called {wanted} ' * bool(wanted)}here."
        hints = suggestions(wanted or "", names)
        whole = Display(self._outer).show(self._whole)
        return LampiError("type", problem, self._next_written(place).span, whole, hints=hints)

    def _become_function(self) -> Function:
        """A type that is not known yet becomes a Π, and one that mentions no parameter."""
        place = next(place for place, left in enumerate(self._left) if left)
        outer, span = self._outer, self._next_written(place).span
        meta = blocker(whnf(outer.state, self.goal))
        if meta is None or meta.overload:
            count = sum(not each.implicit for each in self.parameters)
            problem = f"This pattern is one too many: the type has {counted(count, 'parameter')}."
            if not self._node.name:
                problem = "This is a function, but no function is expected here."
            raise LampiError("type", problem, span, Display(outer).show(self._whole))
        parts = [outer.hole(span, UNIVERSE) for _ in range(2)]
        function = Function(Lam("_", parts[0], weaken(parts[1], 1), pi=True), outer.env)
        expect(self.context, span, function, self.goal)
        return function

    def rows(self) -> list[Row]:
        """Where the type waits for a match, each clause takes its further arguments after that."""
        rows = []
        for arm, taken, left in zip(self._node.arms, self._taken, self._left, strict=True):
            if left:
                rest = replace(arm, patterns=arm.patterns[-len(left) :])
                function = tree.Cases(arm.span, self._node.name, (rest,))
                arm = replace(
                    arm, outcomes=(tree.Outcome(arm.span, None, function, None),), where=()
                )
            rows.append(Row(arm, taken))
        return rows


def _wanted(argument: Argument, names: list[str]) -> str | None:
    own = argument.pattern.names if isinstance(argument.pattern, Anything) else ()
    return argument.name or next((name for name in own if name in names), None)
