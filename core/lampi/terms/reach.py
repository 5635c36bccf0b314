"""The definitions and primitives that a term can reach."""

from __future__ import annotations

from collections.abc import Sequence

from lampi.terms.core import HOLE, Constructor, DataType, Definition, Prim, Term
from lampi.terms.graphs import in_order
from lampi.terms.primitive import Passing, Primitive
from lampi.terms.traverse import subterms

Mention = Definition | Prim


def mentions(term: Term) -> list[Mention]:
    """The definitions and primitives that stand in `term` itself."""
    return [node for node in subterms(term) if isinstance(node, Definition | Prim)]


def uses(definition: Definition) -> list[Mention]:
    """What the value of a definition mentions. Cached."""
    if uses not in definition.derived:
        definition.derived[uses] = mentions(definition.value) if definition.value else []
    found: list[Mention] = definition.derived[uses]
    return found


def uses_among(definitions: Sequence[Definition]) -> dict[Definition, list[Definition]]:
    """For each of some definitions, those of them that its value mentions."""
    own: dict[Term, Definition] = {each: each for each in definitions}
    return {d: [own[t] for t in subterms(d.value or HOLE) if t in own] for d in definitions}


def set_groups(definitions: Sequence[Definition]) -> list[Definition]:
    """Tell each which of the others it is recursive with. Gives them with the users last."""
    used = uses_among(definitions)
    groups = [tuple(group) for group in in_order(used)]
    for group in groups:
        for each in group:
            each.group = group if len(group) > 1 or each in used[each] else ()
    return [each for group in groups for each in group]


def everything(term: Term) -> set[Mention]:
    """What is mentioned in `term` or in a definition that it depends on."""
    todo = mentions(term)
    seen = set(todo)
    while todo:
        if isinstance(mention := todo.pop(), Definition):
            todo += [each for each in uses(mention) if each not in seen]
            seen.update(uses(mention))
    return seen


def primitives(term: Term) -> set[Primitive]:
    return {each.primitive for each in everything(term) if isinstance(each, Prim)}


def data_types(term: Term) -> set[DataType]:
    """The data types of which `term` can make a value."""
    values = [each.value for each in everything(term) if isinstance(each, Definition)]
    nodes = [node for each in (term, *values) if each for node in subterms(each)]
    return {node.data for node in nodes if isinstance(node, Constructor)}


def effects(term: Term) -> list[str]:
    """The names of the actions that `term` can reach and that touch the world."""
    return sorted(each.name for each in primitives(term) if is_effect(each))


def is_effect(primitive: Primitive) -> bool:
    """Whether running it touches the world, as `print` does and `writeRef` does not."""
    return primitive.action and primitive.passing is Passing.TERMS
