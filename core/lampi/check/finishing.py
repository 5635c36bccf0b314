"""The last pass over a term: solutions replace their holes, and only core terms remain.

What was shared stays shared, so the result is as small as the solutions were.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from lampi.check.environment import EMPTY, Env, drop, extend, lookup
from lampi.check.values import ATOMS, Meta, Moved, Role, var
from lampi.terms.core import App, Definition, Hole, Lam, Term, Var
from lampi.terms.traverse import children, with_children


class Holes:
    """Gives each open hole a name of its own."""

    def __init__(self) -> None:
        self.terms: dict[Meta, Term] = {}
        self._counts: dict[str, int] = {}
        self._taken: set[str] = set()

    def term(self, meta: Meta) -> Term:
        if meta not in self.terms:
            self.terms[meta] = Hole(meta.name if meta.role is Role.GOAL else self._name(meta))
        return self.terms[meta]

    def _name(self, meta: Meta) -> str:
        stem = meta.name if meta.name not in ("", "_") else ""
        while True:
            count = self._counts[stem] = self._counts.get(stem, -1) + 1
            name = f"{stem}{count or ''}" if stem else letter("tuvwabcd", count)
            if name not in self._taken:
                self._taken.add(name)
                return name


def letter(letters: str, count: int) -> str:
    """The letters in turn, and then the same again with numbers."""
    rounds, place = divmod(count, len(letters))
    return f"{letters[place]}{rounds or ''}"


class Finisher:
    """`parameters` are the holes that become the outermost binders. Each definition in `passed`
    is given its holes as implicit arguments wherever it occurs.

    An environment here holds, for each variable, its level in the result, or else the term that
    replaces it together with that term's environment.
    """

    def __init__(
        self,
        holes: Holes,
        parameters: Sequence[Meta] = (),
        passed: Mapping[Definition, Sequence[Meta]] | None = None,
    ) -> None:
        self._holes = holes
        self._levels = {meta: level for level, meta in enumerate(parameters)}
        self._passed = passed or {}
        self.mentioned: dict[Definition, None] = {}  # those of `passed` that have occurred
        self._lowest = 0  # the outermost level mentioned by the term that is being finished
        self._closed: dict[Term, Term] = {}
        self._open: dict[tuple[Term, int, int], tuple[Term, int, Env]] = {}

    def finish(self, term: Term, size: int = 0, parameters: int | None = None) -> Term:
        """A term from a context of `size` names, under all the parameters or the first few."""
        outside = len(self._levels) if parameters is None else parameters
        return self._term(term, _bind(EMPTY, outside, size), outside + size)

    def _term(self, term: Any, env: Env, depth: int) -> Term:
        kind = type(term)
        if kind is Var:
            return self._variable(lookup(env, term.index), depth)
        if kind in ATOMS:
            if term in self._passed:
                self.mentioned[term] = None
                for meta in self._passed[term]:
                    term = App(term, self._hole(meta, depth), implicit=True)
            return term  # type: ignore[no-any-return]
        if kind is Meta:
            return (
                self._term(term.solution, env, depth) if term.solution else self._hole(term, depth)
            )
        if kind is Moved:
            return self._term(term.term, _move(term, env), depth)
        return self._closed.get(term) or self._shared(term, env, depth)

    def _variable(self, entry: int | tuple[Term, Env], depth: int) -> Term:
        if isinstance(entry, int):
            if entry < self._lowest:
                self._lowest = entry
            return var(depth - 1 - entry)
        result = self._term(entry[0], entry[1], depth)
        self._lowest = -1
        return result

    def _hole(self, meta: Meta, depth: int) -> Term:
        if meta in self._levels:
            return self._variable(self._levels[meta], depth)
        return self._holes.term(meta)

    def _shared(self, term: Term, env: Env, depth: int) -> Term:
        outer, key = self._lowest, (term, id(env), depth)
        if known := self._open.get(key):
            result, self._lowest, _ = known
        else:
            self._lowest = depth
            result = self._compound(term, env, depth)
            if self._lowest >= depth:
                self._closed[term] = result
            else:
                self._open[key] = result, self._lowest, env  # Holding `env` keeps its id its own.
        if outer < self._lowest:
            self._lowest = outer
        return result

    def _compound(self, term: Term, env: Env, depth: int) -> Term:
        if type(term) is App:
            return self._application(term, env, depth)
        if type(term) is Lam:
            annotation = term.annotation and self._term(term.annotation, env, depth)
            body = self._term(term.body, extend(env, depth), depth + 1)
            return Lam(term.name, annotation, body, term.implicit, term.pi)
        parts = []
        for child, binders in children(term):
            parts.append(self._term(child, _bind(env, depth, binders), depth + binders))
        return with_children(term, parts)

    def _application(self, term: Any, env: Env, depth: int) -> Term:
        """A hole that was solved by a λ takes its arguments here, and leaves no redex."""
        pending: list[tuple[App, Env]] = []
        solved = False
        while True:
            if type(term) is App:
                pending.append((term, env))
                term = term.function
            elif type(term) is Moved:
                term, env = term.term, _move(term, env)
            elif type(term) is Meta and term.solution:
                term, solved = term.solution, True
            elif type(term) is Lam and solved and pending:
                application, outer = pending.pop()
                term, env = term.body, extend(env, (application.argument, outer))
            else:
                break
        result = self._term(term, env, depth)
        for application, outer in reversed(pending):
            argument = self._term(application.argument, outer, depth)
            result = App(result, argument, application.implicit)
        return result


def _bind(env: Env, depth: int, count: int) -> Env:
    for level in range(depth, depth + count):
        env = extend(env, level)
    return env


def _move(moved: Moved, env: Env) -> Env:
    inner = drop(env, moved.dropped)
    for value in moved.values:
        inner = extend(inner, lookup(env, value.index) if type(value) is Var else (value, env))
    return inner
