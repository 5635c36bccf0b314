"""The rules for `match` and `if`."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from lampi.check import suspicious_names
from lampi.check.expressions import bindings
from lampi.check.expressions.overloading import BOOLEAN, choose
from lampi.check.expressions.rules import check, checks, infer_value
from lampi.check.matching import subjects
from lampi.check.matching.refinement import learn
from lampi.check.matching.splitting import Fallback, Row, Splitter
from lampi.check.patterns import Anything, Pattern, Resolver, Shaped
from lampi.check.scope import Note
from lampi.check.semantics.context import Context
from lampi.check.semantics.values import Applied, Value, Variable, as_variable
from lampi.check.wording import suggestions
from lampi.errors import Span
from lampi.syntax import tree
from lampi.terms import known
from lampi.terms.core import Term

_LONG_ARM = 120  # characters


@checks(tree.If)
def _if(context: Context, node: tree.If, expected: Value) -> Term:
    state, outer = context.state, context.state.facts
    condition = check(context, node.condition, BOOLEAN)
    branches = []
    for constructor, branch in (known.TRUE, node.then), (known.FALSE, node.otherwise):
        learn(state, context.value(condition), Applied(constructor))
        branches.append(check(context, branch, expected))
        state.facts = outer
    return choose(condition, branches[0], branches[1], context.quote(expected))


@checks(tree.Match)
def _match(context: Context, node: tree.Match, expected: Value) -> Term:
    rows = [Row(arm, _resolve(context, arm)) for arm in node.arms]
    state = context.state
    state.notes += suspicious_names.in_arms(node.arms, state.constructor, state.scope)
    context, layers, columns = _scrutinees(context, node, rows)
    splitter = Splitter(context.state, node, columns, expected)
    if not rows:
        return bindings.wrap(layers, splitter.refute(context, columns))
    facts = context.state.facts
    if _is_worth_sharing(context, rows, columns, expected):
        body = Fallback(context, rows[-1], columns, expected).around(splitter, rows)
    else:
        body = splitter.cases(context, columns, rows)

    def check_unreached() -> None:
        for row in rows:
            if row.arm not in state.reached:
                state.notes.append(_unreached(row.arm))
                with state.assuming(facts):
                    Splitter(state, node, columns, expected, alone=True).cases(
                        context, columns, [row]
                    )

    context.state.afterwards.append(check_unreached)
    return bindings.wrap(layers, body)


def _scrutinees(
    context: Context, node: tree.Match, rows: list[Row]
) -> tuple[Context, list[bindings.Layer], list[Variable]]:
    """A variable for each scrutinee. One that is needed more than once is bound by a `let`."""
    layers, columns = [], []
    for place, scrutinee in enumerate(node.scrutinees):
        term, found = infer_value(context, scrutinee)
        patterns = [row.patterns[place] for row in rows]
        if variable := as_variable(context.value(term)):
            columns.append(variable)
        elif len(node.scrutinees) == 1 and _is_tested_once(patterns):
            columns.append(Variable("_", found, value=context.value(term)))
        else:
            name = subjects.name_in(patterns, "value")
            context, layer = bindings.define(context, name, term, found, visible=False)
            layers.append(layer)
            columns.append(context.newest)
    return context, layers, columns


def _resolve(context: Context, arm: tree.Arm) -> list[Pattern]:
    resolver = Resolver(context.state.constructor, partial(_constructors_like, context))
    return [resolver.resolve(pattern) for pattern in arm.patterns]


def _constructors_like(context: Context, name: str) -> list[str]:
    return suggestions(name, filter(context.state.constructor, context.state.scope.names()))


def _is_tested_once(patterns: Sequence[Pattern]) -> bool:
    """Whether a scrutinee needs no name, since one match on it is all that its patterns ask."""
    return not patterns or (isinstance(patterns[0], Shaped) and not subjects.name_in(patterns, ""))


def _is_worth_sharing(
    context: Context, rows: list[Row], columns: list[Variable], goal: Value
) -> bool:
    """Whether the last arm fits anything, is long, may be reached in several ways, and has nothing
    to learn from them. Copies of such an arm would multiply as matches nest in it."""
    last = rows[-1]
    return (
        last.arm.body.span.end - last.arm.body.span.start > _LONG_ARM
        and all(isinstance(each, Anything) for each in last.patterns)
        and any(_tests(row.patterns) > 1 for row in rows)
        and all(subjects.is_plain(context, column, [goal]) for column in columns)
    )


def _tests(patterns: Sequence[Pattern]) -> int:
    """How many tests some patterns make, counting no deeper than their fields."""
    fields = [field for each in patterns if isinstance(each, Shaped) for field in each.fields]
    return sum(not isinstance(each, Anything) for each in (*patterns, *fields))


def _unreached(arm: tree.Arm) -> Note:
    message = "This arm is never reached: the arms above it, or the types, leave it no case."
    first, last = arm.patterns[0].span, arm.patterns[-1].span
    return Note("warning", message, Span(first.source, first.start, last.end))
