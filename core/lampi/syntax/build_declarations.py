"""Builds declarations: one function for each of their rules in `grammar.lark`."""

from __future__ import annotations

from lampi.syntax import tree
from lampi.syntax.build import distinct
from lampi.syntax.layout import doc_above
from lampi.syntax.literals import read_string
from lampi.syntax.operators import join, unnamed
from lampi.syntax.tokens import Token
from lampi.syntax.tree import Binder, Binding, Expression, Name


def definition(word: Token, bound: Binding) -> tree.Def:
    return tree.Def(join(word, bound), bound, doc_above(word.span))


def mutual(word: Token, members: tuple[tree.Def | tree.Data, ...]) -> tree.Mutual:
    return tree.Mutual(join(word, members[-1]), members)


def assume(word: Token, names: tuple[Name, ...], _: Token, type: Expression) -> tree.Assume:
    return tree.Assume(join(word, type), names, type, doc_above(word.span))


def import_(word: Token, path: Token) -> tree.Import:
    return tree.Import(join(word, path), read_string(path))


def foreign(
    word: Token, name: Name, _: Token, type: Expression, __: Token, target: Token
) -> tree.Foreign:
    return tree.Foreign(join(word, target), name, type, read_string(target), doc_above(word.span))


def packed(
    word: Token, name: Name, _: Token, fields: tuple[tree.PackedField, ...] | None, end: Token
) -> tree.Packed:
    distinct([each.name for each in fields or ()], "field")
    return tree.Packed(join(word, end), name, fields or (), doc_above(word.span))


def packed_field(name: Name, _: Token, format: Name) -> tree.PackedField:
    return tree.PackedField(join(name, format), name, format)


def data(
    word: Token,
    name: Name,
    parameters: tuple[Binder, ...],
    type: Expression | None,
    cases: tuple[tree.Constructor, ...] | None,
) -> tree.Data:
    last = cases[-1] if cases else type or (name, *parameters)[-1]
    return tree.Data(join(word, last), name, parameters, type, cases or (), doc_above(word.span))


def constructors(*parts: Token | tree.Constructor) -> tuple[tree.Constructor, ...]:
    return tuple([part for part in parts if isinstance(part, tree.Constructor)])


def constructor(
    name: Name, fields: tuple[Binder, ...], result: Expression | None
) -> tree.Constructor:
    span = join(name, result or (name, *fields)[-1])
    return tree.Constructor(span, name, fields, result, doc_above(name.span))


def constructor_field(type: Expression) -> Binder:
    """`(x y : A)` was read as an annotated expression, but here it names fields."""
    if isinstance(type, tree.Annotated):
        parts = [type.value]
        if isinstance(type.value, tree.Apply):
            parts = [type.value.function, *[each.value for each in type.value.arguments]]
        names = [
            Name(part.span, part.name or "_")
            for part in parts
            if isinstance(part, Name | tree.Hole)
        ]
        if len(names) == len(parts):
            return Binder(type.span, tuple(names), type.type, False)
    return unnamed(type)
