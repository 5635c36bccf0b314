"""Builds declarations: one function for each of their rules in `grammar.lark`."""

from __future__ import annotations

from collections.abc import Sequence

from lampi.errors import LampiError
from lampi.syntax import tree
from lampi.syntax.build import distinct
from lampi.syntax.build_definitions import Block
from lampi.syntax.layout import doc_above
from lampi.syntax.literals import read_string
from lampi.syntax.operators import join, unnamed
from lampi.syntax.sugar.equations import Local, gather
from lampi.syntax.tokens import Token, operator_name
from lampi.syntax.tree import Binder, Binding, Expression, Name
from lampi.terms.notation import OPERATORS


def mutual(word: Token, *parts: tree.Def | tree.Data | Sequence[Local] | Token) -> tree.Mutual:
    members = [part for part in parts if isinstance(part, tree.Def | tree.Data)]
    members += gather([each for part in parts if isinstance(part, list) for each in part])
    members.sort(key=lambda member: member.span.start)
    return tree.Mutual(join(word, max(members, key=lambda each: each.span.end)), tuple(members))


def class_(word: Token, head: Expression, block: Block | None) -> tree.Class:
    superclasses: list[Expression] = []
    while isinstance(head, tree.Lambda) and head.binders[0].constraint:
        superclasses += [each.type for each in head.binders if each.type]
        head = head.body
    if not (isinstance(head, tree.Apply) and isinstance(head.function, Name)):
        problem = "A class is declared with a name and a parameter: class Shape a where …"
        raise LampiError("syntax", problem, head.span)
    parameters = tuple([_parameter(each.value) for each in head.arguments])
    entries = block[0] if block else []
    methods = tuple([each for each in entries if isinstance(each, tree.Signature)])
    distinct([each.name for each in methods], "method")
    defaults = _methods([each for each in entries if not isinstance(each, tree.Signature)])
    span, doc = join(word, tree.Node(block[1]) if block else head), doc_above(word.span)
    return tree.Class(span, head.function, parameters, (*superclasses,), methods, defaults, doc)


def _parameter(written: Expression) -> Binder:
    if isinstance(written, Name):
        return Binder(written.span, (written,), None, False)
    if binder := _named_fields(written):
        return binder
    raise LampiError("syntax", "A parameter of a class is a name, or (name : Type).", written.span)


def instance(word: Token, head: Expression, block: Block | None) -> tree.Instance:
    span, methods = join(word, tree.Node(block[1]) if block else head), block[0] if block else []
    return tree.Instance(
        span, tree.Scheme(head.span, head), _methods(methods), doc_above(word.span)
    )


def _methods(entries: Sequence[Local]) -> tuple[Binding, ...]:
    bindings = tuple([each.binding for each in gather(entries)])
    distinct([each.name for each in bindings], "method")
    return bindings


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
    *deriving: Token | Expression | None,
) -> tree.Data:
    """What `deriving` asks for comes unasked."""
    last = deriving[-1] or (cases[-1] if cases else type or (name, *parameters)[-1])
    return tree.Data(
        join(word, last), name, parameters, _scheme(type), cases or (), doc_above(word.span)
    )


def _scheme(type: Expression | None) -> Expression | None:
    return type if type is None or isinstance(type, tree.Universe) else tree.Scheme(type.span, type)


def constructors(*parts: Token | tree.Constructor) -> tuple[tree.Constructor, ...]:
    found = tuple([part for part in parts if isinstance(part, tree.Constructor)])
    for each in found if parts[0].span.text == "where" else ():
        if each.name.span.text == "::":
            problem = "The type of a constructor follows one colon."
            raise LampiError("syntax", problem, each.name.span)
    return found


def constructor(
    head: Expression, fields: tuple[Binder | Expression, ...], result: Expression | None
) -> tree.Constructor:
    if not isinstance(head, Name | tree.Operator):
        raise LampiError("syntax", "A constructor starts with its name.", head.span)
    name = _constructor_name(head, head.name if isinstance(head, Name) else head.symbol)
    span, binders = join(name, result or (name, *fields)[-1]), tuple(map(_field, fields))
    return tree.Constructor(span, name, binders, _scheme(result), doc_above(name.span))


def infix_constructor(
    left: Expression, more: tuple[Binder | Expression, ...], sign: Token, right: Expression
) -> tree.Constructor:
    arguments = []
    for each in more:
        if isinstance(each, Binder):
            raise LampiError("syntax", "An operator has just two fields.", each.span)
        arguments.append(tree.Argument(each.span, each, False, None))
    left = tree.Apply(join(left, more[-1]), left, tuple(arguments)) if more else left
    span, name = join(left, right), _constructor_name(sign, operator_name(sign))
    return tree.Constructor(span, name, (_field(left), _field(right)), None, doc_above(span))


def _constructor_name(written: Token | Expression, name: str) -> Name:
    if name in OPERATORS and name != "::":
        hint = "The fields of a constructor stand side by side: Node Int (List Int)."
        raise LampiError("syntax", f"{name} cannot be a constructor.", written.span, hints=[hint])
    return Name(written.span, name)


def _field(written: Binder | Expression) -> Binder:
    return written if isinstance(written, Binder) else _named_fields(written) or unnamed(written)


def _named_fields(type: Expression) -> Binder | None:
    """`(x y : A)` was read as an annotated expression, but here it names fields."""
    if not isinstance(type, tree.Annotated):
        return None
    parts = [type.value]
    if isinstance(type.value, tree.Apply):
        parts = [type.value.function, *[each.value for each in type.value.arguments]]
    names = [Name(p.span, p.name or "_") for p in parts if isinstance(p, Name | tree.Hole)]
    return Binder(type.span, tuple(names), type.type, False) if len(names) == len(parts) else None
