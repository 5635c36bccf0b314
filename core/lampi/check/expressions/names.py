"""The rules for names, `'x`, `Type`, holes and annotations."""

from __future__ import annotations

import re

from lampi.check.expressions.rules import Typed, check, check_type, checks, infers
from lampi.check.semantics.context import Context
from lampi.check.semantics.environment import EMPTY
from lampi.check.semantics.evaluation import evaluate
from lampi.check.semantics.sharing import shared
from lampi.check.semantics.values import UNIVERSE, Role, TypeReference, Value, var
from lampi.check.wording import suggestions
from lampi.errors import LampiError, Span
from lampi.syntax import tree
from lampi.terms.core import TYPE, Term, Var

# Words from other languages that are only names here.
_HABITS = {
    **dict.fromkeys(["case", "switch"], "Write match e with | pattern => result."),
    **dict.fromkeys(["fun", "fn", "lambda"], "A function is written λx. e, or \\x. e."),
    **dict.fromkeys(["Set", "Prop"], "The type of types is Type."),
    "return": "pure makes an action from a value.",
    "otherwise": "The pattern _ fits anything.",
    "undefined": 'Write a goal such as ?todo, or error "message".',
    "putStrLn": "print writes a line.",
    "Integer": "Int has no bounds.",
    "Double": "Floating-point numbers have the type Float.",
    "Char": "A character is a String of length one.",
}


def _lookup(context: Context, span: Span, name: str) -> Typed:
    if variable := context.lookup(name):
        return var(context.size - 1 - variable.level), variable.type
    state = context.state
    if own := state.declaring.get(name):
        state.used.add(own[0])
        return own
    entry = state.scope.lookup(name)
    if entry is None:
        hints = _why_unknown(context, span, name)
        raise LampiError("scope", f"The name {name} is not defined.", span, hints=hints)
    if not entry.checked or entry.type is None:
        problem = f"{name} was defined in untyped mode, so checked code cannot use it."
        hint = "Declare it again now, to have it checked; or go back to %untyped."
        raise LampiError("type", problem, span, hints=[hint])
    return entry.term, evaluate(state, shared(entry.term, entry.type), EMPTY)


def _why_unknown(context: Context, span: Span, name: str) -> list[str]:
    state = context.state
    if re.compile(rf"^(def|data) {re.escape(name)}\s", re.MULTILINE).search(
        span.source.text, span.end
    ):
        return [f"{name} is declared further on. Move it up, or put both in a mutual block."]
    if name in _HABITS:
        return [_HABITS[name]]
    if span.text.startswith("'") and name.endswith("'"):
        return [f'There are no character literals. Write "{name[:-1]}".']
    if hints := suggestions(name, [*context.visible(), *state.declaring, *state.scope.names()]):
        return hints
    if len(name.rstrip("'0123456789")) == 1:
        return [f"If it is meant as an implicit parameter, bind it: {{{name}}} or {{{name} : …}}."]
    return []


@infers(tree.Name)
def _name(context: Context, node: tree.Name) -> Typed:
    return _lookup(context, node.span, node.name)


@infers(tree.TypeOf)
def _type_of(context: Context, node: tree.TypeOf) -> Typed:
    term, type = _lookup(context, node.span, node.name)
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
    type = context.value(check_type(context, node.type))
    return check(context, node.value, type), type
