"""The last pass over a term: solutions replace their holes, and only core terms remain.

What was shared stays shared, so the result is about as small as the solutions were.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from lampi.check.semantics.environment import EMPTY, Env, drop, extend, lookup
from lampi.check.semantics.values import ATOMS, Meta, Moved, Role, Shared, TypeReference, var
from lampi.terms import classes
from lampi.terms.core import TYPE, App, Definition, Hole, Lam, Match, Term, Var, VarT, apply
from lampi.terms.traverse import children, free_indices, rename, with_children

# An open term has other indices at each depth, so it cannot be shared between depths. One that
# took more than this many nodes to make, at more than this many depths, is closed by λs and then
# applied wherever it is needed. That keeps `id id … id` linear at a type that is a variable.
_COSTLY = 24
_OFTEN = 8


class Holes:
    """Gives each open hole a name of its own."""

    def __init__(self) -> None:
        self.terms: dict[Meta, Term] = {}
        self._counts: dict[str, int] = {}
        self._taken: set[str] = set()

    def term(self, meta: Meta) -> Term:
        if meta not in self.terms:
            name = meta.name if meta.role is Role.GOAL else self._name(meta)
            any_type = meta.role is Role.INFERRED and getattr(meta.type, "head", None) is TYPE
            self.terms[meta] = Hole(name, meta.span, any_type)
        return self.terms[meta]

    def _name(self, meta: Meta) -> str:
        stem = meta.name if meta.name != "_" else ""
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


@dataclass(slots=True)
class _Open:
    """The results for a term that mentions variables, in one environment."""

    env: Env  # held so that its id, which is part of the key, stays its own
    lowest: int
    at_depth: dict[int, Term]
    lifted: tuple[Term, list[int]] | None = None  # a closed function, and the levels it takes


class Finisher:
    """`levels` tells which holes have become binders. Each definition in `passed` is given its
    holes as implicit arguments wherever it occurs. With `references`, `'x` is kept as it is.

    An environment here holds, for each variable, its level in the result, or else the term that
    replaces it together with that term's environment.
    """

    def __init__(
        self,
        holes: Holes,
        levels: Mapping[Meta, int] | None = None,
        passed: Mapping[Definition, Sequence[Meta]] | None = None,
        references: bool = False,
    ) -> None:
        self._holes = holes
        self._levels = levels or {}
        self._passed = passed or {}
        self._references = references
        self.mentioned: dict[Definition, None] = {}  # those of `passed` that have occurred
        self._lowest = 0  # the outermost level mentioned by the term that is being finished
        self._made = 0
        self._closed: dict[Term, Term] = {}
        self._open: dict[tuple[Term, int], _Open] = {}

    def finish(self, term: Term, size: int = 0) -> Term:
        """A term from a context of `size` names."""
        return self.term(term, _bind(EMPTY, 0, size), size)

    def term(self, term: Any, env: Env, depth: int) -> Term:
        kind = type(term)
        if kind is Var:
            return self._variable(lookup(env, term.index), depth)
        if kind in ATOMS:
            return self._recursive(term, depth) if term in self._passed else term
        if kind is Meta:
            return (
                self.term(term.solution, env, depth) if term.solution else self._hole(term, depth)
            )
        if kind is Moved:
            return self.term(term.term, _move(term, env), depth)
        if kind is Shared:
            return term.term if term.closed else self.term(term.term, env, depth)
        if kind is TypeReference:
            return self._reference(term, env, depth)
        return self._closed.get(term) or self._shared(term, env, depth)

    def _variable(self, entry: int | tuple[Term, Env], depth: int) -> Term:
        if isinstance(entry, int):
            if entry < self._lowest:
                self._lowest = entry
            return var(depth - 1 - entry)
        result = self.term(entry[0], entry[1], depth)
        self._lowest = -1  # Even if it is closed, the result is for this environment alone.
        return result

    def _hole(self, meta: Meta, depth: int) -> Term:
        if meta in self._levels:
            return self._variable(self._levels[meta], depth)
        return self._holes.term(meta)

    def _recursive(self, definition: Definition, depth: int) -> Term:
        self.mentioned[definition] = None
        holes = [self._hole(meta, depth) for meta in self._passed[definition]]
        return apply(definition, *holes, implicit=True)

    def _reference(self, reference: TypeReference, env: Env, depth: int) -> Term:
        level = lookup(env, reference.index)
        if not (self._references and isinstance(level, int)):
            return self.term(reference.type, env, depth)
        self._lowest = min(self._lowest, level)
        return VarT(depth - 1 - level)

    def _shared(self, term: Term, env: Env, depth: int) -> Term:
        outer, made = self._lowest, self._made
        known = self._open.get((term, id(env)))
        if known and (result := known.at_depth.get(depth) or _applied(known, depth)):
            self._lowest = min(outer, known.lowest)
            return result
        self._lowest = depth
        self._made += 1
        result = self._compound(term, env, depth)
        if self._lowest >= depth:
            self._closed[term] = result
        elif known is None:
            self._open[term, id(env)] = _Open(env, self._lowest, {depth: result})
        elif self._made - made > _COSTLY and len(known.at_depth) >= _OFTEN:
            known.lifted, self._made = _lift(result, depth), made
            result = _applied(known, depth) or result
        else:
            known.at_depth[depth] = result
        if outer < self._lowest:
            self._lowest = outer
        return result

    def _compound(self, term: Term, env: Env, depth: int) -> Term:
        if type(term) is App:
            return self._application(term, env, depth)
        if type(term) is Lam:
            annotation = term.annotation and self.term(term.annotation, env, depth)
            body = self.term(term.body, extend(env, depth), depth + 1)
            return Lam(term.name, annotation, body, term.implicit, term.pi, term.clause)
        parts, envs = [], {0: env}
        for child, binders in children(term):
            if binders not in envs:
                envs[binders] = _bind(env, depth, binders)
            parts.append(self.term(child, envs[binders], depth + binders))
        result = with_children(term, parts)
        return classes.resolved(result) if type(result) is Match else result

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
        result = self.term(term, env, depth)
        is_method = type(term) is Definition and term.is_method
        for application, outer in reversed(pending):
            argument = self.term(application.argument, outer, depth)
            result = App(result, argument, application.implicit)
            if is_method and application.implicit:
                result = classes.resolved(result)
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


def _lift(term: Term, depth: int) -> tuple[Term, list[int]]:
    indices = sorted(free_indices(term))
    function = rename(term, indices.index)
    for _ in indices:
        function = Lam("x", None, function)
    return function, [depth - 1 - index for index in reversed(indices)]


def _applied(known: _Open, depth: int) -> Term | None:
    if known.lifted is None:
        return None
    function, levels = known.lifted
    return apply(function, *[var(depth - 1 - level) for level in levels])
