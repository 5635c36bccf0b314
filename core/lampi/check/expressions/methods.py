"""The prelude's names and operators that came before its classes, and now work through them.

At the types that it always had, each is still the term that it always was, and loads no class.
"""

from __future__ import annotations

from lampi.check.expressions.rules import Typed, instance_of
from lampi.check.holes.choices import overloaded
from lampi.check.holes.constraints import expect
from lampi.check.semantics.context import Context
from lampi.check.semantics.environment import EMPTY, extend
from lampi.check.semantics.evaluation import domain, evaluate, force, instantiate
from lampi.check.semantics.values import (
    Applied,
    Forced,
    Function,
    Others,
    Overload,
    Value,
    closed,
    head_of,
)
from lampi.errors import LampiError, Span
from lampi.syntax import tree
from lampi.terms.classes import is_constraint
from lampi.terms.core import TYPE, App, DataType, Definition, Lam, Term, Var, apply, arrow
from lampi.terms.known import BYTES, FLOAT, INT, NAT, ST, STRING
from lampi.terms.traverse import rewrite

# What a type under a class is taken to be, if nothing decides it.
DEFAULTS = {
    **dict.fromkeys(["Equal", "Ord"], Overload((INT, FLOAT, NAT, STRING, BYTES), None, Others.ALL)),
    "Num": Overload((INT, FLOAT, NAT), None, Others.ALL),
    **dict.fromkeys(["Functor", "Monad"], Overload((ST,), None, Others.ALL)),
}

# The prelude declares each of these twice: at the default type, and then for the whole class.
_CLASSES = {
    **dict.fromkeys(["min", "max"], "Ord"),
    **dict.fromkeys(["abs", "sum"], "Num"),
    **dict.fromkeys(["pure", "bind", "forEach", "foldM", "mapM"], "Monad"),
}


def is_built_in(context: Context, class_name: str, data: object) -> bool:
    """Whether no instance of the user's replaces the prelude's. One that is being declared does
    not, so that it can be written in terms of what it replaces."""
    state = context.state
    own = state.scope.own_instances(class_name, data.name) if isinstance(data, DataType) else []
    return not own or own[0].term in state.unfinished


def method(context: Context, span: Span, name: str, type: Value) -> Term:
    """The prelude's function of a type and a dictionary, given both."""
    entry = context.state.scope.general(name, span)
    assert entry.type is not None
    return at_instance(context, span, (entry.term, closed(entry.type)), type)[0]


def at_instance(context: Context, span: Span, function: Typed, type: Value) -> Typed:
    state, (term, found) = context.state, function
    for is_dictionary in False, True:
        pi = force(state, found)
        if not (isinstance(pi, Function) and is_constraint(pi.lam.name) == is_dictionary):
            raise LampiError("type", "This needs a class Monad with one parameter.", span)
        argument = instance_of(context, span, domain(pi)) if is_dictionary else context.quote(type)
        term, found = App(term, argument, True), instantiate(state, pi, context.value(argument))
    return term, found


def unknown_monad(context: Context, span: Span, name: str = "") -> Value:
    return context.hole(span, closed(arrow(TYPE, TYPE)), name).reference


def binder(context: Context, span: Span, monad: Forced) -> Term:
    """What joins the statements of a `do` block. Notes that declare Monad anew get their own."""
    if isinstance(monad, Applied) and monad.head is ST:
        bind = context.state.scope.required("bind", span).term
        return App(bind, context.quote(monad.arguments[0]), True)
    for name in (">>=", "bind") if context.is_own("Monad") else ():
        entry = context.state.scope.lookup(name) if context.is_own(name) else None
        if entry and entry.type and isinstance(entry.term, Definition) and entry.term.is_method:
            term, found = at_instance(context, span, (entry.term, closed(entry.type)), monad)
            usual = context.state.scope.required("bind", span).type
            assert isinstance(usual, Lam)
            expect(context, span, found, _with_hole(context, usual.body, monad))
            return term
    return method(context, span, ">>=", monad)


def is_overloaded(context: Context, name: str) -> bool:
    return name in _CLASSES and not context.is_own(name)


def as_declared(context: Context, node: tree.Expression) -> tree.Expression:
    """For a place where a name keeps its implicit parameters, or is given them."""
    if isinstance(node, tree.Name) and _CLASSES.get(node.name) == "Monad":
        return node if context.is_own(node.name) else tree.PreludeName(node.span, node.name)
    return node


def overloaded_name(context: Context, span: Span, name: str) -> Typed:
    """Its type is the declared one, with a hole in place of `Int` or of `ST s`."""
    entry, class_name = context.state.scope.required(name, span), _CLASSES[name]
    default, declared = DEFAULTS[class_name].types[0], entry.type
    assert isinstance(declared, Lam)

    def build(type: Forced) -> Term:
        if head_of(type) is default and is_built_in(context, class_name, default):
            assert isinstance(type, Applied)
            return apply(entry.term, *map(context.quote, type.arguments), implicit=True)
        return method(context, span, name, type)

    type = unknown_monad(context, span, "s") if default is ST else context.unknown_type(span)
    term = overloaded(context, span, type, DEFAULTS[class_name], build)
    return term, _with_hole(context, declared.body if default is ST else declared, type)


def _with_hole(context: Context, declared: Term, hole: Value) -> Value:
    return evaluate(context.state, _abstracted(declared), extend(EMPTY, hole))


def _abstracted(type: Term, depth: int = 0) -> Term:
    """The one free variable stands for the hole. No argument is named, as no type mentions one."""
    if isinstance(type, Lam) and type.annotation:
        annotation, body = _abstracted(type.annotation, depth), _abstracted(type.body, depth + 1)
        return Lam(type.name if type.implicit else "_", annotation, body, type.implicit, True)

    def hole(term: Term, _: int) -> Term | None:
        return (
            Var(depth) if term is INT or (isinstance(term, App) and term.function is ST) else None
        )

    return rewrite(type, hole)
