"""Turning the holes that are left in the type of a name into implicit parameters.

They go in front, except that one whose own type mentions a written parameter goes after that.
"""

from __future__ import annotations

from collections.abc import Collection, Container, Mapping, Sequence
from dataclasses import dataclass

from lampi.check.expressions.bindings import Signature
from lampi.check.expressions.functions import Parameter, lambdas, pis
from lampi.check.semantics.context import Context
from lampi.check.semantics.environment import EMPTY, Env, drop, extend
from lampi.check.semantics.failures import Blocked, Escape
from lampi.check.semantics.finishing import Finisher, Holes, letter
from lampi.check.semantics.occurrences import open_holes, variables
from lampi.check.semantics.quotation import quote
from lampi.check.semantics.reduction import is_kind, whnf
from lampi.check.semantics.state import State
from lampi.check.semantics.values import NOTHING, Meta, Role, head_of, weaken
from lampi.terms import known
from lampi.terms.core import TYPE, Definition, Term
from lampi.terms.traverse import subterms


@dataclass(frozen=True, slots=True)
class _Added:
    """A hole as a parameter. It comes after `place` written ones, which its type lies under."""

    place: int
    type: Term


class Generalisation:
    def __init__(
        self, state: State, signature: Signature, recursive: bool = False, front: int = 0
    ) -> None:
        """A hole that the `front` parameters do not mention goes after all of those."""
        self._state, self._signature, self._front = state, signature, front
        # A recursive call is given the added parameters before all others, so they must be there.
        self._written = {} if recursive else dict.fromkeys(signature.inner.variables())
        self.added: dict[Meta, _Added] = {}

    def find_holes(self) -> None:
        """This may prune holes, even those found before."""
        self.added = {}
        front = pis(self._signature.parameters[: self._front], TYPE)
        for type, earliest in (front, 0), (self._signature.type, self._front):
            for meta in open_holes(self._state, type):
                self._add(meta, set(), earliest)
        self.added = dict(sorted(self.added.items(), key=lambda item: item[1].place))

    def _add(self, meta: Meta, seen: set[Meta], earliest: int) -> bool:
        """Add a hole after those that its type mentions. Was that possible?"""
        state, inner = self._state, self._signature.inner
        if meta in self.added or meta in seen or meta.role is Role.GOAL or meta.type is NOTHING:
            return meta in self.added
        seen.add(meta)
        mentioned = [each.level for each in variables(state, meta.type) if each in self._written]
        own_place = max([*mentioned, earliest - 1]) + 1
        try:
            type = quote(state, drop(inner.env, inner.size - own_place), meta.type)
        except (Escape, Blocked):
            return False
        place = own_place
        for needed in open_holes(state, type):
            if not self._add(needed, seen, earliest):
                return False
            place = max(place, self.added[needed].place)
        self.added[meta] = _Added(place, weaken(type, place - own_place))
        return True

    def complete(
        self,
        definition: Definition,
        body: Term | None,
        holes: Holes,
        passed: Mapping[Definition, Sequence[Meta]],
    ) -> list[Definition]:
        """Give a definition its type and value. Gives those of `passed` that it mentions."""
        finisher = Finisher(holes, self._levels(), passed)
        parameters, result, env = self._telescope(finisher)
        definition.type = pis(parameters, result)
        if body is not None:
            definition.value = lambdas(parameters, finisher.term(body, env, len(parameters)))
        return list(finisher.mentioned)

    def signature(self, context: Context) -> Signature | None:
        """The signature with its holes bound, unless some are left. The body cannot name them."""
        if (bound := self.bound()) is None:
            return None
        added = self._levels().values()
        for level, each in enumerate(bound[0]):
            visible = level not in added
            context = context.bind(each.name, context.value(each.annotation), visible=visible)
        return Signature(context, *bound)

    def bound(self) -> tuple[list[Parameter], Term] | None:
        """The finished parameters, with the holes among them, and the result; unless some holes
        cannot be bound."""
        holes = Holes()
        parameters, result, _ = self._telescope(Finisher(holes, self._levels()))
        return None if holes.terms else (parameters, result)

    def _levels(self) -> dict[Meta, int]:
        return {meta: level + each.place for level, (meta, each) in enumerate(self.added.items())}

    def _telescope(self, finisher: Finisher) -> tuple[list[Parameter], Term, Env]:
        """All the parameters, the result type, and the place of each written parameter."""
        written, env = self._signature.parameters, EMPTY
        added = {level: meta for meta, level in self._levels().items()}
        parameters, rest = [], iter(written)
        for level in range(len(written) + len(added)):
            own = (
                Parameter("", self.added[added[level]].type, True) if level in added else next(rest)
            )
            parameters.append(
                Parameter(own.name, finisher.term(own.annotation, env, level), own.implicit)
            )
            env = env if level in added else extend(env, level)
        result = finisher.term(self._signature.result, env, len(parameters))
        if added:
            self._name(parameters, added, result)
        return parameters, result, env

    def _name(self, parameters: list[Parameter], added: dict[int, Meta], result: Term) -> None:
        """Give each added parameter a name that the type does not use yet."""
        taken = {
            "",
            "_",
            *(getattr(part, "name", "") for part in subterms(pis(parameters, result))),
        }
        counts: dict[str, int] = {}
        for level, meta in added.items():
            letters = "nmk" if head_of(whnf(self._state, meta.type)) is known.NAT else "xyz"
            letters = "ABCDEFGH" if is_kind(self._state, meta.type) else letters
            name = meta.name if meta.name.islower() else ""
            while name in taken:
                counts[letters] = counts.get(letters, -1) + 1
                name = letter(letters, counts[letters])
            taken.add(name)
            parameters[level] = parameters[level]._replace(name=name)


def generalise(
    state: State, signatures: Mapping[Definition, Signature], recursive: Container[Term]
) -> dict[Definition, Generalisation]:
    """Find the holes of definitions that are made together."""
    general = {d: Generalisation(state, s, d in recursive) for d, s in signatures.items()}
    find_holes(state, general.values())
    return general


def find_holes(state: State, general: Collection[Generalisation]) -> None:
    version = -1
    while version != state.version:
        version = state.version
        for each in general:
            each.find_holes()


def general_signatures(
    state: State, signatures: Mapping[Definition, Signature], context: Context, types_suffice: bool
) -> dict[Definition, Signature] | None:
    """The signatures with all their holes bound, if that can be, and there is a hole to bind: one
    for a value such as an index, unless `types_suffice`."""
    general = generalise(state, signatures, recursive=())
    holes = [meta for each in general.values() for meta in each.added]
    if not any(types_suffice or not is_kind(state, meta.type) for meta in holes):
        return None
    bound = {d: signature for d, each in general.items() if (signature := each.signature(context))}
    return bound if len(bound) == len(general) else None
