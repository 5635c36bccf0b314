"""The paper's type schemes: a λ that was named or applied before it was used as a type."""

from __future__ import annotations

from lampi.check.semantics.context import Context
from lampi.check.semantics.evaluation import domain, instantiate
from lampi.check.semantics.reduction import whnf
from lampi.check.semantics.values import Function, Value, head_of
from lampi.terms.core import Definition, Lam, Term, Universe, Var, spine


def allow(definition: Definition) -> None:
    """Let a bare λ with no declared type serve as a type. In any other definition, such as
    `def Pred (A : Type) = …`, a λ is a function, and using it as a type is an oversight."""
    definition.derived[allow] = True


def as_type(context: Context, term: Term, found: Value, expected: Value) -> Term | None:
    """`term` with its λs taken as Πs, if a type is expected and that makes it one."""
    state = context.state
    if found is expected or type(head_of(whnf(state, expected))) is not Universe:
        return None
    head, _ = spine(term)
    allowed = isinstance(head, Lam | Var) or (
        isinstance(head, Definition) and allow in head.derived
    )
    if allowed and isinstance(whnf(state, found), Function):
        return _marked(context, context.value(term), found)
    return None


def _marked(context: Context, value: Value, type: Value) -> Term | None:
    state = context.state
    type = whnf(state, type)
    if not isinstance(type, Function):
        return context.quote(value) if isinstance(head_of(type), Universe) else None
    function = whnf(state, value)
    if not isinstance(function, Function):
        return None
    name = type.lam.name if function.lam.name == "_" else function.lam.name
    inner = context.bind(name, domain(type))
    argument = inner.newest.reference
    body = _marked(
        inner, instantiate(state, function, argument), instantiate(state, type, argument)
    )
    return body and Lam(name, context.quote(domain(type)), body, type.lam.implicit, pi=True)
