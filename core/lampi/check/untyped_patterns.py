"""Nested patterns as a plan of flat tests, with no types to go by.

The plan is a backtracking automaton: each arm has one place in it, so its size is that of the
patterns. A test that is repeated after a failure finds its subject already evaluated.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import groupby

from lampi.check import untyped_shapes as shapes
from lampi.check.scope import Scope
from lampi.check.untyped_shapes import Parameter, Shape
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


@dataclass(frozen=True, slots=True)
class _Shaped:
    """A constructor with a pattern for every field."""

    constructor: Constructor
    fields: list[_Pattern]


@dataclass(frozen=True, slots=True)
class _Variable:
    name: str


_Pattern = _Shaped | _Variable | tree.Literal
_ANYTHING = _Variable("_")


@dataclass(slots=True)
class _Row:
    """An arm, part of the way through. Its next pattern is the last, as is the next subject."""

    arm: tree.Arm
    patterns: list[_Pattern]
    names: list[tuple[str, Subject]] = field(default_factory=list)


# The subjects that are left, as a linked list, so that the cases of a switch can share them.
_Subjects = tuple[Subject, "_Subjects"] | None


def plan(subjects: list[Subject], arms: tuple[tree.Arm, ...], scope: Scope) -> Plan:
    if not arms:
        subjects[0].uses += 1
        return Switch(subjects[0], [], None)
    rows = []
    for arm in arms:
        resolver = _Resolver(scope)
        rows.append(_Row(arm, [resolver.resolve(each) for each in arm.patterns][::-1]))
    return _plan(_before(subjects, None), rows, None)


def _before(first: list[Subject], rest: _Subjects) -> _Subjects:
    for subject in reversed(first):
        rest = subject, rest
    return rest


def _plan(subjects: _Subjects, rows: list[_Row], otherwise: Retry | None) -> Plan:
    """Split the rows into runs that test the first subject alike, and try each run in turn."""
    if subjects is None:
        return Run(rows[0].arm, rows[0].names)
    runs = [list(run) for _, run in groupby(rows, _sort_of_test)]
    return _plan_runs(subjects[0], subjects[1], runs[::-1], otherwise)


def _sort_of_test(row: _Row) -> object:
    pattern = row.patterns[-1]
    return pattern.constructor.data if isinstance(pattern, _Shaped) else type(pattern)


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
    if isinstance(rows[0].patterns[-1], _Variable):
        for row in rows:
            _name(subject, row)
        return _plan(rest, rows, otherwise)
    if isinstance(rows[0].patterns[-1], _Shaped):
        return _switch(subject, rest, rows, otherwise)
    return _compare(subject, rest, rows, otherwise)


def _name(subject: Subject, row: _Row) -> None:
    variable = row.patterns.pop()
    assert isinstance(variable, _Variable)
    if variable.name != "_":
        row.names.append((variable.name, subject))
        subject.uses += 2  # The arm may use it any number of times.
        subject.name = subject.name or variable.name


def _switch(subject: Subject, rest: _Subjects, rows: list[_Row], otherwise: Retry | None) -> Switch:
    chosen: dict[Constructor, list[_Row]] = {}
    for row in rows:
        pattern = row.patterns.pop()
        assert isinstance(pattern, _Shaped)
        row.patterns += reversed(pattern.fields)
        chosen.setdefault(pattern.constructor, []).append(row)
    cases = []
    for constructor, fitting in chosen.items():
        fields = [Subject(each.shape) for each in _fields(constructor)]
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
        pattern = row.patterns.pop()
        assert isinstance(pattern, tree.Literal)
        chosen.setdefault(pattern.value, []).append(row)
    subject.uses += len(chosen) + (otherwise is None)
    cases = [(value, _plan(rest, fitting, otherwise)) for value, fitting in chosen.items()]
    return Compare(subject, cases, _use(otherwise))


def _use(retry: Retry | None) -> Retry | None:
    if retry:
        retry.uses += 1
    return retry


def _fields(constructor: Constructor) -> list[Parameter]:
    shape, parameters = shapes.of_name(constructor), []
    for _ in range(constructor.arity):
        assert shape.parameter is not None
        parameters.append(shape.parameter)
        shape = shape.after()
    return parameters[constructor.data.parameters :]


class _Resolver:
    """Tells the constructors from the variables in the patterns of one arm."""

    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self._bound: set[str] = set()

    def resolve(self, pattern: tree.Pattern) -> _Pattern:
        match pattern:
            case tree.Literal():
                return pattern
            case tree.NamePattern():
                constructor = self._scope.constructor(pattern.name)
                if constructor is None:
                    return self._variable(pattern)
                return _Shaped(constructor, self._arguments(constructor, pattern))
            case tree.TuplePattern():
                items = [self.resolve(item) for item in pattern.items]
                last = items.pop() if items else _Shaped(known.UNIT_VALUE, [])
                return _nest(known.PAIR_VALUE, items, last)
            case tree.ListPattern():
                items = [self.resolve(item) for item in pattern.items]
                last = self.resolve(pattern.tail) if pattern.tail else _Shaped(known.NIL, [])
                return _nest(known.CONS, items, last)

    def _variable(self, pattern: tree.NamePattern) -> _Variable:
        name = pattern.name
        if pattern.arguments:
            raise LampiError("scope", f"There is no constructor {name}.", pattern.span)
        if name != "_" and name in self._bound:
            raise LampiError("scope", f"This pattern binds {name} twice.", pattern.span)
        self._bound.add(name)
        return _Variable(name)

    def _arguments(self, constructor: Constructor, pattern: tree.NamePattern) -> list[_Pattern]:
        given = list(reversed(pattern.arguments))
        fields: list[_Pattern] = []
        for each in _fields(constructor):
            if (
                given
                and given[-1].implicit == each.implicit
                and given[-1].name in (None, each.name)
            ):
                fields.append(self.resolve(given.pop().pattern))
            elif each.implicit:
                fields.append(_ANYTHING)
        if given or len(fields) < len(constructor.fields):
            problem = f"This pattern does not fit the fields of {constructor.name}."
            form = [f"{{{each.name}}}" if each.implicit else "_" for each in _fields(constructor)]
            raise LampiError("type", problem, pattern.span, " ".join([constructor.name, *form]))
        return fields


def _nest(constructor: Constructor, items: list[_Pattern], last: _Pattern) -> _Pattern:
    for item in reversed(items):
        last = _Shaped(constructor, [item, last])
    return last
