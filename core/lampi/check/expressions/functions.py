"""The rules for λ and Π.

A Π named `_` never mentions its variable: application relies on that.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from lampi.check.expressions.rules import Typed, check, check_type, checks, infer_value, infers
from lampi.check.holes.constraints import decided, expect
from lampi.check.reports.display import Display
from lampi.check.semantics.context import Context
from lampi.check.semantics.evaluation import domain, instantiate
from lampi.check.semantics.reduction import blocker
from lampi.check.semantics.state import State
from lampi.check.semantics.values import UNIVERSE, Applied, Function, Value, head_of, weaken
from lampi.errors import LampiError
from lampi.syntax import tree
from lampi.terms import classes
from lampi.terms.core import DataType, Lam, Term, Universe
from lampi.wording import excerpt, suggestions

# Haskell's classes that the prelude does without.
_NO_CLASSES = {
    "Eq": "The class with == is called Equal. Eq a b is the type of proofs that a is b.",
    "Show": "show works on every type, so it needs no constraint and has no instances. To write "
    "values another way, define a function of your own.",
    "Applicative": "Monad takes its place: an instance gives pure and >>=, and then <*> works too.",
    "Integral": "div, mod and even work on Int, which has no bounds. Write Int for the type.",
    "Enum": "Ranges such as [1..5] are of Int. ord and chr convert characters.",
    "Read": "parseInt and parseFloat read numbers.",
    **dict.fromkeys(
        ["Fractional", "Floating"], "/ and sqrt work on Float. Write that for the type."
    ),
    **dict.fromkeys(
        ["Semigroup", "Monoid", "Foldable", "Traversable", "Alternative", "MonadPlus", "Bounded"],
        "The prelude has Equal, Ord, Num, Functor and Monad. Declare any other with class.",
    ),
}


class Parameter(NamedTuple):
    name: str
    annotation: Term
    implicit: bool


def bind(context: Context, binders: Sequence[tree.Binder]) -> tuple[Context, list[Parameter]]:
    """The context under some binders. One with no type gets a hole."""
    parameters = []
    for binder in binders:
        if binder.constraint and binder.type:
            binder = _named_constraint(context, binder, binder.type)
        annotation = check_type(context, binder.type) if binder.type else None
        type = context.value(annotation) if annotation else None
        for place, name in enumerate(binder.names):
            own = weaken(annotation, place) if annotation else context.hole(name.span, UNIVERSE)
            parameters.append(Parameter(name.name, own, binder.implicit))
            context = context.bind(name.name, type or context.value(own))
    return context, parameters


def _named_constraint(context: Context, binder: tree.Binder, type: tree.Expression) -> tree.Binder:
    name = classes.constraint_name(require_class(context.state, type).name)
    return tree.Binder(binder.span, (tree.Name(binder.span, name),), type, binder.implicit)


def require_class(state: State, constraint: tree.Expression) -> DataType:
    """The class that a constraint, or the head of an instance, starts with."""
    head = constraint.function if isinstance(constraint, tree.Apply) else constraint
    name = head.name if isinstance(head, tree.Name) else ""
    own, entry = state.declaring.get(name), state.scope.lookup(name)
    data = own[0] if own else entry and entry.term
    if classes.is_class(data) or (isinstance(data, DataType) and data in state.unfinished):
        return data
    hints = [_NO_CLASSES[name]] if name in _NO_CLASSES else []
    if data or not name:
        problem = f"{excerpt(head.span)} is no class."
        hints = hints or ["A constraint such as Ord a stands before =>, and a type before ->."]
        raise LampiError("type", problem, head.span, hints=hints)
    hints = hints or suggestions(name, state.scope.names())
    raise LampiError("scope", f"The class {name} is not defined.", head.span, hints=hints)


def lambdas(parameters: Sequence[Parameter], body: Term) -> Term:
    for name, annotation, implicit in reversed(parameters):
        body = Lam(name, annotation, body, implicit)
    return body


def pis(parameters: Sequence[Parameter], body: Term) -> Term:
    for name, annotation, implicit in reversed(parameters):
        body = Lam("x" if name == "_" else name, annotation, body, implicit, True)
    return body


def function_type(
    context: Context, binders: Sequence[tree.Binder], body: tree.Expression | Applied
) -> Term:
    """Π-formation. The codomain of an arrow is checked outside its binder."""
    layers = []
    for binder in binders:
        is_arrow = len(binder.names) == 1 and binder.names[0].name == "_" and not binder.constraint
        if is_arrow and binder.type:
            layers.append([Parameter("", check_type(context, binder.type), binder.implicit)])
        else:
            context, parameters = bind(context, [binder])
            layers.append(parameters)
    result = context.quote(body) if isinstance(body, Applied) else check_type(context, body)
    for parameters in reversed(layers):
        name, annotation, implicit = parameters[0]
        if name:
            result = pis(parameters, result)
        else:
            result = Lam("_", annotation, weaken(result, 1), implicit, True)
    return result


@infers(tree.Lambda)
def _infer(context: Context, node: tree.Lambda) -> Typed:
    if node.pi:
        return function_type(context, node.binders, node.body), UNIVERSE
    inner, parameters = bind(context, node.binders)
    body, type = infer_value(inner, node.body)
    return lambdas(parameters, body), context.value(pis(parameters, inner.quote(type)))


@checks(tree.Lambda)
def _check(context: Context, node: tree.Lambda, expected: Value) -> Term:
    if node.pi:
        term = function_type(context, node.binders, node.body)
        expect(context, node.span, UNIVERSE, expected)
        return term
    state, whole = context.state, (context, expected)
    parameters: list[Parameter] = []
    for at, binder in enumerate(node.binders):
        annotation: Value | None = None
        for place, name in enumerate(binder.names):
            goal = decided(state, expected)
            while type(goal) is Function and _is_left_out(goal.lam, binder):
                parameters.append(Parameter(goal.lam.name, context.quote(domain(goal)), True))
                context = context.bind(goal.lam.name, domain(goal), visible=False)
                expected = instantiate(state, goal, context.env[0])
                goal = decided(state, expected)
            if type(goal) is not Function:
                rest = _remainder(node, at, place)
                return lambdas(parameters, _not_at_a_pi(context, rest, expected, whole))
            if binder.implicit and not goal.lam.implicit:
                problem = (
                    f"{name.name} is bound as an implicit parameter, but this one is explicit."
                )
                raise LampiError("type", problem, name.span, Display(context).show(expected))
            if binder.type:
                annotation = annotation or context.value(check_type(context, binder.type))
                problem = f"The type given to {name.name} is not the one that is expected here."
                expect(context, binder.type.span, annotation, domain(goal), problem)
            given = annotation or domain(goal)
            parameters.append(Parameter(name.name, context.quote(given), binder.implicit))
            is_named = name.name != "_"  # If not, a message calls it what its type does.
            context = context.bind(name.name if is_named else goal.lam.name, given, None, is_named)
            expected = instantiate(state, goal, context.env[0])
    return lambdas(parameters, check(context, node.body, expected))


def _is_left_out(parameter: Lam, binder: tree.Binder) -> bool:
    return parameter.implicit and (not binder.implicit or classes.is_constraint(parameter.name))


def _remainder(node: tree.Lambda, at: int, place: int) -> tree.Lambda:
    """A λ without its first few names."""
    binder = node.binders[at]
    first = tree.Binder(binder.span, binder.names[place:], binder.type, binder.implicit)
    return tree.Lambda(node.span, (first, *node.binders[at + 1 :]), node.body, pi=False)


def _not_at_a_pi(
    context: Context, node: tree.Lambda, expected: Value, whole: tuple[Context, Value]
) -> Term:
    """A λ where a type is expected is a Π. Where the type is not known yet, it is inferred."""
    goal = decided(context.state, expected)
    if type(head_of(goal)) is Universe:
        return function_type(context, node.binders, node.body)
    if not blocker(goal):
        name = node.binders[0].names[0]
        problem = "This is a function, but no function is expected here."
        if whole[0] is not context:
            problem = f"This function takes more arguments than its type has: {name.name} is extra."
        wanted = Display(whole[0]).show(whole[1])
        raise LampiError(
            "type", problem, name.span if whole[0] is not context else node.span, wanted
        )
    term, found = _infer(context, node)
    expect(context, node.span, found, expected)
    return term
