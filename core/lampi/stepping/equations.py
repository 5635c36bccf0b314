"""A function's text read as equations: which matches choose between them, and what each says.

An equation is told as it was written, from its `Clause`. Where there is none, as for a stored
term, it is put together from the patterns on the way to it.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from lampi.printing import render, show
from lampi.terms.classes import selection
from lampi.terms.core import (
    FALLBACK,
    HOLE,
    App,
    Branch,
    Clause,
    Definition,
    Lam,
    Let,
    LetRec,
    Match,
    Term,
    Var,
    apply,
)
from lampi.terms.known import TRUE, construct
from lampi.terms.notation import is_symbol
from lampi.terms.traverse import free_indices

_WIDTH = 200


@dataclass(frozen=True)
class Choice:
    """A place on the way from a function's parameters to one of its right sides."""

    name: str
    term: Term
    parameters: tuple[bool, ...] = ()  # whether each is implicit
    names: tuple[str, ...] = ()  # of the variables so far, by level
    values: tuple[Term | None, ...] = ()  # what a `let` binds each to
    patterns: tuple[tuple[int, Branch, int], ...] = ()  # a level, its case, its first field's level
    clause: Clause | None = None
    guard: str = ""  # the last test, where no clause tells it
    guarded: bool = False  # any test that leads to a right side counts as a guard

    @classmethod
    def of(cls, name: str, value: Term, *, guarded: bool = False) -> Choice:
        lams: list[Lam] = []
        while isinstance(value, Lam) and not value.pi and not (lams and lams[-1].clause):
            lams.append(value)
            value = value.body
        return cls(
            name,
            value,
            tuple(each.implicit for each in lams),
            tuple(each.name for each in lams),
            (None,) * len(lams),
            clause=_named(lams[-1].clause) if lams else None,
            guarded=guarded,
        )

    @cached_property
    def test(self) -> Match | None:
        """The match that comes next, unless the equation is chosen."""
        inner = self._inside
        term = inner.term
        if not isinstance(term, Match) or not (term.branches or term.default):
            return None
        if inner._subject is not None or (self.clause is None and _has_clause(term)):
            return term
        if term.style not in ("if", "match") or (self.clause and self.clause.guard):
            return None
        if term.style == "match":
            return term if self.guarded and not selection(term) else None
        splits = self.clause is None and any(each._subject is not None for each in inner._after)
        return term if self.guarded or splits else None

    @property
    def cases(self) -> list[Choice]:
        """What follows each branch of the test, and then its default."""
        return self._inside._after

    @cached_property
    def is_guard(self) -> bool:
        """Whether the test is more than a look at an argument."""
        test = self.test
        if test is None or self._inside._subject is not None:
            return False
        return test.style == "match" or self.condition is not None

    @cached_property
    def condition(self) -> str | None:
        """The text of the test, if it is a guard and not part of a pattern."""
        test = self.test
        if test is None or test.style != "if":
            return None
        if clause := _named(test.branches[0].clause):
            return clause.guard.text if clause.guard else None
        if self.clause is None and _has_clause(test):
            return None
        return self.question

    @cached_property
    def question(self) -> str:
        """What the test looks at, in the function's own names."""
        assert self.test is not None
        return show(self.test.scrutinee, self._inside.names, width=_WIDTH)

    @property
    def argument(self) -> int | None:
        """The place, among the explicit arguments, of the one that the test takes apart."""
        level = self._inside._subject
        is_explicit = level is not None and self.parameters[level : level + 1] == (False,)
        return self.parameters[:level].count(False) if is_explicit else None

    @cached_property
    def rank(self) -> int | None:
        """Which of the parameters of its type the test takes apart, from 1; or 0 if it is the only
        one. None if it takes apart a part of one."""
        test, level, count = self.test, self._inside._subject, len(self.parameters)
        assert test is not None
        if level is None or level >= count:
            return 0 if level is None else None
        data = test.branches[0].constructor.data
        tested = {
            each
            for choice in self._ahead()
            for each, branch, _ in choice.patterns
            if each < count and branch.constructor.data is data
        }
        return sorted(tested).index(level) + 1 if len(tested) > 1 else 0

    @cached_property
    def equation(self) -> str:
        if self.clause and self.clause.name == self.name:
            return str(self.clause)
        guard = f" | {self.guard}" if self.guard else ""
        right = render(self.term, self.names, width=_WIDTH, equations=True).text
        if self.name == "λ":
            return f"λ{self._left().removeprefix('λ ')}. {right}"
        return f"{self._left()}{guard} = {right}"

    @property
    def whole(self) -> str:
        """For a function that is replaced by all of its text."""
        return f"the definition of {self.name}" if self.test and self.parameters else self.equation

    def equations(self) -> list[str]:
        """All those that lie ahead."""
        return list(dict.fromkeys(each.equation for each in self._ahead() if not each.test))

    def _ahead(self) -> Iterator[Choice]:
        """What follows each test from here on. Many ways may lead to one, and it is taken once."""
        todo, seen = [self], set[Match]()
        while todo:
            yield (choice := todo.pop())
            if choice.test and choice.test not in seen:
                seen.add(choice.test)
                todo += reversed(choice.cases)

    @cached_property
    def _inside(self) -> Choice:
        """Past the `let`s of a `where`, and on to the later clauses if a `let` holds them."""
        term, names, values = self.term, self.names, self.values
        while True:
            if isinstance(term, Let):
                names, values, term = (*names, term.name), (*values, term.value), term.body
            elif isinstance(term, LetRec):
                names += tuple(each.name for each in term.bindings)
                values, term = values + (HOLE,) * len(term.bindings), term.body
            elif self.clause is None and (level := _fallback(term, names, values)) is not None:
                term, names, values = values[level] or HOLE, names[:level], values[:level]
            else:
                return replace(self, term=term, names=names, values=values)

    @property
    def _subject(self) -> int | None:
        """The level of the parameter, or the part of one, that a match here takes apart."""
        term = self.term
        styles = ("match", "if") if self.guarded else ("match",)
        if isinstance(term, Match) and term.style in styles and isinstance(term.scrutinee, Var):
            level = len(self.names) - 1 - term.scrutinee.index
            is_new = all(level != each for each, _, _ in self.patterns)
            if level >= 0 and self.values[level] is None and is_new:
                return level
        return None

    @cached_property
    def _after(self) -> list[Choice]:
        term = self.term
        assert isinstance(term, Match)
        cases = [self._case(term, branch) for branch in term.branches]
        if term.default:
            rest = replace(self, term=term.default, clause=_named(term.clause))
            if self._subject is None:
                rest = replace(rest, guard=self.guard or "otherwise")
            cases.append(rest)
        return cases

    def _case(self, test: Match, branch: Branch) -> Choice:
        guard, patterns = self.guard, self.patterns
        if (level := self._subject) is not None:
            patterns += ((level, branch, len(self.names)),)
            guard = guard.removeprefix("otherwise")
        else:
            condition = show(test.scrutinee, self.names, width=_WIDTH)
            holds = [guard] if guard not in ("", "otherwise") else []
            if test.style == "match":
                found = apply(construct(branch.constructor), *map(Definition, branch.names))
                holds.append(f"{show(found)} <- {condition}")
            elif branch.constructor is TRUE:
                holds.append(condition)
            guard = ", ".join(holds) or "otherwise"
        outer = [
            f"{each}'" if each in branch.names and each != "_" else each for each in self.names
        ]
        return replace(
            self,
            term=branch.body,
            names=(*outer, *branch.names),
            values=self.values + (None,) * len(branch.names),
            patterns=patterns,
            clause=_named(branch.clause),
            guard=guard,
        )

    def _left(self) -> str:
        name = f"({self.name})" if is_symbol(self.name) and self.arity != 2 else self.name
        return show(apply(Definition(name), *self._patterns(0, self.parameters)), self.names)

    @property
    def arity(self) -> int:
        return self.parameters.count(False)

    def _patterns(self, first: int, implicits: Sequence[bool]) -> Iterator[Term]:
        known = {level: (branch, field) for level, branch, field in self.patterns}
        for level in (at for at, implicit in enumerate(implicits, first) if not implicit):
            pattern: Term = Definition(self.names[level])
            if level in known:
                branch, field = known[level]
                pattern = construct(branch.constructor)
                for part in self._patterns(field, branch.constructor.fields):
                    pattern = App(pattern, part)
                if len(self.names) - 1 - level in free_indices(self.term):
                    text = show(App(HOLE, pattern)).removeprefix("? ")  # in brackets, if need be
                    pattern = Definition(f"{self.names[level]}@{text}")
            yield pattern


def _named(clause: Clause | None) -> Clause | None:
    """An arm of a match that stands anywhere else is no equation."""
    return clause if clause and clause.name else None


def _fallback(term: Term, names: Sequence[str], values: Sequence[Term | None]) -> int | None:
    """The level of the `let` that the elaborators make for clauses which several tests lead to."""
    if isinstance(term, Var) and term.index < len(names):
        level = len(names) - 1 - term.index
        if names[level] == FALLBACK and values[level] is not None:
            return level
    return None


def _has_clause(test: Match) -> bool:
    todo: list[Term | None] = [test]
    while todo:
        term = todo.pop()
        if isinstance(term, Let | LetRec):
            todo.append(term.body)
        elif isinstance(term, Match):
            if _named(term.clause) or any(_named(each.clause) for each in term.branches):
                return True
            todo += [term.default, *(each.body for each in term.branches)]
    return False
