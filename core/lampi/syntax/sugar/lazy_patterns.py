"""`let (a, b) = e` as a binding for the whole and one for each part, so that it forces nothing."""

from __future__ import annotations

from lampi.errors import LampiError, Span
from lampi.syntax import tree
from lampi.syntax.free_names import pattern_names
from lampi.syntax.sugar.parts import arm, call, fresh, last_resort
from lampi.syntax.vocabulary import Vocabulary
from lampi.terms.notation import Tupled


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
    bound = _Binder(vocabulary).bind(pattern, value)
    return [tree.Binding(span, name, (), None, part) for name, part in bound]


_Bound = list[tuple[tree.Name, tree.Expression]]


class _Binder:
    """Each method gives the binding of a value, and then those of its parts."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self._vocabulary = vocabulary
        self._invented: set[str] = set()

    def bind(self, pattern: tree.Pattern, value: tree.Expression) -> _Bound:
        if isinstance(pattern, tree.AsPattern):
            return self._named(pattern.name, pattern.pattern, value)
        names = variables(pattern, self._vocabulary)
        if not names or _is_variable(pattern):
            return [(name, value) for name in names]
        source = pattern.span.source
        name = "_".join(each.name for each in names)
        while (name := fresh(name, Span(source, 0, len(source.text)))) in self._invented:
            name += "'"
        self._invented.add(name)
        return self._named(name, pattern, value)

    def _named(self, name: str, pattern: tree.Pattern, value: tree.Expression) -> _Bound:
        span, whole = pattern.span, tree.Name(value.span, name)
        if _is_variable(pattern):
            return [(whole, value), *self.bind(pattern, whole)]
        if isinstance(pattern, tree.TuplePattern) and pattern.items:
            first, *rest = pattern.items
            second = tree.TuplePattern(span, tuple(rest)) if rest[1:] else rest[0]
            left = self.bind(first, tree.Part(whole.span, whole, first=True))
            right = self.bind(second, tree.Part(whole.span, whole, first=False))
            halves = [half[0][0].name if half else "_" for half in (left, right)]
            return [(tree.Name(whole.span, Tupled.of(name, halves)), value), *left, *right]
        message = tree.Literal(span, f"The value does not fit the pattern {span.text}.")
        failure = last_resort(span, call(span, "error", message))
        return [(whole, value)] + [
            (each, tree.Match(span, (whole,), (arm(pattern, each), failure)))
            for each in variables(pattern, self._vocabulary)
        ]


def _is_variable(pattern: tree.Pattern) -> bool:
    return isinstance(pattern, tree.NamePattern) and not pattern.arguments
