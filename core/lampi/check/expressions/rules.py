"""The two directions of elaboration. Each form of expression registers a rule for one or both.

A form with no checking rule is inferred and then compared. One with no inference rule is checked
against a new hole.
"""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from typing import Any, TypeVar

from lampi.check.expressions import schemes
from lampi.check.holes.constraints import expect
from lampi.check.semantics.context import Context
from lampi.check.semantics.evaluation import domain, force, instantiate, parameter
from lampi.check.semantics.reduction import is_kind, whnf
from lampi.check.semantics.values import UNIVERSE, Function, Meta, Value, closed, head_of, hole_of
from lampi.errors import Span
from lampi.syntax import tree
from lampi.terms.classes import is_constraint
from lampi.terms.core import App, Constructor, Lam, Term

Typed = tuple[Term, Value]


class Wanted(tree.Node):
    """The instance that the text at some place needs. Its rule is the search for one."""


_Infer = TypeVar("_Infer", bound=Callable[[Context, Any], Typed])
_Check = TypeVar("_Check", bound=Callable[[Context, Any, Value], Term])

_Rule = TypeVar("_Rule")

# The module that holds the rules of each form. It is imported when the form is first met.
HOMES: dict[str, tuple[type, ...]] = {}


class _Rules(dict[type, _Rule | None]):
    def __missing__(self, form: type) -> _Rule | None:
        [home] = [name for name, forms in HOMES.items() if form in forms]
        import_module(home)
        return self.setdefault(form, None)


_INFERENCE: _Rules[Callable[[Context, Any], Typed]] = _Rules()
_CHECKING: _Rules[Callable[[Context, Any, Value], Term]] = _Rules()


def infers(form: type) -> Callable[[_Infer], _Infer]:
    def register(rule: _Infer) -> _Infer:
        _INFERENCE[form] = rule
        return rule

    return register


def checks(form: type) -> Callable[[_Check], _Check]:
    def register(rule: _Check) -> _Check:
        _CHECKING[form] = rule
        return rule

    return register


def infer(context: Context, node: tree.Expression) -> Typed:
    """A term and its type, which may still start with implicit parameters."""
    if rule := _INFERENCE[type(node)]:
        return rule(context, node)
    expected = context.unknown_type(node.span)
    return check(context, node, expected), expected


def infer_value(context: Context, node: tree.Expression) -> Typed:
    """A term that has been given its implicit arguments, and its type."""
    term, found = infer(context, node)
    return (term, found) if binds_implicit(node) else saturate(context, node.span, term, found)


def check(context: Context, node: tree.Expression, expected: Value) -> Term:
    context.state.span = node.span
    goal = whnf(context.state, expected)
    if type(goal) is Function and goal.lam.implicit and not _takes_implicit(node):
        return _under_implicit(context, node, goal)
    if rule := _CHECKING[type(node)]:
        return rule(context, node, expected)
    term, found = infer(context, node)
    return conform(context, node.span, term, found, expected)


def check_type(context: Context, node: tree.Expression) -> Term:
    return check(context, node, UNIVERSE)


def binds_implicit(node: tree.Expression) -> bool:
    return type(node) is tree.Lambda and not node.pi and node.binders[0].implicit


def _takes_implicit(node: tree.Expression) -> bool:
    return type(node) in (tree.Hole, tree.Cases) or binds_implicit(node)


def _under_implicit(context: Context, node: tree.Expression, goal: Function) -> Term:
    """An implicit λ that was left out is put in. Its variable has no name that can be written."""
    inner = context.bind(goal.lam.name, domain(goal), visible=False)
    body = check(inner, node, instantiate(context.state, goal, inner.env[0]))
    return Lam(goal.lam.name, context.quote(domain(goal)), body, implicit=True)


def conform(context: Context, span: Span, term: Term, found: Value, expected: Value) -> Term:
    """A term whose type was inferred, used at the expected type."""
    state = context.state
    if found is expected is UNIVERSE:
        return term
    term, found = namesake(context, (term, found), expected)
    # A hole takes a named polymorphic type whole, such as Church's `Nat = {N : Type} -> …`.
    if type(force(state, found)) is Function or not hole_of(force(state, expected)):
        term, found = saturate(context, span, term, found)
    if scheme := schemes.as_type(context, term, found, expected):
        return scheme
    expect(context, span, found, expected)
    return term


def namesake(context: Context, name: Typed, expected: Value) -> Typed:
    """The expected type chooses among the data types that share the name of a constructor. After
    `data Box = Box Int`, the name is the type where a type or a family is expected."""
    term, state = name[0], context.state
    if type(term) is not Constructor:
        return name
    if term.name == term.data.name and is_kind(state, expected):
        return term.data, closed(term.data.type)
    while type(goal := whnf(state, expected)) is Function:
        state.spend()
        expected = instantiate(state, goal, parameter(goal).reference)
    other = head_of(goal) is not term.data and state.namesake(term, head_of(goal))
    return (other, closed(other.type)) if other else name


def saturate(context: Context, span: Span, term: Term, found: Value) -> Typed:
    """Give a term a hole for each implicit parameter that its type starts with."""
    state = context.state
    while type(function := whnf(state, found)) is Function and function.lam.implicit:
        argument = implicit_argument(context, span, function)
        term, found = App(term, argument, True), instantiate(state, function, argument.reference)
    return term, found


def implicit_argument(context: Context, span: Span, function: Function) -> Meta:
    if is_constraint(function.lam.name):
        return instance_of(context, span, domain(function))
    return context.hole(span, domain(function), function.lam.name)


def instance_of(context: Context, span: Span, constraint: Value) -> Meta:
    """A hole that the search for an instance will solve, if it has not yet."""
    rule = _CHECKING[Wanted]
    hole = rule and rule(context, Wanted(span), constraint)
    assert isinstance(hole, Meta)
    return hole
