"""Values back to terms, in a given context. This is also the scope check.

A thunk or closure whose environment is that context, or an outer part of it, is already such a
term, and so is a hole that was made there. They are used as they stand, which keeps what the user
wrote and shares what is solved.
"""

from __future__ import annotations

from lampi.check.semantics.environment import Env, drop, is_prefix, lookup, size
from lampi.check.semantics.evaluation import (
    apply,
    domain,
    force,
    instantiate,
    parameter,
    run,
    under,
    unnamed,
)
from lampi.check.semantics.failures import Blocked, Escape
from lampi.check.semantics.pruning import prune_arguments, prune_names
from lampi.check.semantics.reduction import unfold, whnf
from lampi.check.semantics.state import State
from lampi.check.semantics.values import (
    ATOMS,
    Applied,
    Case,
    Fix,
    Function,
    Moved,
    Projection,
    Role,
    Thunk,
    Unknown,
    Value,
    Variable,
    var,
    weaken,
)
from lampi.terms.core import App, Binding, Branch, Field, Lam, LetRec, Match, Term


def quote(state: State, env: Env, value: Value) -> Term:
    """A value as a term in the context `env`, with definitions folded."""
    if type(value) is Applied and not value.arguments and type(value.head) in ATOMS:
        head: Term = value.head
        return head
    return Quoter(state, env).quote(value, size(env))


class Quoter:
    """Quotes in the context `base`, and under further binders for the variables in `levels`."""

    __slots__ = ("base", "done", "exact", "levels", "reusable", "state", "waits_for")

    def __init__(self, state: State, base: Env) -> None:
        self.state = state
        self.base = self.reusable = base
        self.levels: dict[Variable, int] = {}
        self.done: dict[tuple[Value, int], Term | Escape] = {}
        self.exact = True  # whether nothing had to be unfolded to keep it in scope
        self.waits_for: Blocked | None = None  # raised in place of pruning

    def quote(self, value: Value, depth: int) -> Term:
        if type(value) is Thunk and self.reuses(value.env):
            return weaken(value.term, depth - size(value.env))
        if type(value) is Thunk:
            return self.quote(run(self.state, value), depth)
        if type(value) is Applied and not value.arguments:
            head = value.head
            if type(head) in ATOMS:
                return head  # type: ignore[no-any-return]
            if type(head) is Variable and (level := self.level(head)) is not None:
                return var(depth - 1 - level)
            if type(head) is Unknown and head.env is head.meta.env and self.reuses(head.env):
                return weaken(head.meta, depth - size(head.env))
        result = self.done.get((value, depth))
        if result is None:
            try:
                result = self._compound(value, depth)
            except Escape as escape:
                result = escape
            self.done[value, depth] = result
        if type(result) is Escape:
            raise result.with_traceback(None)
        return result  # type: ignore[return-value]

    def reuses(self, env: Env) -> bool:
        return is_prefix(env, self.reusable)

    def level(self, variable: Variable) -> int | None:
        """Where a variable is bound, if it is in scope."""
        if variable in self.levels:
            return self.levels[variable]
        index = self.base[2] - 1 - variable.level
        if variable.level >= 0 and index >= 0 and lookup(self.base, index) is variable.reference:
            return variable.level
        return None

    def prefer(self, variable: Variable, level: int) -> None:
        """Take a variable that is in scope already to the binder at `level` instead."""
        self.levels[variable] = level
        self.reusable = drop(self.reusable, max(0, size(self.reusable) - max(0, variable.level)))

    def outside(self, depth: int) -> Quoter:
        """A quoter for the place where only `depth` of the binders are in scope."""
        quoter = Quoter(self.state, self.base)
        quoter.levels = {each: level for each, level in self.levels.items() if level < depth}
        return quoter

    def _compound(self, value: Value, depth: int) -> Term:
        self.state.spend()
        forced = force(self.state, value)
        if forced is not value:
            return self.quote(forced, depth)
        if type(forced) is Function:
            return self._function(forced, depth)
        assert type(forced) is Applied
        if type(forced.head) is Unknown:
            return self._unknown(forced, depth)
        try:
            term = self._head(forced.head, depth)
            for argument, implicit in zip(forced.arguments, forced.implicits, strict=True):
                term = App(term, self.quote(argument, depth), implicit)
        except Escape:
            if (unfolded := self._without_name(forced)) is None:
                raise
            self.exact = False
            return self.quote(unfolded, depth)
        return term

    def _without_name(self, value: Applied) -> Value | None:
        """A variable that is out of scope may be a `let`, or in an argument that is never used."""
        head = value.head
        if type(head) is Variable and (meaning := self.state.meaning(head)):
            return apply(self.state, meaning, value.arguments, value.implicits)
        return None if type(head) is Fix else unfold(self.state, value)

    def _function(self, function: Function, depth: int) -> Term:
        lam = function.lam
        if self.reuses(function.env):
            return weaken(lam, depth - size(function.env))
        if lam.pi:
            annotation: Term | None = self.quote(domain(function), depth)
        else:
            annotation = lam.annotation and self.annotation(domain(function), depth)
        variable = parameter(function)
        self.levels[variable] = depth
        body = self.quote(instantiate(self.state, function, variable.reference), depth + 1)
        return Lam(lam.name, annotation, body, lam.implicit, lam.pi)

    def annotation(self, type: Value, depth: int) -> Term | None:
        """A type that does not take part in conversion, and so may be left out if need be."""
        try:
            return self.quote(type, depth)
        except Escape:
            self.exact = False
            return None

    def _type_in(self, type: Term | None, env: Env, depth: int) -> Term | None:
        return type and self.annotation(Thunk(type, env), depth)

    def _open(self, env: Env, count: int, depth: int) -> Env:
        variables = unnamed(count)
        for place, variable in enumerate(variables):
            self.levels[variable] = depth + place
        return under(env, variables)

    def _head(self, head: object, depth: int) -> Term:
        match head:
            case Variable():
                if (level := self.level(head)) is None:
                    raise Escape(head)
                return var(depth - 1 - level)
            case Case():
                return self._case(head, depth)
            case Projection():
                type = self._type_in(head.field.type, head.env, depth)
                return Field(self.quote(head.record, depth), head.field.label, type)
            case Fix():
                return self._fix(head, depth)
        assert isinstance(head, Term)
        return head

    def _case(self, case: Case, depth: int) -> Term:
        match = case.match
        scrutinee = self.quote(case.scrutinee, depth)
        branches = []
        for branch in match.branches:
            count = len(branch.names)
            body = self.quote(Thunk(branch.body, self._open(case.env, count, depth)), depth + count)
            branches.append(Branch(branch.constructor, branch.names, body, branch.clause))
        default = match.default and self.quote(Thunk(match.default, case.env), depth)
        type = self._type_in(match.type, case.env, depth)
        return Match(scrutinee, tuple(branches), default, type, match.style)

    def _fix(self, fix: Fix, depth: int) -> Term:
        count = len(fix.letrec.bindings)
        env = self._open(fix.env, count, depth)
        bindings = []
        for each in fix.letrec.bindings:
            type = self._type_in(each.annotation, env, depth + count)
            value = self.quote(Thunk(each.value, env), depth + count)
            bindings.append(Binding(each.name, type, value))
        return LetRec(tuple(bindings), var(count - 1 - fix.place))

    def _unknown(self, value: Applied, depth: int) -> Term:
        """An open hole. It is pruned of what it sees or is given that is out of scope here."""
        meta, env = value.head.meta, value.head.env
        entries: list[Term | None] = []
        while not is_prefix(env, self.base):
            entries.append(self._entry(env[0], depth, meta.role is Role.POSTPONED))
            env = env[1]
        entries.reverse()
        arguments = [self._entry(each, depth, True) for each in value.arguments]
        if None in entries or None in arguments:
            self._prune(value, entries, arguments)
            return self.quote(force(self.state, value), depth)
        term: Term = Moved(meta, depth - size(env), tuple(filter(None, entries)))
        for argument, implicit in zip(filter(None, arguments), value.implicits, strict=True):
            term = App(term, argument, implicit)
        return term

    def _entry(self, value: Value, depth: int, unfolding: bool) -> Term | None:
        if type(value) is Applied and type(value.head) is Variable and not unfolding:
            # A hole has no need to see a `let`, since its solution can hold the value instead.
            level = self.level(value.head)
            if level is None:
                return None
        try:
            return self.quote(value, depth)
        except Escape:
            return None

    def _prune(
        self, value: Applied, entries: list[Term | None], arguments: list[Term | None]
    ) -> None:
        meta = value.head.meta
        if self.waits_for:
            raise self.waits_for
        if meta.role is Role.POSTPONED:
            raise Blocked([meta])
        if None in entries:
            prune_names(self.state, meta, [entry is not None for entry in entries])
        else:
            keep = [argument is not None for argument in arguments]
            prune_arguments(self.state, meta, keep, value.implicits)


class Refiner(Quoter):
    """Also replaces each variable that an enclosing match has found the value of."""

    __slots__ = ()

    def reuses(self, env: Env) -> bool:
        return not size(self.state.facts.values) and super().reuses(env)

    def level(self, variable: Variable) -> int | None:
        return None if self.state.is_refined(variable) else super().level(variable)


class Normaliser(Quoter):
    """Unfolds everything."""

    __slots__ = ()

    def reuses(self, env: Env) -> bool:
        return False

    def quote(self, value: Value, depth: int) -> Term:
        self.state.spend()
        return super().quote(whnf(self.state, value), depth)
