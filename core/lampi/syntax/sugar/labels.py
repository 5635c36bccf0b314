"""The arms of a `def` that starts with a match on its parameters are its equations.

In `def fact n = match n with | 0 => 1 | …`, the first arm is remembered as `fact 0 = 1`.
"""

from __future__ import annotations

from dataclasses import replace

from lampi.syntax import tree
from lampi.syntax.passages import clause_of
from lampi.syntax.sugar.parts import mentions
from lampi.terms.notation import is_symbol

_Tested = dict[str, tree.Pattern | None]  # for each explicit parameter, its pattern so far


def as_equations(binding: tree.Binding) -> tree.Binding:
    if not isinstance(binding.value, tree.Match):
        return binding
    names = [name.name for each in binding.parameters if not each.implicit for name in each.names]
    return replace(binding, value=_label(binding.name.name, dict.fromkeys(names), binding.value))


def _label(name: str, tested: _Tested, node: tree.Expression) -> tree.Expression:
    if not isinstance(node, tree.Match):
        return node
    subjects = [each.name if isinstance(each, tree.Name) else "" for each in node.scrutinees]
    if not all(each in tested and tested[each] is None for each in subjects):
        return node
    arms = []
    for arm in node.arms:
        inner = tested | {s: each.pattern for s, each in zip(subjects, arm.patterns, strict=True)}
        [outcome] = arm.outcomes
        hides = any(mentions(p.span, n) for p in arm.patterns for n in inner if inner[n] is None)
        body = outcome.body if hides or outcome.guard else _label(name, inner, outcome.body)
        clause = None
        if body is outcome.body and outcome.clause:
            clause = clause_of(name, _left(name, inner, outcome), outcome.clause.guard, body.span)
        outcome = tree.Outcome(outcome.span, outcome.guard, body, clause)
        arms.append(tree.Arm(arm.span, arm.patterns, (outcome,), (), arm.form))
    return tree.Match(node.span, node.scrutinees, tuple(arms))


def _left(name: str, tested: _Tested, right: tree.Outcome) -> str:
    words = [_word(parameter, pattern, right) for parameter, pattern in tested.items()]
    if is_symbol(name) and len(words) == 2:
        return f" {name} ".join(words)
    return " ".join([f"({name})" if is_symbol(name) else name, *words])


def _word(parameter: str, pattern: tree.Pattern | None, right: tree.Outcome) -> str:
    if pattern is None or pattern.span.text == "_":
        return parameter
    text = pattern.span.text
    is_enclosed = isinstance(pattern, tree.TuplePattern) or text[0] in "\"'"
    is_enclosed |= isinstance(pattern, tree.ListPattern) and pattern.tail is None
    text = text if is_enclosed or text.isalnum() else f"({text})"
    still_used = mentions(right.span, parameter) and not mentions(pattern.span, parameter)
    return f"{parameter}@{text}" if still_used else text
