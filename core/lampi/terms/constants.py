"""Bind the constants that a term uses around it, so that one evaluation shares their work.

A definition that is a function never changes, and is simply unfolded at each use. A constant such
as `fibs` has work to share: it needs a binder, and so does each function that mentions it.
"""

from __future__ import annotations

from typing import NamedTuple

from lampi.terms.classes import is_instance
from lampi.terms.core import (
    HOLE,
    App,
    Binding,
    Definition,
    Field,
    Lam,
    Let,
    LetRec,
    Match,
    Term,
    Universe,
    Var,
    apply,
    telescope,
    wrap,
)
from lampi.terms.naming import name_of
from lampi.terms.polymorphic import share, shared_value
from lampi.terms.traverse import rewrite, subterms

_Group = tuple[Definition, ...]


def bind_constants(term: Term) -> tuple[Term, list[Definition]]:
    """`term` under a `let` or `letrec` for each such definition, and those, outermost first."""
    term = share(term)
    groups = _groups_with_state(term)
    bound = [definition for group in groups for definition in group]
    levels = {definition: level for level, definition in enumerate(bound)}

    forms = {definition: _bound_form(definition) for definition in bound}

    def under(count: int, body: Term) -> Term:
        def visit(node: Term, depth: int) -> Term | None:
            head, given = node, 0
            while isinstance(head, App) and head.implicit:
                head, given = head.function, given + 1
            if not isinstance(head, Definition) or head not in levels:
                return None
            if (missing := forms[head].parameters - given) < 0:
                return None
            variable: Term = Var(count + depth + missing - 1 - levels[head])
            for _ in range(missing):
                variable = Lam("_", None, variable, implicit=True)
            return variable

        return rewrite(body, visit)

    def binding(definition: Definition, count: int) -> Binding:
        _, type, value = forms[definition]
        return Binding(name_of(definition), type, under(count, value))

    count = len(bound)
    result = under(count, term) if bound else term
    for group in reversed(groups):
        if group[0].group:
            result = wrap([tuple([binding(each, count) for each in group])], result)
        else:
            result = wrap([binding(group[0], count - 1)], result)
        count -= len(group)
    return result, bound


class _Form(NamedTuple):
    parameters: int  # the implicit arguments that its uses lose
    type: Term | None
    value: Term


def _bound_form(definition: Definition) -> _Form:
    """A constant that is shared in spite of its implicit parameters is bound without them."""
    value, type, count = shared_value(definition), definition.type, 0
    if not (isinstance(definition.value, Lam) and isinstance(value, Let)):
        return _Form(0, type, value)
    function = value.body
    while isinstance(function, Lam):
        function, count = function.body, count + 1
    return _Form(count, type and apply(type, *[HOLE] * count, implicit=True), value.value)


def _groups_with_state(term: Term) -> list[_Group]:
    """The groups that are, or reach, a constant; each comes after those it uses."""
    stateful: dict[Definition, _Group] = {}
    seen: set[Definition] = set()
    todo = [(definition, False) for definition in reversed(_mentioned(term))]
    while todo:
        definition, returning = todo.pop()
        if not returning and definition in seen:
            continue
        group = definition.group or (definition,)
        used = [other for member in group for other in _uses(member)]
        if not returning:
            seen.update(group)
            todo += [(definition, True), *((other, False) for other in used)]
        elif any(map(_is_constant, group)) or any(other in stateful for other in used):
            stateful.update(dict.fromkeys(group, group))
    return list(dict.fromkeys(stateful.values()))


def _mentioned(term: Term) -> list[Definition]:
    return [
        node
        for node in subterms(term)
        if isinstance(node, Definition) and node.value is not None and not _is_type(node)
    ]


def _uses(definition: Definition) -> list[Definition]:
    if _uses not in definition.derived and definition.value is not None:
        definition.derived[_uses] = _mentioned(definition.value)
    used: list[Definition] = definition.derived.get(_uses, [])
    return used


def _is_constant(definition: Definition) -> bool:
    if is_instance(definition):  # It only holds names.
        return False
    value = shared_value(definition)
    return isinstance(value, App | Let | LetRec | Match | Field) or (
        bool(definition.group) and not isinstance(value, Lam)
    )


def _is_type(definition: Definition) -> bool:
    """Types keep their names: annotations mention them everywhere, and rarely need them."""
    return definition.type is not None and isinstance(telescope(definition.type)[1], Universe)
