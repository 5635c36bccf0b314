"""Ranges and comprehensions, as calls of the prelude's functions."""

from __future__ import annotations

from collections.abc import Sequence

from lampi.errors import LampiError, Span
from lampi.syntax import tree
from lampi.syntax.sugar.parts import arm, call, function, last_resort
from lampi.syntax.sugar.statements import Generator, Statement
from lampi.syntax.vocabulary import Vocabulary
from lampi.terms.notation import Generated


def range_(
    span: Span, first: Sequence[tree.Expression], last: tree.Expression | None
) -> tree.Expression:
    """`[a..]`, `[a..z]`, `[a, b..]` and `[a, b..z]`"""
    if len(first) > 2:
        problem = "A range starts with one item, or with two to show its step."
        raise LampiError("syntax", problem, first[2].span)
    name = ("range" if last else "rangeFrom") + ("By" if len(first) > 1 else "")
    bounds = [*first, *filter(None, [last])]
    if not any(isinstance(each, tree.Character) for each in bounds):
        return call(span, name, *bounds)
    codes = call(span, name, *[call(each.span, "ord", each) for each in bounds])
    return call(span, "map", tree.PreludeName(span, "chr"), codes)


def comprehension(
    span: Span, item: tree.Expression, qualifiers: Sequence[Statement], vocabulary: Vocabulary
) -> tree.Expression:
    """`[e | x <- xs, test]` is `concatMap (λx. if test then [e] else []) xs`."""
    nothing, result = tree.List(span, ()), tree.List(span, (item,))
    rest: tree.Expression = result
    for each in reversed(qualifiers):
        if isinstance(each, tree.Group):
            rest = tree.Let(span, each.bindings, rest, each.recursive)
        elif not isinstance(each, Generator):
            rest = tree.If(span, each, rest, nothing)
        elif each.type:
            problem = "Give the type of the list instead: x <- (xs : [A])."
            raise LampiError("syntax", problem, each.type.span)
        elif (name := each.name) is None or vocabulary.constructor(name.name):
            cases = tree.Cases(span, None, (arm(each.pattern, rest), last_resort(span, nothing)))
            rest = call(span, "concatMap", cases, each.source)
        else:
            name = tree.Name(name.span, Generated(name.name))
            mapping, body = ("map", item) if rest is result else ("concatMap", rest)
            rest = call(span, mapping, function(span, name, body), each.source)
    return rest
