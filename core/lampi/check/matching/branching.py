"""The rules for `match` and `if`."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from contextlib import suppress
from functools import partial

from lampi.check import suspicious_names
from lampi.check.expressions import bindings
from lampi.check.expressions.overloading import BOOLEAN, choose
from lampi.check.expressions.rules import check, checks, infer_value
from lampi.check.matching import coverage, subjects
from lampi.check.matching.refinement import learn
from lampi.check.matching.rows import Row
from lampi.check.matching.splitting import Fallback, Splitter, Tree
from lampi.check.patterns import Anything, Argument, Pattern, Resolver, Shaped, newer_constructors
from lampi.check.scope import Note
from lampi.check.semantics.context import Context
from lampi.check.semantics.occurrences import heads
from lampi.check.semantics.values import Applied, Value, Variable, as_variable
from lampi.errors import LampiError
from lampi.syntax import tree
from lampi.terms import known
from lampi.terms.core import Layer, Term, wrap
from lampi.wording import suggestions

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
    """`| LT => LT + 1` was a program before the prelude had an LT, and still is."""
    state, newer = context.state, newer_constructors(node.arms, context.is_own)
    if not newer:
        return _match_with(context, node, expected, ())
    try:
        with state.attempt():
            return _match_with(context, node, expected, ())
    except LampiError as error:
        with suppress(LampiError), state.attempt():
            return _match_with(context, node, expected, newer)
        raise error from None


def _match_with(
    context: Context, node: tree.Match, expected: Value, variables: Collection[str]
) -> Term:
    """The names in `variables` are taken as such, unless what is matched has their type."""
    rows = [Row(arm, [p.pattern for p in resolve(context, arm, variables)]) for arm in node.arms]
    context, layers, columns = _scrutinees(context, node, rows)
    for name in sorted(variables):
        data = getattr(context.state.constructor(name), "data", None)
        if any(data in heads(context.state, each.type) for each in columns):
            raise LampiError("type", f"{name} is a constructor here.", node.span)
        message = f"{name} does not fit here as the prelude's constructor, so it is a variable."
        context.state.notes.append(Note("warning", message, node.span))
    return wrap(layers, split(context, node, columns, rows, expected).term)


def split(
    context: Context,
    node: tree.Match | tree.Cases,
    columns: list[Variable],
    rows: list[Row],
    goal: Value,
    implicit: Collection[Variable] = (),
) -> Tree:
    """The tree for some rows. An arm that it never reaches is checked alone, afterwards."""
    state, facts = context.state, context.state.facts
    state.notes += suspicious_names.in_arms(node.arms, state.constructor, state.scope)
    splitter = Splitter(state, node, columns, goal)
    splitter.path.implicit.update(implicit)
    if not rows:
        return splitter.refute(context, columns)
    if _is_worth_sharing(context, rows, columns, goal):
        result = Fallback(context, rows[-1], columns, goal).around(splitter, rows)
    else:
        result = splitter.cases(context, columns, rows)

    def check_unreached() -> None:
        for row in rows:
            if row.arm not in state.reached and row.arm.form != "implied":
                state.notes.append(_unreached(row.arm))
                with state.assuming(facts):
                    Splitter(state, node, columns, goal, alone=True).cases(context, columns, [row])

    state.afterwards.append(check_unreached)
    return result


def _scrutinees(
    context: Context, node: tree.Match, rows: list[Row]
) -> tuple[Context, list[Layer], list[Variable]]:
    """A variable for each scrutinee. One that is needed more than once is bound by a `let`."""
    layers, columns = [], []
    has_guards = any(arm.outcomes[-1].guard for arm in node.arms)
    for place, scrutinee in enumerate(node.scrutinees):
        term, found = infer_value(context, scrutinee)
        patterns = [row.patterns[place] for row in rows]
        if variable := as_variable(context.value(term)):
            columns.append(variable)
        elif len(node.scrutinees) == 1 and _is_tested_once(patterns) and not has_guards:
            columns.append(Variable("_", found, value=context.value(term)))
        else:
            name = subjects.name_in(patterns, "value")
            context, layer = bindings.define(context, name, term, found, visible=False)
            layers.append(layer)
            columns.append(context.newest)
    return context, layers, columns


def resolve(context: Context, arm: tree.Arm, variables: Collection[str] = ()) -> list[Argument]:
    resolver = Resolver(context.state.constructor, partial(_constructors_like, context), variables)
    return resolver.arguments(arm.patterns)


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
        last.arm.span.end - last.arm.outcomes[0].span.start > _LONG_ARM
        and not last.arm.outcomes[-1].guard
        and all(isinstance(each, Anything) for each in last.patterns)
        and any(_tests(row.patterns) > 1 for row in rows)
        and all(subjects.is_plain(context, column, [goal]) for column in columns)
    )


def _tests(patterns: Sequence[Pattern]) -> int:
    """How many tests some patterns make, counting no deeper than their fields."""
    fields = [a.pattern for each in patterns if isinstance(each, Shaped) for a in each.arguments]
    return sum(not isinstance(each, Anything) for each in (*patterns, *fields))


def _unreached(arm: tree.Arm) -> Note:
    what = "clause" if arm.form == "clause" else "arm"
    message = f"This {what} is never reached: the {what}s above it, or the types, leave it no case."
    return Note("warning", message, coverage.left_side(arm))
