"""Small pieces of tree that every kind of sugar is made of."""

from __future__ import annotations

import re
from typing import Literal

from lampi.errors import Span
from lampi.syntax import tree
from lampi.syntax.characters import NAME

_NAME = re.compile(NAME)


def call(span: Span, function: tree.Expression | str, *arguments: tree.Expression) -> tree.Apply:
    """A function that is given as a string is the prelude's."""
    head = tree.PreludeName(span, function) if isinstance(function, str) else function
    return tree.Apply(span, head, tuple([tree.Argument(a.span, a, False, None) for a in arguments]))


def applied(node: tree.Binary) -> tree.Apply:
    """`f a $ b` as `f a b`."""
    whole = call(node.span, node.left, node.right)
    if isinstance(node.left, tree.Apply):
        return tree.Apply(node.span, node.left.function, node.left.arguments + whole.arguments)
    return whole


def function(span: Span, name: tree.Name, body: tree.Expression) -> tree.Lambda:
    return tree.Lambda(span, (tree.Binder(name.span, (name,), None, False),), body, False)


def explicit(pattern: tree.Pattern | tree.PatternArgument) -> tree.PatternArgument:
    if isinstance(pattern, tree.PatternArgument):
        return pattern
    return tree.PatternArgument(pattern.span, pattern, False, None)


def arm(
    pattern: tree.Pattern | tree.PatternArgument,
    body: tree.Expression,
    form: Literal["pattern", "implied"] = "pattern",
) -> tree.Arm:
    outcome = tree.Outcome(body.span, None, body, None)
    return tree.Arm(pattern.span, (explicit(pattern),), (outcome,), (), form)


def last_resort(span: Span, body: tree.Expression) -> tree.Arm:
    return arm(tree.NamePattern(span, "_", ()), body, "implied")


def mentions(span: Span, name: str) -> bool:
    """Whether a name occurs anywhere in some text."""
    text = span.text
    return name in text and name in _NAME.findall(text)


def fresh(name: str, scope: Span) -> str:
    """A name that can capture nothing in the given text."""
    while mentions(scope, name):
        name += "'"
    return name
