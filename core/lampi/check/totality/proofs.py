"""The warning for a proof whose recursion is not seen to end. Other definitions pay nothing."""

from __future__ import annotations

from lampi.check.scope import Note, Scope
from lampi.limits import Limits
from lampi.terms.core import App, DataType, Definition, Lam, Term


def warnings(definition: Term, scope: Scope, limits: Limits) -> list[Note]:
    if not isinstance(definition, Definition):
        return []
    if not (definition.value and definition.span and _is_claim(definition.type)):
        return []
    from lampi.check.semantics.state import State
    from lampi.check.totality.causes import NotTotal
    from lampi.check.totality.termination import require_ending
    from lampi.host.recursion import deep_recursion

    state = State(scope, limits, definition.span, limits.fuel)
    try:
        with deep_recursion(limits, "fuel", limits.fuel):
            require_ending(state, definition.group, [definition.value])
    except NotTotal as cause:
        message = f"{definition.name} may prove nothing. {cause.problem}"
        return [Note("warning", message, cause.place(definition.span))]
    return []


def _is_claim(type: Term | None) -> bool:
    """Whether a type ends in `Eq` or `Empty`, perhaps behind a synonym such as `Not`."""
    while isinstance(type, Lam | App | Definition):
        if isinstance(type, Definition):
            type = None if type.group else type.value
        else:
            type = type.body if isinstance(type, Lam) else type.function
    return isinstance(type, DataType) and type.name in ("Eq", "Empty")
