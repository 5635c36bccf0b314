"""An implicit argument that nothing decides is filled in, if its type leaves no choice."""

from __future__ import annotations

from lampi.check.holes.singletons import only_value, type_of
from lampi.check.holes.unification import Unifier, convertible
from lampi.check.semantics.evaluation import apply, force
from lampi.check.semantics.reduction import whnf
from lampi.check.semantics.state import State
from lampi.check.semantics.values import Applied, Role, Value, hole_of
from lampi.terms.core import DataType


def fill(state: State) -> bool:
    """Was any hole solved?"""
    mark = len(state.trail)
    for each in state.implicits:
        meta = hole_of(force(state, each.reference)) if each.solution else each
        if meta and meta.role is Role.INFERRED:
            with state.assuming(meta.facts):
                if value := only_value(state, meta.type) or _evident(state, meta.type):
                    Unifier(state).succeeds(meta.reference, value)
    return len(state.trail) > mark


def _evident(state: State, type: Value) -> Value | None:
    """The constructor of a type that has one alone, with no fields, if it fits: `Refl`, say."""
    form = whnf(state, type)
    if not (isinstance(form, Applied) and isinstance(data := form.head, DataType)):
        return None
    if len(data.constructors) != 1 or data.constructors[0].fields or data in state.unfinished:
        return None
    count = data.parameters
    value = apply(state, Applied(data.constructors[0]), form.arguments[:count], (True,) * count)
    own = type_of(state, value)
    return value if own and convertible(state, own, type) else None
