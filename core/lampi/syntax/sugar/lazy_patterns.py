"""`let (a, b) = e` as a binding for the whole and one for each part, so that it forces nothing."""

from __future__ import annotations

from collections.abc import Iterator

from lampi.errors import LampiError, Span
from lampi.syntax import tree
from lampi.syntax.free_names import pattern_names
from lampi.syntax.sugar.parts import arm, call, fresh, last_resort
from lampi.syntax.vocabulary import Vocabulary


def variables(pattern: tree.Pattern, vocabulary: Vocabulary) -> list[tree.Name]:
    return [
        tree.Name(each.span, each.name)
        for each in pattern_names(pattern)
        if each.name != "_"
        and not (isinstance(each, tree.NamePattern) and each.arguments)
        and not vocabulary.constructor(each.name)
    ]


def bindings(
    span: Span, pattern: tree.Pattern, value: tree.Expression, vocabulary: Vocabulary
) -> list[tree.Binding]:
    names = [each.name for each in variables(pattern, vocabulary)]
    if not names:
        problem = "This pattern binds no name, so its right side would never be evaluated."
        hint = "To compare two values, write ==. To test one, use match."
        raise LampiError("syntax", problem, pattern.span, hints=[hint])
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise LampiError("scope", f"This pattern binds {twice} twice.", pattern.span)
    if isinstance(pattern, tree.AsPattern):
        name, pattern = pattern.name, pattern.pattern
    else:
        name = fresh("_".join(names), Span(span.source, 0, len(span.source.text)))
    whole = tree.Name(value.span, name)
    parts = [(whole, value), *_parts(pattern, whole, vocabulary)]
    return [tree.Binding(span, name, (), None, part) for name, part in parts]


def _parts(
    pattern: tree.Pattern, whole: tree.Expression, vocabulary: Vocabulary
) -> Iterator[tuple[tree.Name, tree.Expression]]:
    span, names = pattern.span, variables(pattern, vocabulary)
    if isinstance(pattern, tree.TuplePattern) and pattern.items:
        for item in pattern.items[:-1]:
            yield from _parts(item, tree.Part(whole.span, whole, first=True), vocabulary)
            whole = tree.Part(whole.span, whole, first=False)
        yield from _parts(pattern.items[-1], whole, vocabulary)
    elif isinstance(pattern, tree.NamePattern) and not pattern.arguments:
        yield from [(name, whole) for name in names]
    else:
        message = tree.Literal(span, f"The value does not fit the pattern {span.text}.")
        failure = last_resort(span, call(span, "error", message))
        for name in names:
            yield name, tree.Match(span, (whole,), (arm(pattern, name), failure))
