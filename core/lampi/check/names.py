"""The rules for names, `'x`, `Type`, holes and annotations."""

from __future__ import annotations

from collections.abc import Iterable
from difflib import get_close_matches

from lampi.check.context import Context
from lampi.check.environment import EMPTY
from lampi.check.evaluation import evaluate
from lampi.check.rules import Typed, check, check_type, checks, infers
from lampi.check.values import UNIVERSE, Role, Value, var
from lampi.errors import LampiError, Span
from lampi.syntax import tree
from lampi.terms.core import TYPE, Term


def suggestions(name: str, names: Iterable[str]) -> list[str]:
    """A hint that offers the names most like a misspelt one."""
    names = list(names)
    near = [each for each in names if each.lower() == name.lower()]
    near = near or get_close_matches(name, names, n=2, cutoff=0.7)
    return [f"Did you mean {' or '.join(near)}?"] if near else []


def _lookup(context: Context, span: Span, name: str) -> Typed:
    if variable := context.lookup(name):
        return var(context.size - 1 - variable.level), variable.type
    state = context.state
    if own := state.declaring.get(name):
        return own
    entry = state.scope.lookup(name)
    if entry is None:
        hints = suggestions(name, [*context.visible(), *state.declaring, *state.scope.names()])
        if not hints and len(name.rstrip("'0123456789")) == 1:
            hints = [f"To make it an implicit parameter, bind it: {{{name}}} or {{{name} : …}}."]
        raise LampiError("scope", f"The name {name} is not defined.", span, hints=hints)
    if not entry.checked or entry.type is None:
        problem = f"{name} was defined in untyped mode, so checked code cannot use it."
        hint = "Declare it again now, to have it checked; or go back to %untyped."
        raise LampiError("type", problem, span, hints=[hint])
    return entry.term, evaluate(state, entry.type, EMPTY)


@infers(tree.Name)
def _name(context: Context, node: tree.Name) -> Typed:
    return _lookup(context, node.span, node.name)


@infers(tree.TypeOf)
def _type_of(context: Context, node: tree.TypeOf) -> Typed:
    _, type = _lookup(context, node.span, node.name)
    return context.quote(type), UNIVERSE


@infers(tree.Universe)
def _universe(context: Context, node: tree.Universe) -> Typed:
    return TYPE, UNIVERSE


@checks(tree.Hole)
def _hole(context: Context, node: tree.Hole, expected: Value) -> Term:
    meta = context.hole(node.span, expected, node.name, Role.GOAL if node.name else Role.WRITTEN)
    context.state.written.append((meta, context, context.state.facts))
    return meta


@infers(tree.Annotated)
def _annotated(context: Context, node: tree.Annotated) -> Typed:
    type = context.value(check_type(context, node.type))
    return check(context, node.value, type), type
