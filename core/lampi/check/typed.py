"""The checker's entry points: surface trees in, checked core terms out."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import TYPE_CHECKING, Any

from lampi.check.expressions.methods import as_declared
from lampi.check.expressions.rules import HOMES, Typed, Wanted, infer, infer_value, saturate
from lampi.check.holes.constraints import decided, settle, try_to_expect
from lampi.check.rechecking import recheck
from lampi.check.reports import goals
from lampi.check.reports.display import computes, with_numerals
from lampi.check.scope import Checked, Declared, Note, Scope
from lampi.check.semantics.context import Context
from lampi.check.semantics.failures import Blocked, Escape
from lampi.check.semantics.finishing import Finisher, Holes
from lampi.check.semantics.reduction import whnf
from lampi.check.semantics.state import OutOfFuel, State
from lampi.check.semantics.values import Applied, Function, Value, former, hole_of
from lampi.check.totality import reliance
from lampi.errors import LampiError, Span
from lampi.host.memory import collector_paused
from lampi.host.recursion import deep_recursion
from lampi.limits import Limits
from lampi.syntax import tree
from lampi.terms import known

if TYPE_CHECKING:
    from lampi.check.matching.cases import Case

HOMES |= {
    "lampi.check.expressions.names": (
        tree.Name, tree.PreludeName, tree.TypeOf, tree.Character, tree.Universe, tree.Hole,
        tree.Annotated,
    ),
    "lampi.check.expressions.functions": (tree.Lambda,),
    "lampi.check.expressions.signatures": (tree.Scheme,),
    "lampi.check.expressions.application": (tree.Apply,),
    "lampi.check.expressions.bindings": (tree.Let,),
    "lampi.check.expressions.overloading": (tree.Literal, tree.Operator, tree.Binary, tree.Negate),
    "lampi.check.expressions.sequences": (tree.Tuple, tree.Part, tree.List, tree.Do),
    "lampi.check.expressions.records": (tree.Record, tree.Update, tree.RecordType, tree.Field),
    "lampi.check.expressions.proofs": (tree.Rewrite, tree.Calc),
    "lampi.check.matching.branching": (tree.Match, tree.If),
    "lampi.check.matching.clauses": (tree.Cases,),
    "lampi.check.classes.search": (Wanted,),
}  # fmt: skip

_FRAMES_PER_LEVEL = 20
_FUEL_PER_CHARACTER = 4  # so that no declaration runs out by being long
_TIDYING_FUEL = 40_000


def _checking(span: Span, scope: Scope, limits: Limits) -> AbstractContextManager[State]:
    fuel = limits.fuel + _FUEL_PER_CHARACTER * (span.end - span.start)
    return _bounded(State(scope, limits, span, fuel))


@contextmanager
def _bounded(state: State) -> Iterator[State]:
    limits = state.limits
    frames = max(limits.fuel, _FRAMES_PER_LEVEL * limits.nesting)
    try:
        # Nearly all that is made stays alive to the end, and fuel bounds it.
        with collector_paused(), deep_recursion(limits, "fuel", frames):
            yield state
    except OutOfFuel:
        raise limits.exceeded("fuel").at(state.span) from None
    except (Escape, Blocked):
        problem = "The type of this mentions a name that is not in scope outside it."
        raise LampiError("type", problem, state.span, hints=["Give it a type."]) from None
    except LampiError as error:
        error.at(state.span)
        raise


def declare(
    item: tree.Declaration, scope: Scope, limits: Limits, prelude: bool = False
) -> Declared:
    """Only the `prelude` may give types to built-in primitives."""
    with _checking(item.span, scope, limits) as state:
        declared = _declare(state, item, prelude)
        return reliance.record(declared, [*state.mentioned, *state.values])


def _declare(state: State, item: tree.Declaration, prelude: bool) -> Declared:
    from lampi.check.declarations import definitions, external

    match item:
        case tree.Def() | tree.Data():
            return definitions.declare_group(state, [item])
        case tree.Mutual():
            return definitions.declare_group(state, item.members)
        case tree.Assume():
            return definitions.assume(state, item)
        case tree.Foreign():
            return external.declare_foreign(state, item, prelude)
        case tree.Packed():
            return external.declare_packed(item)
        case tree.Class():
            from lampi.check.classes.declarations import declare_class

            return declare_class(state, item, prelude)
        case tree.Instance():
            from lampi.check.classes.instances import declare_instance

            return declare_instance(state, item, prelude)


def define(
    name: str, type: tree.Expression, function: Callable[..., Any], scope: Scope, limits: Limits
) -> Declared:
    """Declare a Python function that an embedding program has in hand."""
    from lampi.check.declarations import external
    from lampi.primitives.foreign import wrap

    with _checking(type.span, scope, limits) as state:
        return external.declare_python(
            state, name, type, lambda checked, unfold: wrap(name, checked, function, unfold)
        )


def expression(node: tree.Expression, scope: Scope, limits: Limits, run: bool = True) -> Checked:
    """Unless it is to be `run`, a name keeps its implicit parameters, and an action its thread."""
    with _checking(node.span, scope, limits) as state:
        context = Context(state)
        term, found = _infer_outermost(context, node, run)
        yields = _as_io(context, node.span, found) if run else None
        settle(state)
        recheck(state)
        if isinstance(node, tree.Apply | tree.Field | tree.Let):
            with state.budget(_TIDYING_FUEL), suppress(OutOfFuel):
                found = computes(state, found)
                found = with_numerals(state, found)
        holes = Holes()
        quoted = [context.quote(each) for each in (found, yields) if each]
        type, *result = [Finisher(holes).finish(each) for each in quoted]
        term = Finisher(holes, references=True).finish(term)
        return Checked(term, type, goals.notes(state, holes), *result)


def cases(goals: Sequence[Note], variable: Span, replaces: bool) -> list[Case]:
    """The cases of a variable at a goal, which has a note for each way in which it is reached."""
    from lampi.check.matching.cases import cases

    found: dict[int, Case] = {}
    for context, facts in [each.place for each in goals if each.place]:
        state = context.state
        with _bounded(state), state.budget(state.limits.fuel), state.assuming(facts):
            found |= {each.constructor.tag: each for each in cases(context, variable, replaces)}
    return [found[tag] for tag in sorted(found)]


def _infer_outermost(context: Context, node: tree.Expression, run: bool) -> Typed:
    """A function that is only named, or annotated, is shown with the type that it was given."""
    if not isinstance(node, tree.Name | tree.Annotated | tree.Field):
        return infer_value(context, node)
    declared, problems = infer(context, as_declared(context, node)), context.state.problems
    if run:
        count = len(problems)
        term, found = saturate(context, node.span, *declared)
        if not isinstance(whnf(context.state, found), Function):
            return term, found
        for each in problems[count:]:
            each.done = True
    return declared


def _as_io(context: Context, span: Span, type: Value) -> Value | None:
    """The `A` of a type that is, or can be, `IO A`."""
    form = decided(context.state, type)
    if (meta := hole_of(form)) and meta.overload and known.ST in meta.overload.types:
        settle(context.state)
        form = decided(context.state, type)
    if not isinstance(form, Applied) or form.head is not known.ST or len(form.arguments) != 2:
        return None
    thread, result = form.arguments
    return result if try_to_expect(context, span, thread, former(known.WORLD)) else None
