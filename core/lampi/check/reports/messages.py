"""Type errors in words: what was expected, what was found, and the part that differs."""

from __future__ import annotations

from collections.abc import Sequence

from lampi.check.reports import hints
from lampi.check.reports.display import Display
from lampi.check.semantics.context import Context
from lampi.check.semantics.failures import Cycle, Escape, Failure, Mismatch, Unsupported
from lampi.check.semantics.values import Value
from lampi.errors import LampiError, Span
from lampi.wording import excerpt, listing


def wrong(
    context: Context, span: Span, problem: str, found: Value, advice: Sequence[str] = ()
) -> LampiError:
    """An error about something whose type is `found`."""
    display = Display(context)
    advice = [*advice, *hints.earlier(context.state, display.term(found), "this type")]
    return LampiError("type", f"{problem}\n  its type: {display.show(found)}", span, hints=advice)


def mismatch(
    context: Context,
    span: Span,
    found: Value,
    expected: Value,
    failure: Failure,
    problem: str | None = None,
) -> LampiError:
    state, display = context.state, Display(context)
    if isinstance(failure, Unsupported) and failure.overload.symbol:
        return _unsupported(context, span, failure)
    wanted, got = display.show(expected), display.show(found)
    advice = [
        *hints.earlier(state, display.term(expected), "the expected type"),
        *hints.earlier(state, display.term(found), "the type found"),
    ]
    implicits = wanted == got and not advice
    if implicits:
        wanted, got = display.show(expected, implicits=True), display.show(found, implicits=True)
    problem = problem or f"{excerpt(span)} does not have the type that is expected here."
    match failure:
        case Cycle():
            hole, value = display.show(failure.meta.reference), display.show(failure.value)
            problem = f"This needs a type that contains itself: {hole} would have to be {value}."
            advice.append(hints.UNTYPED)
        case Escape():
            problem = _escape(display, failure)
            advice.append(hints.escaped(failure.variable))
        case Mismatch():
            part, other = [
                display.show(each, implicits=implicits)
                for each in (failure.expected, failure.found)
            ]
            if (part, other) != (wanted, got) and part != other:
                got += f"\n   differs: {part} was expected where there is {other}"
            advice += hints.on_equations(context, display, found, expected)
            advice += hints.on_parts(context, display, span, failure)
    if not isinstance(failure, Cycle):
        advice += hints.on_whole(context, span, found, expected)
    return LampiError("type", problem, span, wanted, got, list(dict.fromkeys(advice)))


def _escape(display: Display, failure: Escape) -> str:
    hole = "A hole"
    if failure.meta:
        hole = f"The hole {display.show(failure.meta.reference)} from {failure.meta.span.place()}"
    name = display.name(failure.variable)
    return f"{hole} would have to mention {name}, which is not in scope there."


def _unsupported(context: Context, span: Span, failure: Unsupported) -> LampiError:
    type = Display(context).show(failure.type)
    types = listing([each.name for each in failure.overload.types], "or")
    problem = f"The operator {failure.overload.symbol} does not work on {type}."
    return LampiError("type", problem, span, types, type, hints.on_operand(context, span, failure))
