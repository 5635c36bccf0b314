"""Builds the surface tree during the parse: one function for each rule of `grammar.lark`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeVar

from lampi.errors import LampiError
from lampi.syntax import tree
from lampi.syntax.layout import doc_above
from lampi.syntax.literals import read_number, read_string
from lampi.syntax.operators import group, join, operator, unnamed
from lampi.syntax.slips import NO_SECTIONS
from lampi.syntax.tokens import Token
from lampi.syntax.tree import Binder, Binding, Expression, Name, Pattern

Part = TypeVar("Part")
Grouped = TypeVar("Grouped", bound=tree.Node)


def sequence(*parts: Part) -> tuple[Part, ...]:
    return parts


def separated(*parts: Part) -> tuple[Part, ...]:
    return parts[::2]


def _distinct(names: Iterable[Name], what: str) -> None:
    seen = set()
    for each in names:
        if each.name in seen:
            raise LampiError("syntax", f"The {what} {each.name} is given twice.", each.span)
        seen.add(each.name)


def _enclose(opener: Token, node: Grouped, closer: Token) -> Grouped:
    """Let a node's span take in its parentheses. Nothing else has seen the node yet."""
    object.__setattr__(node, "span", join(opener, closer))
    return node


# Declarations


def definition(word: Token, bound: Binding) -> tree.Def:
    return tree.Def(join(word, bound), bound, doc_above(word.span))


def binding(
    name: Name, parameters: tuple[Binder, ...], type: Expression | None, _: Token, value: Expression
) -> Binding:
    return Binding(join(name, value), name, parameters, type, value)


def annotation(_: Token, type: Expression) -> Expression:
    return type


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
    _distinct([each.name for each in fields or ()], "field")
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


# Binders and blocks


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
    return _enclose(opener, operator(symbol), closer)


def annotated(
    opener: Token, value: Expression, _: Token, type: Expression, closer: Token
) -> tree.Annotated:
    return tree.Annotated(join(opener, closer), value, type)


def parentheses(opener: Token, items: tuple[Expression, ...] | None, closer: Token) -> Expression:
    if items and len(items) == 1:
        return _enclose(opener, items[0], closer)
    return tree.Tuple(join(opener, closer), items or ())


def list_(opener: Token, items: tuple[Expression, ...] | None, closer: Token) -> tree.List:
    return tree.List(join(opener, closer), items or ())


def record(word: Token, _: Token, fields: tuple[Binding, ...] | None, end: Token) -> tree.Record:
    _distinct([each.name for each in fields or ()], "field")
    return tree.Record(join(word, end), fields or ())


def record_type(
    word: Token, _: Token, fields: tuple[tree.FieldType, ...] | None, end: Token
) -> tree.RecordType:
    _distinct([each.name for each in fields or ()], "field")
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


# Patterns


def arms(*parts: Token | tree.Arm) -> tuple[tree.Arm, ...]:
    return tuple([part for part in parts if isinstance(part, tree.Arm)])


def arm(patterns: tuple[Pattern, ...], _: Token, body: Expression) -> tree.Arm:
    return tree.Arm(join(patterns[0], body), patterns, body)


def name_pattern(name: Token, *parts: Pattern | tree.PatternArgument) -> tree.NamePattern:
    arguments = [
        part
        if isinstance(part, tree.PatternArgument)
        else tree.PatternArgument(part.span, part, False, None)
        for part in parts
    ]
    return tree.NamePattern(join(name, parts[-1] if parts else name), name.text, tuple(arguments))


def implicit_pattern(opener: Token, pattern: Pattern, closer: Token) -> tree.PatternArgument:
    return tree.PatternArgument(join(opener, closer), pattern, True, None)


def named_pattern(
    opener: Token, name: Token, _: Token, pattern: Pattern, closer: Token
) -> tree.PatternArgument:
    return tree.PatternArgument(join(opener, closer), pattern, True, name.text)


def negative_pattern(sign: Token, digits: Token) -> tree.Literal:
    return tree.Literal(join(sign, digits), -read_number(digits))


def cons_pattern(*parts: Pattern) -> tree.ListPattern:
    return tree.ListPattern(join(parts[0], parts[-1]), separated(*parts[:-1]), parts[-1])


def pattern_parentheses(opener: Token, items: tuple[Pattern, ...] | None, closer: Token) -> Pattern:
    if items and len(items) == 1:
        return _enclose(opener, items[0], closer)
    return tree.TuplePattern(join(opener, closer), items or ())


def list_pattern(
    opener: Token, items: tuple[Pattern, ...] | None, closer: Token
) -> tree.ListPattern:
    return tree.ListPattern(join(opener, closer), items or (), None)
