"""The rules for names, `'x`, `Type`, holes and annotations."""

from __future__ import annotations

import re

from lampi.check.expressions.methods import is_overloaded, overloaded_name
from lampi.check.expressions.rules import Typed, check, check_type, checks, infers
from lampi.check.semantics.context import Context
from lampi.check.semantics.environment import EMPTY
from lampi.check.semantics.evaluation import evaluate
from lampi.check.semantics.sharing import shared
from lampi.check.semantics.values import UNIVERSE, Role, TypeReference, Value, former, var
from lampi.check.unknown_names import unknown_name
from lampi.errors import LampiError, Span
from lampi.syntax import tree
from lampi.terms import known
from lampi.terms.core import TYPE, Term, Var


def lookup(context: Context, span: Span, name: str) -> Typed:
    if variable := context.lookup(name):
        return var(context.size - 1 - variable.level), variable.type
    state = context.state
    if own := state.declaring.get(name):
        state.used.add(own[0])
        return own
    entry = state.scope.lookup(name)
    if entry is None:
        raise unknown_name(span, name, [*context.visible(), *state.declaring, *state.scope.names()])
    if not entry.checked or entry.type is None:
        problem = f"{name} was defined in untyped mode, so checked code cannot use it."
        hint = "Declare it again now, to have it checked; or go back to %untyped."
        raise LampiError("type", problem, span, hints=[hint])
    state.mentioned[entry.term] = None
    return entry.term, evaluate(state, shared(entry.term, entry.type), EMPTY)


@infers(tree.Name)
def _name(context: Context, node: tree.Name) -> Typed:
    if is_overloaded(context, node.name) and context.knows(node.name):
        return overloaded_name(context, node.span, node.name)
    return lookup(context, node.span, node.name)


@infers(tree.PreludeName)
def _prelude_name(context: Context, node: tree.PreludeName) -> Typed:
    entry = context.state.scope.required(node.name, node.span)
    assert entry.type is not None
    return entry.term, evaluate(context.state, shared(entry.term, entry.type), EMPTY)


@infers(tree.Character)
def _character(context: Context, node: tree.Character) -> Typed:
    if context.knows(name := f"{node.value}'"):
        return _type_of(context, tree.TypeOf(node.span, name))
    return known.character(node.value), former(known.CHAR)


@infers(tree.TypeOf)
def _type_of(context: Context, node: tree.TypeOf) -> Typed:
    term, type = lookup(context, node.span, node.name)
    variable = context.lookup(node.name)
    if isinstance(term, Var) and variable and variable.annotated:
        return TypeReference(term.index, context.quote(type)), UNIVERSE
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
    try:
        type = context.value(check_type(context, node.type))
        return check(context, node.value, type), type
    except LampiError as error:
        is_own = error.span in (node.value.span, node.type.span)
        if is_own and _looks_like_a_list(node.type, error):
            error.hints = ("One colon gives a type. To put an item in front of a list, write ::.",)
        raise


def _looks_like_a_list(type: tree.Expression, error: LampiError) -> bool:
    if error.span == type.span and (error.found or "").startswith("List "):
        return True
    return isinstance(type, tree.Name) and bool(re.fullmatch("[a-z]+s", type.name))
