"""Builds expressions during the parse: one function for each of their rules in `grammar.lark`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeVar

from lampi.errors import LampiError
from lampi.syntax import tree
from lampi.syntax.error_hints import NO_SECTIONS
from lampi.syntax.literals import read_number, read_string
from lampi.syntax.operators import group, join, operator
from lampi.syntax.tokens import Token
from lampi.syntax.tree import Binder, Binding, Expression, Name

Part = TypeVar("Part")
Grouped = TypeVar("Grouped", bound=tree.Node)


def sequence(*parts: Part) -> tuple[Part, ...]:
    return parts


def separated(*parts: Part) -> tuple[Part, ...]:
    return parts[::2]


def distinct(names: Iterable[Name], what: str) -> None:
    seen = set()
    for each in names:
        if each.name in seen:
            raise LampiError("syntax", f"The {what} {each.name} is given twice.", each.span)
        seen.add(each.name)


def enclose(opener: Token, node: Grouped, closer: Token) -> Grouped:
    """Let a node's span take in its parentheses. Nothing else has seen the node yet."""
    object.__setattr__(node, "span", join(opener, closer))
    return node


# Binders and blocks


def binding(
    name: Name, parameters: tuple[Binder, ...], type: Expression | None, _: Token, value: Expression
) -> Binding:
    return Binding(join(name, value), name, parameters, type, value)


def annotation(_: Token, type: Expression) -> Expression:
    return type


def name(token: Token) -> Name:
    return Name(token.span, token.text)


def plain_binder(name: Name) -> Binder:
    return Binder(name.span, (name,), None, False)


def typed_binder(
    opener: Token, names: tuple[Name, ...], _: Token, type: Expression, closer: Token
) -> Binder:
    return Binder(join(opener, closer), names, type, opener.type == "LBRACE")


def implicit_binder(opener: Token, names: tuple[Name, ...], closer: Token) -> Binder:
    return Binder(join(opener, closer), names, None, True)


def bare_annotation(
    binders: tuple[Binder, ...], colon: Token, type: Expression
) -> tuple[Binder, ...]:
    """The type goes to the run of plain names that stands before the colon."""
    start = len(binders)
    while start and binders[start - 1].type is None and not binders[start - 1].implicit:
        start -= 1
    names = tuple([each.names[0] for each in binders[start:]])
    if not names:
        hint = "To give the type of the body, annotate it: λ(x : A). (e : B)."
        raise LampiError("syntax", "This : follows no plain name.", colon.span, hints=[hint])
    return (*binders[:start], Binder(join(names[0], type), names, type, False))


def function(word: Token, binders: tuple[Binder, ...], _: Token, body: Expression) -> tree.Lambda:
    return tree.Lambda(join(word, body), binders, body, word.type == "PI")


def let(word: Token, bindings: tuple[Binding, ...], _: Token, body: Expression) -> tree.Let:
    return tree.Let(join(word, body), bindings, body, word.type == "LETREC")


def if_(
    word: Token, condition: Expression, _: Token, then: Expression, __: Token, otherwise: Expression
) -> tree.If:
    return tree.If(join(word, otherwise), condition, then, otherwise)


def match(
    word: Token,
    scrutinees: tuple[Expression, ...],
    _: Token,
    cases: tuple[tree.Arm, ...],
    *end: Token,
) -> tree.Match:
    for case in cases:
        if len(case.patterns) != len(scrutinees):
            span = join(case.patterns[0], case.patterns[-1])
            problem = (
                "An arm needs one pattern for each value that is matched, with commas between."
            )
            raise LampiError("syntax", problem, span, str(len(scrutinees)), str(len(case.patterns)))
    return tree.Match(join(word, cases[-1]), scrutinees, cases)


def nomatch(word: Token, scrutinee: Expression) -> tree.Match:
    return tree.Match(join(word, scrutinee), (scrutinee,), ())


# Applications and atoms


def chain(*parts: Token | Expression) -> Expression:
    return group(parts)


def apply(function: Expression, *parts: Expression | tree.Argument) -> tree.Apply:
    if isinstance(function, tree.Universe) and function.span.text == "*":
        problem = "With nothing to its left, * means Type, which takes no argument."
        raise LampiError("syntax", problem, function.span, hints=[NO_SECTIONS])
    arguments = [
        part if isinstance(part, tree.Argument) else tree.Argument(part.span, part, False, None)
        for part in parts
    ]
    return tree.Apply(join(function, parts[-1]), function, tuple(arguments))


def apply_to_block(function: Expression, block: Expression) -> tree.Apply:
    if isinstance(function, tree.Apply):
        return apply(function.function, *function.arguments, block)
    return apply(function, block)


def implicit_argument(opener: Token, value: Expression, closer: Token) -> tree.Argument:
    return tree.Argument(join(opener, closer), value, True, None)


def named_argument(
    opener: Token, name: Token, _: Token, value: Expression, closer: Token
) -> tree.Argument:
    return tree.Argument(join(opener, closer), value, True, name.text)


def variable(token: Token) -> Name | tree.Hole:
    return tree.Hole(token.span, "") if token.text == "_" else Name(token.span, token.text)


def number(token: Token) -> tree.Literal:
    return tree.Literal(token.span, read_number(token))


def string(token: Token) -> tree.Literal:
    return tree.Literal(token.span, read_string(token))


def universe(token: Token) -> tree.Universe:
    return tree.Universe(token.span)


def hole(token: Token) -> tree.Hole:
    return tree.Hole(token.span, token.text[1:])


def type_of(token: Token) -> tree.TypeOf:
    return tree.TypeOf(token.span, token.text[1:])


def field(record: Expression, _: Token, label: Name) -> tree.Field:
    return tree.Field(join(record, label), record, label)


def section(opener: Token, symbol: Token, closer: Token) -> tree.Operator:
    return enclose(opener, operator(symbol), closer)


def annotated(
    opener: Token, value: Expression, _: Token, type: Expression, closer: Token
) -> tree.Annotated:
    return tree.Annotated(join(opener, closer), value, type)


def parentheses(opener: Token, items: tuple[Expression, ...] | None, closer: Token) -> Expression:
    if items and len(items) == 1:
        return enclose(opener, items[0], closer)
    return tree.Tuple(join(opener, closer), items or ())


def list_(opener: Token, items: tuple[Expression, ...] | None, closer: Token) -> tree.List:
    return tree.List(join(opener, closer), items or ())


def record(word: Token, _: Token, fields: tuple[Binding, ...] | None, end: Token) -> tree.Record:
    distinct([each.name for each in fields or ()], "field")
    return tree.Record(join(word, end), fields or ())


def record_type(
    word: Token, _: Token, fields: tuple[tree.FieldType, ...] | None, end: Token
) -> tree.RecordType:
    distinct([each.name for each in fields or ()], "field")
    return tree.RecordType(join(word, end), fields or ())


def field_type(name: Name, _: Token, type: Expression) -> tree.FieldType:
    return tree.FieldType(join(name, type), name, type)


def do(
    word: Token, _: Token, parts: tuple[tree.Bind | Binding | Expression, ...], end: Token
) -> tree.Do:
    if isinstance(last := parts[-1], tree.Bind | Binding):
        problem = "A do block must end with an action, not with a binding."
        raise LampiError(
            "syntax",
            problem,
            last.span,
            hints=[f"Add a last statement, such as pure {last.name.name}."],
        )
    statements = [
        part
        if isinstance(part, tree.Bind | Binding)
        else tree.Bind(part.span, Name(part.span, "_"), None, part)
        for part in parts[:-1]
    ]
    return tree.Do(join(word, end), tuple(statements), last)


def bind(name: Name, type: Expression | None, _: Token, action: Expression) -> tree.Bind:
    return tree.Bind(join(name, action), name, type, action)


def let_statement(_: Token, bound: Binding) -> Binding:
    return bound


def single_let(word: Token, bound: Binding, in_: Token, body: Expression) -> tree.Let:
    return let(word, (bound,), in_, body)
