"""Builds arms and patterns: one function for each of their rules in `grammar.lark`."""

from __future__ import annotations

from lampi.errors import LampiError
from lampi.syntax import operators, tree
from lampi.syntax.build import enclose
from lampi.syntax.build_definitions import last_outcome
from lampi.syntax.literals import read_number
from lampi.syntax.operators import join
from lampi.syntax.passages import clause_of
from lampi.syntax.sugar.parts import explicit
from lampi.syntax.tokens import Token
from lampi.syntax.tree import Expression, Pattern


def arms(*parts: Token | tree.Arm) -> tuple[tree.Arm, ...]:
    return tuple([part for part in parts if isinstance(part, tree.Arm)])


def arm(
    patterns: tuple[Pattern, ...],
    _: Token | None,
    guard: Expression | None,
    __: Token,
    body: Expression,
) -> tree.Arm:
    left = join(patterns[0], patterns[-1]).text
    clause = clause_of(None, left, guard.span if guard else None, body.span)
    outcome = last_outcome(tree.Outcome(join(guard or body, body), guard, body, clause))
    return tree.Arm(join(patterns[0], body), tuple(map(explicit, patterns)), (outcome,), (), "arm")


def name_pattern(name: Token) -> tree.NamePattern:
    return tree.NamePattern(name.span, name.text, ())


def applied_pattern(head: Pattern, *parts: Pattern | tree.PatternArgument) -> tree.NamePattern:
    """The head may have arguments of its own, as in `(f . g) x`."""
    if not isinstance(head, tree.NamePattern):
        problem = "This pattern follows one that takes no argument."
        hint = "In a match, commas go between the patterns of an arm."
        raise LampiError("syntax", problem, parts[0].span, hints=[hint])
    arguments = (*head.arguments, *map(explicit, parts))
    return tree.NamePattern(join(head, parts[-1]), head.name, arguments)


def as_pattern(name: Token, _: Token, pattern: Pattern) -> tree.AsPattern:
    return tree.AsPattern(join(name, pattern), name.text, pattern)


def pattern_binder(_: Token, pattern: Pattern | tree.PatternArgument) -> tree.PatternArgument:
    return explicit(pattern)


def implicit_pattern(opener: Token, pattern: Pattern, closer: Token) -> tree.PatternArgument:
    return tree.PatternArgument(join(opener, closer), pattern, True, None)


def named_pattern(
    opener: Token, name: Token, _: Token, pattern: Pattern, closer: Token
) -> tree.PatternArgument:
    return tree.PatternArgument(join(opener, closer), pattern, True, name.text)


def negative_pattern(sign: Token, digits: Token) -> tree.Literal:
    return tree.Literal(join(sign, digits), -read_number(digits))


def pattern_chain(*parts: Token | Pattern) -> Pattern:
    return operators.group(parts, operators.patterns)


def pattern_parentheses(opener: Token, items: tuple[Pattern, ...] | None, closer: Token) -> Pattern:
    if items and len(items) == 1:
        return enclose(opener, items[0], closer)
    return tree.TuplePattern(join(opener, closer), items or ())


def list_pattern(
    opener: Token, items: tuple[Pattern, ...] | None, closer: Token
) -> tree.ListPattern:
    return tree.ListPattern(join(opener, closer), items or (), None)
