"""The rule for the type in a signature, whose unbound letters are implicit parameters."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TypeVar

from lampi.check.expressions.functions import function_type
from lampi.check.expressions.rules import Typed, infers
from lampi.check.holes.constraints import guess_since
from lampi.check.semantics.context import Context
from lampi.check.semantics.reduction import is_kind
from lampi.check.semantics.values import UNIVERSE, closed
from lampi.errors import LampiError
from lampi.syntax import tree
from lampi.syntax.free_names import letters
from lampi.terms.core import Constructor

_Result = TypeVar("_Result")


@infers(tree.Scheme)
def _scheme(context: Context, node: tree.Scheme) -> Typed:
    """What a signature means does not wait for the clauses."""
    start = len(context.state.problems)
    type = quantify(context, node.type, lambda binders: function_type(context, binders, node.type))
    guess_since(context.state, start)
    return type, UNIVERSE


def quantify(
    context: Context, type: tree.Expression, check: Callable[[list[tree.Binder]], _Result]
) -> _Result:
    """Give `check` an implicit binder for each unbound letter of a type.

    The letters are bound in the order in which they occur. Two texts that this would leave
    without a meaning get the one intended: `[a] -> a` after some cell has said `a = 1`, and
    `p x -> (y : a) -> Eq x y`, where `a` must be bound before the `x` of that type."""
    every = letters(type)
    unbound = [each for each in every if not context.knows(each.name)]
    free = [each for each in every if each in unbound or _is_global_value(context, each.name)]
    if free != unbound:
        with suppress(LampiError), context.state.attempt():
            return check(_binders(unbound))
    types = _used_as_types(type) if len(free) > 1 else set()
    types_first = sorted(free, key=lambda each: each.name not in types)
    if types_first != free:
        with suppress(LampiError), context.state.attempt():
            return check(_binders(free))
    return check(_binders(types_first))


def _binders(names: Sequence[tree.Name]) -> list[tree.Binder]:
    return [tree.Binder(each.span, (each,), None, True) for each in names]


def _is_global_value(context: Context, name: str) -> bool:
    """Whether a name is defined outside the declaration, and as no type or constructor."""
    state = context.state
    if context.lookup(name) or isinstance(state.constructor(name), Constructor):
        return False
    if own := state.declaring.get(name):
        return not is_kind(state, own[1])
    entry = state.scope.lookup(name)
    return bool(entry and not (entry.type and is_kind(state, closed(entry.type))))


def _used_as_types(type: tree.Expression) -> set[str]:
    binders = [each for each in tree.walk(type) if isinstance(each, tree.Binder)]
    return {each.type.name for each in binders if isinstance(each.type, tree.Name)}
