"""An unchecked `match` as flat core matches, following the plan made of its patterns."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from lampi.check.untyped import operators
from lampi.check.untyped import plans as patterns
from lampi.check.untyped.locals import Local
from lampi.check.untyped.plans import Compare, Plan, Retry, Run, Subject, Switch, Try
from lampi.check.untyped.shapes import Shape
from lampi.syntax import tree
from lampi.syntax.sugar import guards
from lampi.terms import known
from lampi.terms.core import FALLBACK, Branch, Clause, Lam, Let, Lit, Match, Term, wrap
from lampi.terms.traverse import shift

if TYPE_CHECKING:
    from lampi.check.untyped.expressions import Translator


class _Tree(NamedTuple):
    """Some tests, or else a right side, and then the clause that it is from."""

    term: Term
    clause: Clause | None = None


class MatchTranslator:
    """Translates one match. What its plan uses once stands in place; the rest gets a `let`."""

    def __init__(self, expressions: Translator) -> None:
        self._expressions = expressions
        self._value, self._locals = expressions.value, expressions.locals
        self._scope = expressions.scope
        self._bound: dict[Subject | Retry, Local] = {}
        self._in_place: dict[Subject, tree.Expression] = {}

    def function(self, node: tree.Cases, parameters: Sequence[Shape]) -> Term:
        subjects = [Subject(each) for each in parameters]
        plan, mark = patterns.plan(subjects, node.arms, self._scope), self._locals.mark()
        for subject in subjects:
            self._bound[subject] = self._locals.bind("_", subject.shape)
        term, clause = self._plan(plan)
        self._locals.leave(mark)
        for subject in reversed(subjects):
            term, clause = Lam(subject.name or "arg", None, term, clause=clause), None
        return term

    def translate(self, node: tree.Match) -> Term:
        subjects = [Subject(self._expressions.evident.scrutinee(each)) for each in node.scrutinees]
        plan = patterns.plan(subjects, node.arms, self._scope)
        mark, lets = self._locals.mark(), []
        for subject, scrutinee in zip(subjects, node.scrutinees, strict=True):
            local = self._locals.lookup(scrutinee.name) if type(scrutinee) is tree.Name else None
            if local and local.shape.plain:
                self._bound[subject] = local
            elif subject.uses == 1:
                self._in_place[subject] = scrutinee
            else:
                lets.append((subject.label, self._value(scrutinee)))
                self._bound[subject] = self._locals.bind("_", subject.shape)
        term = self._plan(plan).term
        self._locals.leave(mark)
        for name, value in reversed(lets):
            term = Let(name, None, value, term)
        return term

    def _plan(self, plan: Plan) -> _Tree:
        mark = self._locals.mark()
        match plan:
            case Run():
                result = self._run(plan)
            case Switch():
                result = self._switch(plan)
            case Compare():
                result = self._compare(plan)
            case Try():
                result = self._try(plan)
        self._locals.leave(mark)
        return result

    def _run(self, plan: Run) -> _Tree:
        """What follows failed guards is translated first, as it sees none of this arm's names."""
        result = self._retry(plan.otherwise) if plan.otherwise else None
        if plan.arm.outcomes[-1].guard and not result:
            result = _Tree(self._value(guards.failure(plan.arm)))
        for name, subject in plan.names:
            self._locals.alias(name, Local(self._bound[subject].level, subject.shape, True))
        layers = [each for group in plan.arm.where for each in self._expressions.enter_group(group)]
        count = sum(len(group.bindings) for group in plan.arm.where)
        result = result and _Tree(shift(result.term, count), result.clause)
        for outcome in reversed(plan.arm.outcomes):
            then = _Tree(self._value(outcome.body), outcome.clause)
            if outcome.guard and result:
                then = _choose(self._value(outcome.guard), then, result)
            result = then
        assert result is not None
        return _Tree(wrap(layers, result.term), result.clause)

    def _switch(self, plan: Switch) -> _Tree:
        scrutinee, branches = self._subject(plan.subject), []
        for case in plan.cases:
            mark = self._locals.mark()
            for field in case.fields:
                self._bound[field] = self._locals.bind("_", field.shape)
            names = tuple([field.label for field in case.fields])
            branches.append(Branch(case.constructor, names, *self._plan(case.plan)))
            self._locals.leave(mark)
        default, clause = self._retry(plan.otherwise) if plan.otherwise else (None, None)
        return _Tree(Match(scrutinee, tuple(branches), default, clause=clause))

    def _compare(self, plan: Compare) -> _Tree:
        evident, tests = {plan.subject.shape.data}, []
        for value, rest in plan.cases:
            subject = self._subject(plan.subject)
            equal, _ = operators.binary("==", subject, Lit(value), evident, self._scope)
            tests.append((equal, self._plan(rest)))
        if plan.otherwise:
            result = self._retry(plan.otherwise)
        else:
            result = _Tree(Match(self._subject(plan.subject), ()))
        for equal, then in reversed(tests):
            result = _choose(equal, then, result)
        return result

    def _try(self, plan: Try) -> _Tree:
        if plan.retry.uses == 1:
            return self._plan(plan.plan)
        otherwise = self._retry(plan.retry).term
        self._bound[plan.retry] = self._locals.bind("_")
        return _Tree(Let(FALLBACK, None, otherwise, self._plan(plan.plan).term))

    def _retry(self, retry: Retry) -> _Tree:
        assert retry.plan is not None
        if retry not in self._bound:
            return self._plan(retry.plan)
        outcome = retry.plan.arm.outcomes[0] if isinstance(retry.plan, Run) else None
        clause = outcome.clause if outcome and not outcome.guard else None
        return _Tree(self._locals.variable(self._bound[retry]), clause)

    def _subject(self, subject: Subject) -> Term:
        if subject in self._bound:
            return self._locals.variable(self._bound[subject])
        return self._value(self._in_place[subject])


def _choose(condition: Term, then: _Tree, otherwise: _Tree) -> _Tree:
    branches = Branch(known.TRUE, (), *then), Branch(known.FALSE, (), *otherwise)
    return _Tree(Match(condition, branches, style="if"))
