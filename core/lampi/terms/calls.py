"""Which call of a recursive function a `match` stands for, so that a stuck one can be folded back.

With `n` assumed, `n + 2` unfolds to `match n with | Zero => 2 | Succ k => Succ (k + 2)`. That says
no more than the call did, and a function that recurses would only show itself again.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from lampi.terms import reach
from lampi.terms.core import HOLE, App, Constructor, Definition, Lam, Let, LetRec, Match, Term, Var
from lampi.terms.known import construct
from lampi.terms.polymorphic import shared_value
from lampi.terms.traverse import free_in_branches, subterms

# For each variable that an enclosing match took apart, its constructor and its first field's level.
_Patterns = Mapping[int, tuple[Constructor, int]]


def calls_in(program: Term) -> dict[Term, Term]:
    """The call that equals each match, where there is one. It lies under one binder more than
    the match does, which stands for the scrutinee, and uses no variable that the branches do not.
    """
    definitions = [each for each in reach.everything(program) if isinstance(each, Definition)]
    values = {each: shared_value(each) for each in definitions if each.value is not None}
    found = [pair for each in values if each.group for pair in _calls(each, values[each], 0)]
    for node in {node for term in (program, *values.values()) for node in subterms(term)}:
        if isinstance(node, LetRec):
            for level, binding in enumerate(node.bindings):
                found += _calls(level, binding.value, len(node.bindings))
    calls: dict[Match, Term | None] = {}
    for match, call in found:
        calls[match] = None if match in calls else call  # one node in two places is no one call
    return {match: call for match, call in calls.items() if call}


def _calls(
    function: Definition | int, body: Term, depth: int
) -> Iterator[tuple[Match, Term | None]]:
    """Of the matches that give a function's result. A local function is given by its level."""
    parameters: dict[int, bool] = {}  # by level, whether each is implicit
    while isinstance(body, Lam) and not body.pi:
        parameters[depth] = body.implicit
        body, depth = body.body, depth + 1
    todo: list[tuple[Term, int, _Patterns]] = [(body, depth, {})] if parameters else []
    seen: set[Term] = set()
    while todo:
        term, depth, patterns = todo.pop()
        if isinstance(term, Let | LetRec):
            count = len(term.bindings) if isinstance(term, LetRec) else 1
            todo.append((term.body, depth + count, patterns))
        elif isinstance(term, Match):
            place = _Place(term, depth, patterns)
            head = place.value(function) if isinstance(function, int) else function
            yield term, place.applied(head, parameters)
            todo += [] if term in seen else place.branches()
            seen.add(term)


@dataclass(frozen=True, slots=True)
class _Place:
    """A match, with what is known there of the variables around it."""

    match: Match
    depth: int
    patterns: _Patterns

    @property
    def inspected(self) -> int | None:
        scrutinee = self.match.scrutinee
        return self.depth - 1 - scrutinee.index if isinstance(scrutinee, Var) else None

    def branches(self) -> Iterator[tuple[Term, int, _Patterns]]:
        for branch in self.match.branches:
            patterns = dict(self.patterns)
            if self.inspected is not None:
                patterns[self.inspected] = branch.constructor, self.depth
            yield branch.body, self.depth + len(branch.names), patterns
        if self.match.default:
            yield self.match.default, self.depth, self.patterns

    def value(self, level: int) -> Term | None:
        """None if the match has let go of the variable, and it cannot be put together again."""
        if self.depth - 1 - level in free_in_branches(self.match):
            return Var(self.depth - level)
        if level == self.inspected:
            return Var(0)
        if level in self.patterns:
            constructor, first = self.patterns[level]
            return self.applied(construct(constructor), dict(enumerate(constructor.fields, first)))
        return None

    def applied(self, head: Term | None, variables: Mapping[int, bool]) -> Term | None:
        for level, implicit in variables.items():
            argument = self.value(level) or (HOLE if implicit else None)
            head = head and argument and App(head, argument, implicit)
        return head
