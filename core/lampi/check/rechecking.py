"""A second look at the solutions of holes that unification may have given the wrong type.

Unification keeps no types. A hole that is solved inside a match may rely on what holds only there,
and a motive that abstracts over `n` may hold a `Vec A n`. Either would let `1` pass for an Empty.
"""

from __future__ import annotations

from lampi.check.holes.unification import convertible
from lampi.check.reports.display import Display
from lampi.check.semantics.context import Context
from lampi.check.semantics.evaluation import domain, force, instantiate, project, tie, under
from lampi.check.semantics.reduction import unfold, whnf
from lampi.check.semantics.state import Facts, State
from lampi.check.semantics.values import (
    NOTHING,
    UNIVERSE,
    Applied,
    Case,
    Fix,
    Forced,
    Function,
    Projection,
    Role,
    Thunk,
    Unknown,
    Value,
    Variable,
    as_variable,
    closed,
    former,
)
from lampi.errors import LampiError
from lampi.terms import core, known

_FAMILY = closed(core.arrow(core.TYPE, core.TYPE))


class _IllTyped(Exception):
    pass


def recheck(state: State) -> None:
    """For a state that is settled. While a goal is open, equations may still wait for it."""
    if any(meta.role is Role.GOAL for meta, _, _ in state.written):
        return
    checker, doubtful, state.doubtful = _Checker(state), state.doubtful, {}
    for meta in doubtful:
        if meta.solution is None or meta.facts.absurd:
            continue
        context = Context(state, meta.env)
        with state.assuming(meta.facts):
            try:
                checker.check(context, meta.reference, meta.type)
            except _IllTyped:
                solution = Display(context).show(meta.reference)
                problem = f"What is left out here would have to be {solution}, which is ill-typed."
                hint = "Write it out, or add a type. What a match finds out holds only inside it."
                raise LampiError("type", problem, meta.span, hints=[hint]) from None


class _Checker:
    """The typing rules once more, for values. `NOTHING` is the type of what cannot tell its own."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._types: dict[tuple[Forced, Facts], Value] = {}
        self._inside: set[core.LetRec] = set()

    def check(self, context: Context, value: Value, type: Value) -> None:
        state, value = self._state, self._simplified(value)
        if isinstance(value, Function) and not value.lam.pi:
            goal = value if type is NOTHING else self._function(type)
            inner = context.bind(value.lam.name, domain(goal))
            body, result = [instantiate(state, f, inner.newest.reference) for f in (value, goal)]
            self.check(inner, body, NOTHING if goal is value else result)
        elif isinstance(value, Applied) and isinstance(value.head, Case) and not value.arguments:
            self._branches(context, value.head, type)
        else:
            found = self._infer(context, value)
            if NOTHING not in (found, type) and not convertible(state, found, type):
                raise _IllTyped

    def _simplified(self, value: Value) -> Forced:
        """Matches and fields choose where they can. Definitions stay folded."""
        while True:
            value = force(self._state, value)
            if not (isinstance(value, Applied) and isinstance(value.head, Case | Projection)):
                return value
            if (chosen := unfold(self._state, value)) is None:
                return value
            value = chosen

    def _function(self, type: Value) -> Function:
        if not isinstance(function := whnf(self._state, type), Function):
            raise _IllTyped
        return function

    def _infer(self, context: Context, value: Value) -> Value:
        state, value = self._state, self._simplified(value)
        if (key := (value, state.facts)) not in self._types:
            state.spend()
            self._types[key] = self._type_of(context, value)
        return self._types[key]

    def _type_of(self, context: Context, value: Forced) -> Value:
        if isinstance(value, Function):
            self.check(context, domain(value), UNIVERSE)
            inner = context.bind(value.lam.name, domain(value))
            self.check(inner, instantiate(self._state, value, inner.newest.reference), UNIVERSE)
            return UNIVERSE
        if isinstance(value.head, core.Record):
            type, *fields = value.arguments
            self.check(context, type, UNIVERSE)
            self._applied(context, self._record_type(type).arguments[0], fields)
            return type
        return self._applied(context, self._head(context, value.head), list(value.arguments))

    def _applied(self, context: Context, type: Value, arguments: list[Value]) -> Value:
        for argument in arguments:
            if type is NOTHING:
                self.check(context, argument, NOTHING)
            else:
                function = self._function(type)
                self.check(context, argument, domain(function))
                type = instantiate(self._state, function, argument)
        return type

    def _head(self, context: Context, head: object) -> Value:
        match head:
            case Variable():
                return head.type
            case Unknown() if head.env is head.meta.env:
                return head.meta.type
            case core.Definition() | core.DataType() | core.Constructor() | core.Prim():
                own = self._state.declaring.get(getattr(head, "name", ""))
                return own[1] if own and own[0] is head else closed(head.type or core.HOLE)
            case core.Lit():
                return former(known.SCALAR_TYPES[type(head.value)])
            case core.Numeral():
                return former(known.NAT)
            case core.Universe():
                return UNIVERSE
            case core.RecordType():
                return _FAMILY
            case Projection():
                return self._field(context, head)
            case Fix():
                return self._recursive(context, head)
            case Case():
                result = Thunk(head.match.type, head.env) if head.match.type else NOTHING
                self._branches(context, head, result)
                return result
        return NOTHING

    def _record_type(self, type: Value) -> Applied:
        form = whnf(self._state, type)
        if not (isinstance(form, Applied) and isinstance(form.head, core.RecordType)):
            raise _IllTyped
        return form

    def _field(self, context: Context, selection: Projection) -> Value:
        if (found := self._infer(context, selection.record)) is NOTHING:
            return NOTHING
        form = self._record_type(found)
        telescope = form.arguments[0]
        for label in form.head.labels:
            function = self._function(telescope)
            if label == selection.field.label:
                return domain(function)
            telescope = instantiate(self._state, function, project(selection.record, label))
        raise _IllTyped

    def _recursive(self, context: Context, fix: Fix) -> Value:
        letrec, env = fix.letrec, tie(fix.letrec, fix.env)
        types = [Thunk(b.annotation, env) if b.annotation else NOTHING for b in letrec.bindings]
        if letrec not in self._inside:
            self._inside.add(letrec)
            for binding, type in zip(letrec.bindings, types, strict=True):
                self.check(context, Thunk(binding.value, env), type)
            self._inside.remove(letrec)
        return types[fix.place]

    def _branches(self, context: Context, case: Case, goal: Value) -> None:
        from lampi.check.matching import refinement, subjects

        state, match = self._state, case.match
        if (found := self._infer(context, case.scrutinee)) is NOTHING:
            return
        subject = as_variable(force(state, case.scrutinee))
        subject = subject or Variable("_", found, value=case.scrutinee)
        type = subjects.data_type(context, subject)
        bodies = {branch.constructor: branch.body for branch in match.branches}
        if type is None or any(each.data is not type.head for each in bodies):
            raise _IllTyped
        for constructor in bodies if match.default else type.head.constructors:
            with state.assuming(state.facts):
                inner, possible = subjects.assume(context, subject, type, constructor, ())
                if possible and constructor not in bodies:
                    raise _IllTyped
                if possible:
                    env = under(case.env, inner.latest(len(constructor.fields)))
                    self.check(inner, Thunk(bodies[constructor], env), goal)
        if match.default:
            with state.assuming(state.facts):
                refinement.exclude(state, subject.reference, bodies)
                self.check(context, Thunk(match.default, case.env), goal)
