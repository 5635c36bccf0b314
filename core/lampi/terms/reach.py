"""The definitions and primitives that a term can reach."""

from __future__ import annotations

from lampi.terms.core import Constructor, DataType, Definition, Prim, Term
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


def is_effect(primitive: Primitive) -> bool:
    """Whether running it touches the world, as `print` does and `writeRef` does not."""
    return primitive.action and primitive.passing is Passing.TERMS
