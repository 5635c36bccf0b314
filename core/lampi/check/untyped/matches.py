"""An unchecked `match` as flat core matches, following the plan made of its patterns."""

from __future__ import annotations

from collections.abc import Callable

from lampi.check.scope import Scope
from lampi.check.untyped import operators
from lampi.check.untyped import plans as patterns
from lampi.check.untyped.locals import Local, Locals
from lampi.check.untyped.plans import Compare, Plan, Retry, Run, Subject, Switch, Try
from lampi.check.untyped.shapes import Shape
from lampi.syntax import tree
from lampi.terms.core import Branch, Let, Lit, Match, Term


class MatchTranslator:
    """Translates one match. What its plan uses once stands in place; the rest gets a `let`."""

    def __init__(
        self,
        value: Callable[[tree.Expression], Term],
        evident: Callable[[tree.Expression], Shape],
        locals: Locals,
        scope: Scope,
    ) -> None:
        self._value = value
        self._evident = evident
        self._locals = locals
        self._scope = scope
        self._bound: dict[Subject | Retry, Local] = {}
        self._in_place: dict[Subject, tree.Expression] = {}

    def translate(self, node: tree.Match) -> Term:
        subjects = [Subject(self._evident(each)) for each in node.scrutinees]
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
        term = self._plan(plan)
        self._locals.leave(mark)
        for name, value in reversed(lets):
            term = Let(name, None, value, term)
        return term

    def _plan(self, plan: Plan) -> Term:
        mark = self._locals.mark()
        match plan:
            case Run():
                for name, subject in plan.names:
                    local = Local(self._bound[subject].level, subject.shape, in_pattern=True)
                    self._locals.alias(name, local)
                term = self._value(plan.arm.body)
            case Switch():
                term = self._switch(plan)
            case Compare():
                term = self._compare(plan)
            case Try():
                term = self._try(plan)
        self._locals.leave(mark)
        return term

    def _switch(self, plan: Switch) -> Term:
        scrutinee, branches = self._subject(plan.subject), []
        for case in plan.cases:
            mark = self._locals.mark()
            for field in case.fields:
                self._bound[field] = self._locals.bind("_", field.shape)
            names = tuple([field.label for field in case.fields])
            branches.append(Branch(case.constructor, names, self._plan(case.plan)))
            self._locals.leave(mark)
        default = self._retry(plan.otherwise) if plan.otherwise else None
        return Match(scrutinee, tuple(branches), default)

    def _compare(self, plan: Compare) -> Term:
        evident, tests = {plan.subject.shape.data}, []
        for value, rest in plan.cases:
            subject = self._subject(plan.subject)
            equal, _ = operators.binary("==", subject, Lit(value), evident, self._scope)
            tests.append((equal, self._plan(rest)))
        otherwise = plan.otherwise
        term = self._retry(otherwise) if otherwise else Match(self._subject(plan.subject), ())
        for equal, then in reversed(tests):
            term = operators.choose(equal, then, term)
        return term

    def _try(self, plan: Try) -> Term:
        if plan.retry.uses == 1:
            return self._plan(plan.plan)
        otherwise = self._retry(plan.retry)
        self._bound[plan.retry] = self._locals.bind("_")
        return Let("otherwise", None, otherwise, self._plan(plan.plan))

    def _retry(self, retry: Retry) -> Term:
        if retry in self._bound:
            return self._locals.variable(self._bound[retry])
        assert retry.plan is not None
        return self._plan(retry.plan)

    def _subject(self, subject: Subject) -> Term:
        if subject in self._bound:
            return self._locals.variable(self._bound[subject])
        return self._value(self._in_place[subject])
