"""Builds expressions during the parse: one function for each of their rules in `grammar.lark`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeVar

from lampi.errors import LampiError
from lampi.syntax import operators, tree
from lampi.syntax.literals import read_character, read_number, read_string
from lampi.syntax.operators import join
from lampi.syntax.sugar import lists, statements
from lampi.syntax.sugar.parts import arm
from lampi.syntax.tokens import Token
from lampi.syntax.tree import Binder, Binding, Expression, Name

Part = TypeVar("Part")
Grouped = TypeVar("Grouped", bound=tree.Node)
_Parameter = Binder | tree.PatternArgument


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
    binders: tuple[_Parameter, ...], colon: Token, type: Expression
) -> tuple[_Parameter, ...]:
    """The type goes to the run of plain names that stands before the colon."""
    start, names = len(binders), tuple[Name, ...]()
    while start and isinstance(last := binders[start - 1], Binder):
        if last.type or last.implicit:
            break
        start, names = start - 1, (*last.names, *names)
    if not names:
        hint = "To give the type of the body, annotate it: λ(x : A). (e : B)."
        raise LampiError("syntax", "This : follows no plain name.", colon.span, hints=[hint])
    return (*binders[:start], Binder(join(names[0], type), names, type, False))


def function(word: Token, head: tuple[_Parameter, ...], _: Token, body: Expression) -> Expression:
    """A pattern among the binders makes a function of its own."""
    span, binders = join(word, body), list[Binder]()
    for each in reversed(head):
        if isinstance(each, Binder):
            binders.append(each)
            continue
        if binders:
            body, binders = tree.Lambda(span, tuple(reversed(binders)), body, False), []
        body = tree.Cases(span, None, (arm(each, body),))
    return tree.Lambda(span, tuple(reversed(binders)), body, word.type == "PI") if binders else body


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


def rewrite(word: Token, proof: Expression, _: Token, body: Expression) -> tree.Rewrite:
    return tree.Rewrite(join(word, body), proof, body)


def calc(word: Token, first: Expression, *links: tree.Link) -> tree.Calc:
    return tree.Calc(join(word, links[-1]), first, links)


def link(
    sign: Token, _: Token | None, proof: Expression | None, __: Token | None, side: Expression
) -> tree.Link:
    return tree.Link(join(sign, side), proof, side)


# Applications and atoms


def chain(*parts: Token | Expression) -> Expression:
    return operators.group(parts, operators.expressions)


def apply(function: Expression, *parts: Expression | tree.Argument) -> tree.Apply:
    if isinstance(function, tree.Universe) and function.span.text == "*":
        problem = "With nothing to its left, * means Type, which takes no argument."
        raise LampiError("syntax", problem, function.span, hints=["A section is written (* 2)."])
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


def variable(token: Token) -> Name | tree.Operator | tree.Hole:
    return (
        tree.Hole(token.span, "") if token.text == "_" else operators.named(token.span, token.text)
    )


def number(token: Token) -> tree.Literal:
    return tree.Literal(token.span, read_number(token))


def string(token: Token) -> tree.Literal:
    return tree.Literal(token.span, read_string(token))


def character(token: Token) -> tree.Character:
    return tree.Character(token.span, read_character(token))


def universe(token: Token) -> tree.Universe:
    return tree.Universe(token.span)


def hole(token: Token) -> tree.Hole:
    return tree.Hole(token.span, token.text[1:])


def type_of(token: Token) -> tree.TypeOf:
    return tree.TypeOf(token.span, token.text[1:])


def field(record: Expression, _: Token, label: Name) -> tree.Field:
    return tree.Field(join(record, label), record, label)


def right_section(opener: Token, sign: Token, operand: Expression, closer: Token) -> Expression:
    return operators.section(join(opener, closer), sign, operand, on_left=False)


def left_section(opener: Token, *parts: Token | Expression) -> Expression:
    *before, sign, closer = parts
    assert isinstance(sign, Token)
    if not before or isinstance(before[-1], Token) or sign.type in ("ARROW", "CONSTRAINT"):
        raise LampiError("syntax", "`)` cannot stand here.", closer.span, "an expression")
    return operators.section(join(opener, closer), sign, chain(*before), on_left=True)


def pairing(opener: Token, _: Token, closer: Token) -> tree.PreludeName:
    return tree.PreludeName(join(opener, closer), "MkPair")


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


def range_(
    opener: Token, first: tuple[Expression, ...], _: Token, last: Expression | None, closer: Token
) -> Expression:
    return lists.range_(join(opener, closer), first, last)


def comprehension(
    opener: Token, item: Expression, _: Token, rest: tuple[statements.Statement, ...], end: Token
) -> Expression:
    return lists.comprehension(join(opener, end), item, rest, opener.vocabulary)


def update(
    word: Token, _: Token, old: Expression, __: Token, fields: tuple[Binding, ...], end: Token
) -> tree.Update:
    distinct([each.name for each in fields], "field")
    return tree.Update(join(word, end), old, fields)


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


def do(word: Token, parts: tuple[statements.Statement, ...], _: Token) -> tree.Do:
    return statements.do(join(word, parts[-1]), parts)


def braced_do(
    word: Token, _: Token, parts: tuple[statements.Statement, ...], end: Token
) -> tree.Do:
    return statements.do(join(word, end), parts)


def bind(
    _: Token, pattern: tree.Pattern, type: Expression | None, __: Token, source: Expression
) -> statements.Generator:
    return statements.Generator(join(pattern, source), pattern, type, source)
