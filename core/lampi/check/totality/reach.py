"""A term is total if every definition and data type that it reaches, in values or types, is."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from lampi.check.scope import Checked, Scope
from lampi.check.semantics.state import OutOfFuel, State
from lampi.check.totality import partial, reliance
from lampi.check.totality.causes import NotTotal
from lampi.check.totality.positivity import require_positive
from lampi.check.totality.termination import require_ending
from lampi.errors import LampiError, Span
from lampi.host.recursion import deep_recursion
from lampi.limits import Limits
from lampi.terms.core import Constructor, DataType, Definition, Match, Term
from lampi.terms.graphs import components
from lampi.terms.naming import name_of
from lampi.terms.traverse import subterms

_Name = Definition | DataType
_LONGEST_ROUTE = 6


def require_total(subject: str, checked: Checked, span: Span, scope: Scope, limits: Limits) -> None:
    """Raise a type error at `span` unless an expression, called `subject`, is total."""
    terms = [each for each in (checked.term, checked.type) if each]
    users = _reached(terms)

    @contextmanager
    def blaming(name: _Name | None) -> Iterator[State]:
        try:
            yield State(scope, limits, span, limits.fuel)
        except OutOfFuel:
            raise limits.exceeded("fuel").at(span) from None
        except NotTotal as cause:
            raise _error(subject, cause, _route(name, users), span, scope) from None

    def require_sound(name: _Name | None, group: list[Definition], own: Sequence[Term]) -> None:
        with blaming(name) as state:
            for term in own:
                partial.require_harmless(term, isinstance(name, Definition) and name.prelude)
            require_ending(state, group, own)

    with deep_recursion(limits, "fuel", limits.fuel):
        with blaming(None):
            partial.require_finished(checked.notes)
        for name in users:
            with blaming(name):
                partial.require_checked(name)
        require_sound(None, [], terms)
        groups = _recursive_groups([name for name in users if isinstance(name, Definition)])
        for name in users:
            require_sound(name, groups.get(name, []), _terms(name))
        # Types are unfolded only now that their definitions are known to end.
        for name in users:
            if isinstance(name, DataType):
                with blaming(name) as state:
                    require_positive(state, name)
    for name in users:
        name.derived[require_total] = True


def _terms(name: _Name) -> list[Term]:
    if isinstance(name, Definition):
        return [each for each in (name.value, name.type) if each]
    return [name.type, *[each.type for each in name.constructors]]


def _names_in(terms: Sequence[Term]) -> Iterator[_Name]:
    for node in [node for term in terms for node in subterms(term)]:
        if isinstance(node, _Name):
            yield node
        elif isinstance(node, Constructor):
            yield node.data
        elif isinstance(node, Match):
            yield from [branch.constructor.data for branch in node.branches]


def _reached(terms: Sequence[Term]) -> dict[_Name, _Name | None]:
    """The names that are not yet known to be total, the nearest first, each with its first user."""
    users: dict[_Name, _Name | None] = {}
    todo = deque[_Name | None]([None])
    while todo:
        user = todo.popleft()
        for name in _names_in([*_terms(user), *reliance.of(user).names] if user else terms):
            if name not in users and require_total not in name.derived:
                users[name] = user
                todo.append(name)
    return users


def _recursive_groups(definitions: list[Definition]) -> dict[_Name, list[Definition]]:
    """Worked out afresh, so that a mistake in `Definition.group` cannot let a loop pass."""
    known = set(definitions)
    uses = {
        each: [n for n in _names_in(_terms(each)[:1]) if isinstance(n, Definition) and n in known]
        for each in definitions
    }
    groups = components(definitions, uses.__getitem__)
    return {each: group for group in groups for each in group if set(group) & set(uses[each])}


def _route(name: _Name | None, users: dict[_Name, _Name | None]) -> list[_Name]:
    route = []
    while name:
        route.append(name)
        name = users[name]
    return route[::-1]


def _error(
    subject: str, cause: NotTotal, route: list[_Name], span: Span, scope: Scope
) -> LampiError:
    lines = [f"{subject} is not known to be total."]
    names = [name_of(each) for each in route]
    if len(names) > _LONGEST_ROUTE:
        names[2:-3] = ["…"]
    if names := names[1:] if names[:1] == [subject] else names:
        lines.append(f"It uses {', which uses '.join(names)}.")
    lines.append(cause.problem)
    place = _place(cause, route, span, scope)
    if place != span:
        lines.append(f"See {place.place()}:\n{place.excerpt()}")
    return LampiError("type", "\n".join(lines), span, hints=cause.hints)


def _place(cause: NotTotal, route: list[_Name], span: Span, scope: Scope) -> Span:
    """Where the user's own text comes closest to the cause."""
    for name in reversed(route):
        entries = [each for each in scope.meanings(name.name) if _declares(each.term, name)]
        own = name.span if isinstance(name, Definition) else entries[0].span if entries else None
        if own:
            return cause.place(own)
        cause = NotTotal(cause.problem, name.name)
    return cause.place(span)


def _declares(term: Term, name: _Name) -> bool:
    return (term.data if isinstance(term, Constructor) else term) is name
