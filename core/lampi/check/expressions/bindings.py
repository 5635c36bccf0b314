"""The rules for `let` and `letrec`, and the signatures that `def` shares with them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from lampi.check import suspicious_names
from lampi.check.expressions.functions import Parameter, bind, lambdas, pis
from lampi.check.expressions.methods import as_declared
from lampi.check.expressions.rules import (
    Typed,
    check,
    check_type,
    checks,
    infer,
    infer_value,
    infers,
)
from lampi.check.semantics.context import Context
from lampi.check.semantics.environment import latest
from lampi.check.semantics.evaluation import force, tie
from lampi.check.semantics.values import NOTHING, UNIVERSE, Function, Moved, Thunk, Value
from lampi.errors import LampiError
from lampi.syntax import tree
from lampi.terms.core import HOLE, Binding, Layer, LetRec, Term, wrap


@dataclass(frozen=True, slots=True)
class Signature:
    """The type of a binding, which is known before its value is looked at."""

    inner: Context
    parameters: list[Parameter]
    result: Term

    @property
    def type(self) -> Term:
        return pis(self.parameters, self.result)

    def body(self, node: tree.Expression) -> Term:
        """The value, under the parameters."""
        return check(self.inner, node, self.inner.value(self.result))


def signature(context: Context, binding: tree.Binding) -> Signature:
    _look_at_parameters(context, binding)
    inner, parameters = bind(context, binding.parameters)
    if binding.type:
        return Signature(inner, parameters, check_type(inner, binding.type))
    return Signature(inner, parameters, inner.hole(binding.name.span, UNIVERSE))


def _look_at_parameters(context: Context, binding: tree.Binding) -> None:
    state = context.state
    state.notes += suspicious_names.in_parameters(binding.parameters, state.constructor)


def as_expression(binding: tree.Binding) -> tree.Expression:
    """`f x : B = b` as `λx. (b : B)`."""
    value = binding.value
    if binding.type:
        value = tree.Annotated(value.span, value, binding.type)
    return (
        tree.Lambda(binding.span, binding.parameters, value, False) if binding.parameters else value
    )


def infer_binding(context: Context, binding: tree.Binding) -> Typed:
    """An annotation or a plain name keeps its implicit parameters."""
    _look_at_parameters(context, binding)
    value = as_expression(binding)
    if type(value) in (tree.Annotated, tree.Name):
        return infer(context, as_declared(context, value))
    return infer_value(context, value)


def define(
    context: Context, name: str, value: Term, type: Value, visible: bool = True
) -> tuple[Context, Layer]:
    inner = context.bind(name, type, context.value(value), visible)
    return inner, Binding(name, context.quote(type), value)


def let(context: Context, binding: tree.Binding) -> tuple[Context, Layer]:
    name = binding.name.name
    try:
        return define(context, name, *infer_binding(context, binding))
    except LampiError as error:
        if error.kind == "scope" and error.span and error.span.text == name:
            error.hints = (f"A let does not see itself. For a recursive {name}, write letrec.",)
        raise


def open_group(context: Context, bindings: Sequence[tree.Binding]) -> Context:
    """The context inside a `letrec`. Its variables are given their types by `close_group`."""
    distinct([binding.name for binding in bindings])
    for binding in bindings:
        context = context.bind(binding.name.name, NOTHING)
    return context


def close_group(
    outer: Context, inner: Context, bindings: Sequence[tree.Binding], types: Sequence[Value] = ()
) -> Layer:
    """Check the bindings of a `letrec`, against `types` if those are known."""
    variables = inner.latest(len(bindings))
    signatures = []
    for place, variable in enumerate(variables):
        if not types:
            signatures.append(signature(inner, bindings[place]))
        variable.type = types[place] if types else inner.value(signatures[place].type)
    group = []
    for place, (variable, binding) in enumerate(zip(variables, bindings, strict=True)):
        if types:
            value = check(inner, as_expression(binding), variable.type)
        else:
            value = lambdas(signatures[place].parameters, signatures[place].body(binding.value))
        group.append(Binding(variable.name, inner.quote(variable.type), value))
        inner.state.define(variable, inner.value(value))
    # Outside, a variable must stand for something that does not mention the variables again.
    fixes = latest(tie(LetRec(tuple(group), HOLE), outer.env), len(group))
    for variable, fix in zip(variables, fixes, strict=True):
        variable.value = fix
    return tuple(group)


def distinct(names: Sequence[tree.Name]) -> None:
    seen = set()
    for name in names:
        if name.name in seen and name.name != "_":
            raise LampiError("scope", f"{name.name} is declared twice here.", name.span)
        seen.add(name.name)


def enter(context: Context, node: tree.Let | tree.Group) -> tuple[Context, list[Layer]]:
    if node.recursive:
        inner = open_group(context, node.bindings)
        return inner, [close_group(context, inner, node.bindings)]
    layers = []
    for binding in node.bindings:
        context, layer = let(context, binding)
        layers.append(layer)
    return context, layers


@checks(tree.Let)
def _check(context: Context, node: tree.Let, expected: Value) -> Term:
    inner, layers = enter(context, node)
    return wrap(layers, check(inner, node.body, expected))


@infers(tree.Let)
def _infer(context: Context, node: tree.Let) -> Typed:
    inner, layers = enter(context, node)
    body, found = infer_value(inner, node.body)
    if not node.recursive and _is_closure_of(inner, found):
        # Substituting, rather than quoting the closure anew, keeps nested λs and lets linear.
        term = inner.quote(found)
        for layer in reversed(layers):
            assert isinstance(layer, Binding)
            term = Moved(term, 0, (layer.value,))
        found = Thunk(term, context.env)
    return wrap(layers, body), found


def _is_closure_of(context: Context, type: Value) -> bool:
    if isinstance(type, Thunk) and type.env is context.env and isinstance(type.term, Moved):
        return bool(type.term.values)
    function = force(context.state, type)
    return isinstance(function, Function) and function.env is context.env
