"""All that changes while one declaration or expression is checked."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Protocol

from lampi.check.scope import Note, Scope
from lampi.check.semantics.environment import EMPTY, Env, drop, is_prefix, latest, lookup, size
from lampi.check.semantics.values import Applied, Meta, Value, Variable
from lampi.errors import LampiError, Span
from lampi.limits import Limits
from lampi.syntax.free_names import FreeNames
from lampi.terms.core import Constructor, DataType, Term

if TYPE_CHECKING:
    from lampi.check.semantics.context import Context


class OutOfFuel(Exception):
    """Evaluation in a type went on for too long."""


class Equations(Protocol):
    def rewrite(self, state: State, stuck: Applied) -> Value | None:
        """What the enclosing matches say that a stuck value is."""

    def sides(self) -> list[tuple[Value, Value]]:
        """The equations, the oldest first."""


@dataclass(slots=True, eq=False)
class Facts:
    """What the enclosing matches have found out."""

    values: Env = EMPTY  # pairs of a variable and its value
    equations: Equations | None = None  # about anything else
    eta: bool = False  # whether a match on a pair goes on with the halves of what is stuck
    excluded: frozenset[tuple[Variable, Constructor]] = frozenset()  # by the arms above a `_`
    absurd: bool = False  # whether they contradict each other, so that no value can get here
    # The same without the equations, once it has been needed.
    plain: Facts | None = field(default=None, init=False)


class Problem:
    """Work that waits for a hole to be solved."""

    __slots__ = ("done", "facts")
    is_default = False  # Defaults are taken only when no guess helps.

    def __init__(self, state: State) -> None:
        self.facts = state.facts
        self.done = False

    def retry(self) -> None:
        """Go on, now that a hole that it waited for is solved."""
        raise NotImplementedError

    def insist(self) -> bool:
        """Go on by a guess or a default, since nothing more will be learned. Did that work?"""
        return False

    def preview(self) -> Term | None:
        """How the term that waits for this is to be shown in a message."""
        return None

    def failure(self) -> LampiError | None:
        """The error for having been left unsolved, unless a goal excuses that."""
        raise NotImplementedError


@dataclass(slots=True, eq=False)
class State:
    scope: Scope
    limits: Limits
    span: Span  # what is being checked now
    fuel: int
    facts: Facts = field(default_factory=Facts)
    rewriting: set[tuple[Equations, Applied]] = field(default_factory=set)  # being tried just now

    # `trail` lists the solved holes in order, so that `undo` can open them again. `version` counts
    # the changes to holes. What was unfolded before the version `retracted` may be wrong.
    trail: list[Meta] = field(default_factory=list)
    doubtful: dict[Meta, None] = field(default_factory=dict)  # for `rechecking` to look at
    version: int = 0
    retracted: int = 0

    problems: list[Problem] = field(default_factory=list)
    ready: list[Problem] = field(default_factory=list)  # those whose hole has just been solved
    implicits: list[Meta] = field(default_factory=list)  # the holes for arguments that are no types

    # Comparing the arguments of two calls may be in vain. This much fuel has gone that way.
    wasted: int = 0
    unequal: set[tuple[tuple[Value, ...], tuple[Value, ...]]] = field(default_factory=set)

    # The names being declared, with their types; and the values of names, as they are needed.
    declaring: dict[str, tuple[Term, Value]] = field(default_factory=dict)
    values: dict[Term, Value] = field(default_factory=dict)
    used: set[Term] = field(default_factory=set)  # those being declared that are mentioned
    mentioned: dict[Term, None] = field(default_factory=dict)  # and the earlier names that are
    unfinished: set[Term] = field(default_factory=set)  # those whose types may still hold holes

    constrained: bool = False  # whether any context has bound a dictionary
    local_names: set[str] = field(default_factory=set)  # every name that any context has bound
    # The goals and holes that the user wrote, each with what was in scope and known there.
    written: list[tuple[Meta, Context, Facts]] = field(default_factory=list)
    free_names: FreeNames = field(default_factory=FreeNames)
    reached: set[object] = field(default_factory=set)  # the arms that some case leads to
    afterwards: list[Callable[[], None]] = field(default_factory=list)  # checks of unreached arms
    notes: list[Note] = field(default_factory=list)

    # The values of variables that `_indexed` holds, which follows `facts.values` on demand.
    _indexed: Env = EMPTY
    _refined: dict[Variable, Value] = field(default_factory=dict)

    def meaning(self, variable: Variable) -> Value | None:
        """The value that an enclosing match, or else a `let`, gives to a variable."""
        wanted = self.facts.values
        if self._indexed is not wanted:
            while not is_prefix(self._indexed, wanted):
                del self._refined[lookup(self._indexed, 0)[0]]
                self._indexed = drop(self._indexed, 1)
            self._refined.update(latest(wanted, size(wanted) - size(self._indexed)))
            self._indexed = wanted
        return self._refined.get(variable, variable.value)

    def is_refined(self, variable: Variable) -> bool:
        return self.meaning(variable) is not variable.value

    def constructor(self, name: str) -> Constructor | None:
        """The constructor that a name in a pattern means, if any."""
        if own := self.declaring.get(name):
            return own[0] if isinstance(own[0], Constructor) else None
        return self.scope.constructor(name)

    def namesake(self, constructor: Constructor, data: object) -> Constructor | None:
        """The constructor of the same name in another data type, if that type is in scope."""
        if not isinstance(data, DataType):
            return None
        own, entry = self.declaring.get(data.name), self.scope.lookup(data.name)
        meaning = own[0] if own else entry and entry.term
        in_scope = data in (meaning, getattr(meaning, "data", None))
        return next((c for c in data.constructors if in_scope and c.name == constructor.name), None)

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """Work that leaves no trace if it ends in an error."""
        mark, facts, waiting = len(self.trail), self.facts, [p for p in self.problems if not p.done]
        logs: list[list[Any]] = [self.problems, self.written, self.afterwards, self.notes]
        sizes = [len(log) for log in logs]
        try:
            yield
        except LampiError:
            self.undo(mark)
            for problem in self.problems:
                problem.done = problem not in waiting
            for log, kept in zip(logs, sizes, strict=True):
                del log[kept:]
            self.facts, self.ready = facts, []
            raise

    def spend(self, fuel: int = 1) -> None:
        self.fuel -= fuel
        if self.fuel < 0:
            raise OutOfFuel

    @contextmanager
    def budget(self, fuel: int) -> Iterator[None]:
        """Give optional work some fuel of its own."""
        before, self.fuel = self.fuel, fuel
        try:
            yield
        finally:
            self.fuel = before

    @contextmanager
    def assuming(self, facts: Facts) -> Iterator[None]:
        before, self.facts = self.facts, facts
        try:
            yield
        finally:
            self.facts = before

    def assign(self, meta: Meta, solution: Term, value: Value | None = None) -> None:
        """Solve a hole. `value`, if given, is what the solution means in the hole's own context."""
        meta.solution = solution
        if value is not None:
            own = meta.reference.head
            own.solution, own.value = solution, value
        self.trail.append(meta)
        self.version += 1
        self.ready += meta.waiting

    def define(self, name: Term | Variable, value: Value) -> None:
        """Let a recursive name unfold, now that its value is checked."""
        if isinstance(name, Variable):
            name.value = value
        else:
            self.values[name] = value
        self.version += 1

    def undo(self, mark: int) -> None:
        """Open the holes that were solved since the trail had the length `mark`."""
        if len(self.trail) > mark:
            for meta in self.trail[mark:]:
                meta.solution = None
            del self.trail[mark:]
            self.retracted = self.version = self.version + 1
