"""Builds arms and patterns: one function for each of their rules in `grammar.lark`."""

from __future__ import annotations

from lampi.syntax import tree
from lampi.syntax.build import enclose, separated
from lampi.syntax.literals import read_number
from lampi.syntax.operators import join
from lampi.syntax.tokens import Token
from lampi.syntax.tree import Expression, Pattern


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
        return enclose(opener, items[0], closer)
    return tree.TuplePattern(join(opener, closer), items or ())


def list_pattern(
    opener: Token, items: tuple[Pattern, ...] | None, closer: Token
) -> tree.ListPattern:
    return tree.ListPattern(join(opener, closer), items or (), None)
