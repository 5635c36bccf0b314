"""The notes on goals and open holes."""

from __future__ import annotations

from collections.abc import Collection

from lampi.check.reports.display import Computed, Display, Simplified
from lampi.check.scope import Note
from lampi.check.semantics.context import Context
from lampi.check.semantics.evaluation import force, instantiate, parameter
from lampi.check.semantics.finishing import Holes
from lampi.check.semantics.reduction import as_equation, constructed, is_kind, whnf
from lampi.check.semantics.state import State
from lampi.check.semantics.values import (
    Applied,
    Fix,
    Function,
    Meta,
    Role,
    Value,
    Variable,
    closed,
    head_of,
    hole_of,
)
from lampi.errors import LampiError
from lampi.terms.classes import is_constraint
from lampi.terms.core import DataType, Lit, Numeral
from lampi.terms.traverse import same
from lampi.wording import excerpt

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
            with state.assuming(meta.facts):
                if _is_false(state, meta.type):
                    raise _impossible(display, meta)
            found.append(Note("hole", f"Nothing decides this implicit argument: {hole}", meta.span))
    return tuple(sorted(dict.fromkeys(found), key=lambda note: note.span.start))


def _is_false(state: State, type: Value) -> bool:
    """Whether a type plainly has no value: `Empty`, or `Eq False True`."""
    form = whnf(state, type)
    if not (isinstance(form, Applied) and isinstance(data := form.head, DataType)) or data.opaque:
        return False
    for constructor in data.constructors:
        own, parameters = closed(constructor.type), list(form.arguments[: data.parameters])
        while isinstance(own := whnf(state, own), Function):
            given = parameters.pop(0) if parameters else parameter(own).reference
            own = instantiate(state, own, given)
        indices = list(zip(own.arguments, form.arguments, strict=True))[data.parameters :]
        if not any(_clash(state, *pair) for pair in indices):
            return False
    return True


def _clash(state: State, first: Value, second: Value) -> bool:
    """Whether two values are made by different constructors, or are different literals."""
    left, right = whnf(state, first), whnf(state, second)
    if isinstance(head_of(left), Lit | Numeral) and type(head_of(left)) is type(head_of(right)):
        return not same(head_of(left), head_of(right))
    one, other = constructed(left), constructed(right)
    if not (one and other):
        return False
    pairs = zip(one.arguments, other.arguments, strict=False)
    return one.head is not other.head or any(_clash(state, *pair) for pair in pairs)


def _impossible(display: Display, meta: Meta) -> LampiError:
    problem = (
        f"{excerpt(meta.span)} needs an implicit argument {meta.name}, of a type that has no value."
        f"\n  its type: {display.show(meta.type)}"
    )
    return LampiError("type", problem, meta.span)


def _goal(context: Context, meta: Meta, holes: Holes, solved: bool) -> Note:
    state, display = context.state, Display(context, holes)
    type = display.show(meta.type)
    lines = [f"?{meta.name} : {type}"]
    how = Computed if as_equation(state, meta.type) else Simplified
    if (computed := display.show(meta.type, how)) not in (type, "…"):
        lines.append(f"which computes to {computed}")
    if solved:
        lines.append(f"It can only be {display.show(meta.reference)}.")
    equations = state.facts.equations.sides() if state.facts.equations else []
    known = [f"  {display.show(left)} = {display.show(right)}" for left, right in equations]
    names = _names(context, display)
    lines += ["where", *names] if names else []
    lines += ["and the matches have shown that", *known] if known else []
    return Note("goal", "\n".join(lines), meta.span, (context, state.facts))


def _names(context: Context, display: Display) -> list[str]:
    """A line for each of the latest names, and for every variable that any line mentions."""
    state, named = context.state, set(context.visible().values())
    variables = context.variables()
    # One that has no name to be used by is worth a line only while a type may mention it.
    listed = [v for v in variables if v in named or (v.name != "_" and not state.meaning(v))]
    display.mentioned.update(listed[-_MOST_NAMES:])
    lines: dict[Variable, str] = {}
    while todo := [each for each in variables if each in display.mentioned and each not in lines]:
        for variable in todo:
            label = "" if is_constraint(variable.name) else f"{display.name(variable)} : "
            line = f"  {label}{display.show(variable.type)}"
            value = state.meaning(variable)
            recursive = isinstance(value, Applied) and isinstance(value.head, Fix)
            lines[variable] = f"{line} = {display.show(value)}" if value and not recursive else line
    gap = ["  …"] if any(each not in lines for each in listed) else []
    return [*gap, *[lines[each] for each in variables if each in lines]]
