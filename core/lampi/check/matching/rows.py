"""The arms of a match as the rows of a table, with a column for each part that is left to test."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from lampi.check.matching import subjects
from lampi.check.patterns import WILDCARD, Anything, Pattern, Shaped
from lampi.check.semantics.context import Context
from lampi.check.semantics.reduction import REDUCIBLE, whnf
from lampi.check.semantics.values import Applied, Variable, head_of
from lampi.syntax import tree


@dataclass(frozen=True, slots=True)
class Row:
    """An arm, with a pattern for each column that is left and the names it has bound so far."""

    arm: tree.Arm
    patterns: list[Pattern]
    names: tuple[tuple[str, Variable], ...] = ()

    def having(self, place: int, subject: Variable, *patterns: Pattern) -> Row:
        """With the names of its pattern at `place` bound, and other patterns instead."""
        names = [(name, subject) for name in self.patterns[place].names]
        rest = [*self.patterns[:place], *patterns, *self.patterns[place + 1 :]]
        return Row(self.arm, rest, (*self.names, *names))

    def enter(self, context: Context, columns: list[Variable]) -> Context:
        """The context of its right side, once it has no test left."""
        for name, variable in self.names:
            context = context.alias(name, variable)
        for pattern, column in zip(self.patterns, columns, strict=True):
            for name in pattern.names:
                context = context.alias(name, column)
        return context

    def next_test(self, context: Context, columns: list[Variable]) -> int | None:
        """The leftmost part that it looks at. One whose type is stuck waits for the other tests."""
        places = [at for at, each in enumerate(self.patterns) if not isinstance(each, Anything)]
        for place in places:
            if type(head_of(whnf(context.state, columns[place].type))) not in REDUCIBLE:
                return place
        return places[0] if places else None


@dataclass(frozen=True, slots=True)
class Test:
    """Some rows, sorted by what they want in the column at `place`."""

    columns: list[Variable]
    place: int
    type: Applied
    chosen: dict[Any, list[tuple[Row, list[Pattern] | None]]]  # by constructor, or by literal
    others: list[tuple[Row, list[Pattern] | None]]  # those that take anything, so have no fields

    @property
    def subject(self) -> Variable:
        return self.columns[self.place]

    def columns_with(self, fields: list[Variable]) -> list[Variable]:
        return [*self.columns[: self.place], *fields, *self.columns[self.place + 1 :]]

    def rows(self, key: object, count: int = 0) -> list[Row]:
        """The rows for one outcome, with patterns for `count` fields in place of the one tested."""
        return [
            row.having(self.place, self.subject, *(fields or [WILDCARD] * count))
            for row, fields in self.chosen.get(key, self.others)
        ]


def sort(context: Context, columns: list[Variable], rows: list[Row], place: int) -> Test:
    subject = columns[place]
    type = subjects.subject_type(context, subject, [row.patterns[place] for row in rows])
    test = Test(columns, place, type, {}, [])
    for row in rows:
        pattern = subjects.fit(context, row.patterns[place], type, subject.type)
        if isinstance(pattern, Anything):
            for fitting in *test.chosen.values(), test.others:
                fitting.append((row, None))
            continue
        key = pattern.constructor if isinstance(pattern, Shaped) else pattern.value
        if key not in test.chosen:
            test.chosen[key] = test.others.copy()
        test.chosen[key].append((row, pattern.fields() if isinstance(pattern, Shaped) else None))
    return test
