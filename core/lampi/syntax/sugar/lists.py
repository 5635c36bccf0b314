"""Ranges and comprehensions, as calls of the prelude's functions."""

from __future__ import annotations

from collections.abc import Sequence

from lampi.errors import LampiError, Span
from lampi.syntax import tree
from lampi.syntax.sugar.parts import arm, call, function, last_resort
from lampi.syntax.sugar.statements import Generator, Statement
from lampi.syntax.vocabulary import Vocabulary
from lampi.terms.notation import RANGES, Generated


def range_(
    span: Span, first: Sequence[tree.Expression], last: tree.Expression | None
) -> tree.Expression:
    """`[a..]`, `[a..z]`, `[a, b..]` and `[a, b..z]`"""
    if len(first) > 2:
        problem = "A range starts with one item, or with two to show its step."
        raise LampiError("syntax", problem, first[2].span)
    name = RANGES[len(first), bool(last)]
    bounds = [*first, *filter(None, [last])]
    if not any(isinstance(each, tree.Character) for each in bounds):
        return call(span, name, *bounds)
    codes = call(span, name, *[call(each.span, "ord", each) for each in bounds])
    return call(span, "map", tree.PreludeName(span, "chr"), codes)


def comprehension(
    span: Span, item: tree.Expression, qualifiers: Sequence[Statement], vocabulary: Vocabulary
) -> tree.Expression:
    """`[e | x <- xs, y <- ys, test]` is `concatMap (λx. map (λy. e) (filter (λy. test) ys)) xs`."""
    nothing, result = tree.List(span, ()), tree.List(span, (item,))
    rest: tree.Expression = result
    for each, tests in reversed(_with_tests(qualifiers, vocabulary)):
        if isinstance(each, tree.Group):
            rest = tree.Let(span, each.bindings, rest, each.recursive)
        elif not isinstance(each, Generator):
            rest = tree.If(span, each, rest, nothing)
        elif each.type:
            problem = "Give the type of the list instead: x <- (xs : [A])."
            raise LampiError("syntax", problem, each.type.span)
        elif (name := _variable(each, vocabulary)) is None:
            cases = tree.Cases(span, None, (arm(each.pattern, rest), last_resort(span, nothing)))
            rest = call(span, "concatMap", cases, each.source)
        else:
            name, source = tree.Name(name.span, Generated(name.name)), each.source
            for test in tests:
                source = call(span, "filter", function(span, name, test), source)
            if rest is not result:
                rest = call(span, "concatMap", function(span, name, rest), source)
            elif tests and isinstance(item, tree.Name) and item.name == name.name != "_":
                rest = source
            else:
                rest = call(span, "map", function(span, name, item), source)
    return rest


def _variable(qualifier: Statement, vocabulary: Vocabulary) -> tree.Name | None:
    """That of a generator whose pattern is a plain name."""
    name = qualifier.name if isinstance(qualifier, Generator) else None
    return None if name is None or vocabulary.constructor(name.name) else name


def _with_tests(
    qualifiers: Sequence[Statement], vocabulary: Vocabulary
) -> list[tuple[Statement, list[tree.Expression]]]:
    """Such a generator takes the tests that follow it."""
    found: list[tuple[Statement, list[tree.Expression]]] = []
    for each in qualifiers:
        follows = found and _variable(found[-1][0], vocabulary)
        if follows and not isinstance(each, tree.Group | Generator):
            found[-1][1].append(each)
        else:
            found.append((each, []))
    return found
