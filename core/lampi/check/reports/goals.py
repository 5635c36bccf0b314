"""The notes on goals and open holes."""

from __future__ import annotations

from collections.abc import Collection

from lampi.check.reports.display import Display
from lampi.check.scope import Note
from lampi.check.semantics.context import Context
from lampi.check.semantics.evaluation import force
from lampi.check.semantics.finishing import Holes
from lampi.check.semantics.reduction import is_kind
from lampi.check.semantics.state import State
from lampi.check.semantics.values import Applied, Fix, Meta, Role, hole_of

_MOST_NAMES = 40


def notes(state: State, holes: Holes, generalised: Collection[Meta] = ()) -> tuple[Note, ...]:
    """All there is to tell, in the order of the source. `holes` are those of the finished terms."""
    found = list(state.notes)
    left_out = [meta for meta in holes.terms if meta.role is Role.INFERRED]
    for meta, context, facts in state.written:
        with state.assuming(facts):
            still_open = hole_of(force(state, meta.reference))
            if meta.name and meta.role is Role.GOAL:
                found.append(_goal(context, meta, holes, solved=not still_open))
            elif still_open and still_open not in generalised:
                display = Display(context, holes)
                hole = f"{display.show(meta.reference)} : {display.show(meta.type)}"
                found.append(Note("hole", f"This hole is still open: {hole}", meta.span))
    # No program can tell which type it was given, so one that is left open is not worth a note.
    for meta in left_out:
        if not is_kind(state, meta.type):
            display = Display(Context(state), holes)
            hole = f"{display.show(meta.reference)} : {display.show(meta.type)}"
            found.append(Note("hole", f"Nothing decides this implicit argument: {hole}", meta.span))
    return tuple(sorted(dict.fromkeys(found), key=lambda note: note.span.start))


def _goal(context: Context, meta: Meta, holes: Holes, solved: bool) -> Note:
    state, display = context.state, Display(context, holes)
    type = display.show(meta.type)
    lines = [f"?{meta.name} : {type}"]
    if (computed := display.show(meta.type, computed=True)) not in (type, "…"):
        lines.append(f"which computes to {computed}")
    if solved:
        lines.append(f"It can only be {display.show(meta.reference)}.")
    # One that has no name to be used by is worth a line only while a type may mention it.
    named = set(context.visible().values())
    variables = [
        each
        for each in context.variables()
        if each in named or (each.name != "_" and not state.is_refined(each))
    ]
    lines += ["where"] if variables else []
    lines += ["  …"] if len(variables) > _MOST_NAMES else []
    for variable in variables[-_MOST_NAMES:]:
        line = f"  {display.name(variable)} : {display.show(variable.type)}"
        value = state.meaning(variable)
        recursive = isinstance(value, Applied) and isinstance(value.head, Fix)
        lines.append(f"{line} = {display.show(value)}" if value and not recursive else line)
    return Note("goal", "\n".join(lines), meta.span)
