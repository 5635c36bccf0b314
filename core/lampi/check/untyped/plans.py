"""Nested patterns as a plan of flat tests, with no types to go by.

The plan is a backtracking automaton: each arm has one place in it, so its size is that of the
patterns. A test that is repeated after a failure finds its subject already evaluated.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import groupby

from lampi.check.patterns import Anything, Equal, Pattern, Resolver, Shaped, newer_constructors
from lampi.check.scope import Scope
from lampi.check.untyped import shapes
from lampi.check.untyped.shapes import Shape
from lampi.errors import LampiError
from lampi.syntax import tree
from lampi.terms import known
from lampi.terms.core import Constructor, Scalar


@dataclass(slots=True, eq=False)
class Subject:
    """A scrutinee, or a field of one."""

    shape: Shape
    name: str | None = None  # the first that a pattern gives it
    uses: int = 0

    @property
    def label(self) -> str:
        return self.name or ("part" if self.uses else "_")


@dataclass(slots=True, eq=False)
class Retry:
    """The place to go on from when the arms tried so far do not fit."""

    uses: int = 0
    plan: Plan | None = None


@dataclass(frozen=True, slots=True)
class Run:
    arm: tree.Arm
    names: list[tuple[str, Subject]]
    otherwise: Retry | None  # for when its guards fail


@dataclass(frozen=True, slots=True)
class Case:
    constructor: Constructor
    fields: list[Subject]
    plan: Plan


@dataclass(frozen=True, slots=True)
class Switch:
    subject: Subject
    cases: list[Case]
    otherwise: Retry | None


@dataclass(frozen=True, slots=True)
class Compare:
    subject: Subject
    cases: list[tuple[Scalar, Plan]]
    otherwise: Retry | None


@dataclass(frozen=True, slots=True)
class Try:
    plan: Plan
    retry: Retry


Plan = Run | Switch | Compare | Try


@dataclass(slots=True)
class _Row:
    """An arm, part of the way through. Its next pattern is the last, as is the next subject."""

    arm: tree.Arm
    patterns: list[Pattern]
    names: list[tuple[str, Subject]] = field(default_factory=list)


# The subjects that are left, as a linked list, so that the cases of a switch can share them.
_Subjects = tuple[Subject, "_Subjects"] | None


def plan(subjects: list[Subject], arms: tuple[tree.Arm, ...], scope: Scope) -> Plan:
    if not arms:
        subjects[0].uses += 1
        return Switch(subjects[0], [], None)
    # Older programs use as variables some names that the prelude has since made constructors. Such
    # a name is still a variable if it lacks its field, or if only the last arm has it.
    newer, above = [newer_constructors(each, scope.is_own) for each in (arms, arms[:-1])]
    variables = {n for n in newer if not above or n not in ("LT", "EQ", "GT")}
    rows = []
    for arm in arms:
        arguments = Resolver(scope.constructor, variables=variables).arguments(arm.patterns)
        for written, each in zip(arm.patterns, arguments, strict=True):
            if each.implicit and not isinstance(each.pattern, Anything):
                problem = "Without types, an implicit argument has no value to match on."
                raise LampiError("type", problem, written.span)
        rows.append(_Row(arm, [each.pattern for each in reversed(arguments) if not each.implicit]))
    return _plan(_before(subjects, None), rows, None)


def _before(first: list[Subject], rest: _Subjects) -> _Subjects:
    for subject in reversed(first):
        rest = subject, rest
    return rest


def _plan(subjects: _Subjects, rows: list[_Row], otherwise: Retry | None) -> Plan:
    """Split the rows into runs that test the first subject alike, and try each run in turn."""
    if subjects is None:
        return _run(rows, otherwise)
    runs = [list(run) for _, run in groupby(rows, _sort_of_test)]
    return _plan_runs(subjects[0], subjects[1], runs[::-1], otherwise)


def _run(rows: list[_Row], otherwise: Retry | None) -> Plan:
    first = rows[0]
    if first.arm.outcomes[-1].guard is None:
        return Run(first.arm, first.names, None)
    if len(rows) > 1:
        otherwise = Retry(plan=_run(rows[1:], otherwise))
    return Run(first.arm, first.names, _use(otherwise))


def _sort_of_test(row: _Row) -> object:
    pattern = row.patterns[-1]
    return pattern.constructor.data if isinstance(pattern, Shaped) else type(pattern)


def _plan_runs(
    subject: Subject, rest: _Subjects, runs: list[list[_Row]], otherwise: Retry | None
) -> Plan:
    rows = runs.pop()
    if not runs:
        return _plan_run(subject, rest, rows, otherwise)
    retry = Retry()
    first = _plan_run(subject, rest, rows, retry)
    if not retry.uses:
        return first
    retry.plan = _plan_runs(subject, rest, runs, otherwise)
    return Try(first, retry)


def _plan_run(subject: Subject, rest: _Subjects, rows: list[_Row], otherwise: Retry | None) -> Plan:
    if isinstance(rows[0].patterns[-1], Anything):
        for row in rows:
            _take(subject, row)
        return _plan(rest, rows, otherwise)
    if isinstance(rows[0].patterns[-1], Shaped):
        return _switch(subject, rest, rows, otherwise)
    return _compare(subject, rest, rows, otherwise)


def _take(subject: Subject, row: _Row) -> Pattern:
    """The next pattern of a row, whose names are given to the subject."""
    pattern = row.patterns.pop()
    for name in pattern.names:
        row.names.append((name, subject))
        subject.uses += 2  # The arm may use it any number of times.
        subject.name = subject.name or name
    return pattern


def _switch(subject: Subject, rest: _Subjects, rows: list[_Row], otherwise: Retry | None) -> Switch:
    chosen: dict[Constructor, list[_Row]] = {}
    for row in rows:
        pattern = _take(subject, row)
        assert isinstance(pattern, Shaped)
        row.patterns += reversed(pattern.fields())
        chosen.setdefault(pattern.constructor, []).append(row)
    cases = []
    for constructor, fitting in chosen.items():
        fields = _fields(constructor)
        cases.append(Case(constructor, fields, _plan(_before(fields, rest), fitting, otherwise)))
    subject.uses += 1
    if constructor.data is known.NAT:  # In `| 0 => … | Succ k => …`, the 0 is a Nat.
        subject.shape = Shape(data=known.NAT)
    return Switch(subject, cases, _use(otherwise))


def _compare(
    subject: Subject, rest: _Subjects, rows: list[_Row], otherwise: Retry | None
) -> Compare:
    chosen: dict[Scalar, list[_Row]] = {}
    for row in rows:
        pattern = _take(subject, row)
        assert isinstance(pattern, Equal)
        chosen.setdefault(pattern.value, []).append(row)
    subject.uses += len(chosen) + (otherwise is None)
    cases = [(value, _plan(rest, fitting, otherwise)) for value, fitting in chosen.items()]
    return Compare(subject, cases, _use(otherwise))


def _use(retry: Retry | None) -> Retry | None:
    if retry:
        retry.uses += 1
    return retry


def _fields(constructor: Constructor) -> list[Subject]:
    shape, subjects = shapes.of_name(constructor), []
    while shape.parameter:
        subjects.append(Subject(shape.parameter.shape))
        shape = shape.after()
    return subjects[constructor.data.parameters :]
