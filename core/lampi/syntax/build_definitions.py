"""Builds signatures, equations and their blocks: a function for each rule in `grammar.lark`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from lampi.errors import LampiError, Span
from lampi.syntax import tree
from lampi.syntax.layout import doc_above
from lampi.syntax.operators import join
from lampi.syntax.passages import clause_of
from lampi.syntax.sugar import equations
from lampi.syntax.sugar.equations import Local
from lampi.syntax.sugar.labels import as_equations
from lampi.syntax.tokens import Token
from lampi.syntax.tree import Binder, Binding, Expression, Name

# The entries of a block, and the place that it takes.
Block = tuple[list[Local], Span]


def all_locals(*parts: Sequence[Local] | Token) -> list[Local]:
    return [each for part in parts if not isinstance(part, Token) for each in part]


def where(word: Token, entries: list[Local] | None, end: Token) -> Block:
    return entries or [], join(word, end)


def braced_where(word: Token, _: Token, entries: list[Local] | None, end: Token) -> Block:
    return where(word, entries, end)


def _through(first: tree.Node, block: Block | None) -> Span:
    return Span(first.span.source, first.span.start, (block[1] if block else first.span).end)


def local_binding(bound: Binding, block: Block | None) -> list[Binding]:
    bound = as_equations(bound)
    if block is None:
        return [bound]
    value = equations.around(equations.where(block[0]), bound.value)
    return [replace(bound, span=_through(bound, block), value=value)]


def definition(word: Token, bound: Binding, block: Block | None) -> tree.Def:
    [bound] = local_binding(bound, block)
    return tree.Def(join(word, bound), bound, doc_above(word.span))


def synonym(
    word: Token, name: Name, parameters: tuple[Binder, ...], _: Token, value: Expression
) -> tree.Def:
    bound = Binding(join(name, value), name, parameters, tree.Universe(word.span), value)
    return definition(word, bound, None)


def signature(name: Name, parameters: tuple[Binder, ...], type: Expression) -> list[Local]:
    if parameters:
        hint = f"A signature is {name.name} : A -> B. An annotation needs parentheses: (e : A)."
        hints = [hint, "To put an item in front of a list, write ::."]
        span = Span(type.span.source, parameters[-1].span.end, type.span.start)
        colon = span.start + span.text.rfind(":")
        problem = "`:` cannot stand here."
        raise LampiError("syntax", problem, Span(span.source, colon, colon + 1), hints=hints)
    return shared_signature(name, type)


def shared_signature(*parts: Token | Expression) -> list[Local]:
    *names, type = [part for part in parts if not isinstance(part, Token)]
    span, scheme = join(names[0], type), tree.Scheme(type.span, type)
    return [
        tree.Signature(span, each, scheme, doc_above(span))
        for each in names
        if isinstance(each, Name)
    ]


def equation(
    marker: Token, left: tree.Pattern, outcomes: tuple[tree.Outcome, ...], block: Block | None
) -> Sequence[Local]:
    span = _through(tree.Node(join(left, outcomes[-1])), block)
    groups = equations.where(block[0]) if block else ()
    outcomes = (*outcomes[:-1], last_outcome(outcomes[-1]))
    return equations.equation(span, left, outcomes, groups, marker.vocabulary)


def last_outcome(outcome: tree.Outcome) -> tree.Outcome:
    """A last guard that is `otherwise` or `True` is seen to hold."""
    holds = isinstance(outcome.guard, Name) and outcome.guard.name in ("otherwise", "True")
    return replace(outcome, guard=None) if holds else outcome


def unguarded(_: Token, body: Expression) -> tuple[tree.Outcome]:
    return (tree.Outcome(body.span, None, body, clause_of(None, "", None, body.span)),)


def guarded(bar: Token, tests: tuple[Expression, ...], _: Token, body: Expression) -> tree.Outcome:
    guard = tests[-1]
    for test in reversed(tests[:-1]):
        guard = tree.Binary(join(test, guard), tree.Operator(test.span, "&&"), test, guard)
    return tree.Outcome(join(bar, body), guard, body, clause_of(None, "", guard.span, body.span))


def let(word: Token, entries: list[Local], in_: Token, body: Expression) -> tree.Let:
    group = let_statement(word, entries, in_)
    return tree.Let(join(word, body), group.bindings, body, group.recursive)


def let_statement(word: Token, entries: list[Local], _: Token) -> tree.Group:
    bindings = equations.let(entries, word.vocabulary)
    return tree.Group(join(word, entries[-1]), bindings, word.text == "letrec")
