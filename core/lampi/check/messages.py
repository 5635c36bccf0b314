"""Type errors in words: what was expected and found, the part that differs, and likely causes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress

from lampi.check.context import Context
from lampi.check.display import Display
from lampi.check.evaluation import force, instantiate, parameter
from lampi.check.failures import Cycle, Escape, Failure, Mismatch, Unsupported
from lampi.check.reduction import whnf
from lampi.check.state import OutOfFuel, State
from lampi.check.values import Function, Value, former, head_of, hole_of
from lampi.errors import LampiError, Span
from lampi.terms import known
from lampi.terms.core import TYPE, Constructor, DataType, Definition, RecordType, Term
from lampi.terms.traverse import subterms

UNTYPED = "Terms that have no type, such as λx. x x, can still be run after %untyped."

_CONVERSIONS: dict[tuple[object, object], str] = {
    (known.INT, known.FLOAT): "toFloat turns an Int into a Float.",
    (known.FLOAT, known.INT): "round, floor and ceiling turn a Float into an Int.",
    (known.NAT, known.INT): "toInt turns a Nat into an Int.",
    (known.INT, known.NAT): "toNat turns an Int into a Nat.",
    (known.INT, known.STRING): "show turns a value into a String.",
    (known.FLOAT, known.STRING): "show turns a value into a String.",
}
_INSTEAD: dict[tuple[str | None, object], str] = {
    ("+", known.STRING): "++ joins strings.",
    ("+", known.LIST): "++ joins lists.",
    ("-", known.NAT): "A Nat is taken apart by matching on Zero and Succ.",
}
_HINT_FUEL = 10_000


def listing(words: Sequence[str], conjunction: str = "and") -> str:
    return f" {conjunction} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def excerpt(span: Span, otherwise: str = "This") -> str:
    """The text at a place, if it is short enough to stand in a sentence."""
    return span.text if span.end - span.start <= 30 and "\n" not in span.text else otherwise


def wrong(
    context: Context, span: Span, problem: str, found: Value, hints: Sequence[str] = ()
) -> LampiError:
    """An error about something whose type is `found`."""
    display = Display(context)
    hints = [*hints, *_earlier(context.state, display.term(found), "this type")]
    return LampiError("type", f"{problem}\n  its type: {display.show(found)}", span, hints=hints)


def mismatch(
    context: Context,
    span: Span,
    found: Value,
    expected: Value,
    failure: Failure,
    problem: str | None = None,
) -> LampiError:
    state, display = context.state, Display(context)
    wanted, got = display.show(expected), display.show(found)
    hints = [
        *_earlier(state, display.term(expected), "the expected type"),
        *_earlier(state, display.term(found), "the type found"),
    ]
    if wanted == got and not hints:
        wanted, got = (display.show(each, implicits=True) for each in (expected, found))
    problem = problem or f"{excerpt(span)} does not have the type that is expected here."
    match failure:
        case Cycle():
            hole, value = display.show(failure.meta.reference), display.show(failure.value)
            problem = f"This needs a type that contains itself: {hole} would have to be {value}."
            hints.append(UNTYPED)
        case Escape():
            problem, hint = _escape(display, failure)
            hints.append(hint)
        case Unsupported() if failure.overload.symbol:
            return _unsupported(context, span, failure)
        case Mismatch():
            parts = display.show(failure.expected), display.show(failure.found)
            if parts != (wanted, got) and parts[0] != parts[1]:
                got += f"\n   differs: {parts[0]} was expected where there is {parts[1]}"
            hints += _reordered(state, failure)
    with state.budget(_HINT_FUEL), suppress(OutOfFuel):
        hints += _likely_causes(state, span, found, expected)
    return LampiError("type", problem, span, wanted, got, hints)


def _escape(display: Display, failure: Escape) -> tuple[str, str]:
    name = display.name(failure.variable)
    hole = display.show(failure.meta.reference) if failure.meta else "A hole"
    place = f" from {failure.meta.span.place()}" if failure.meta else ""
    problem = f"The hole {hole}{place} would have to mention {name}, which is not in scope there."
    if failure.variable.name == "s":
        return problem, "A reference cannot leave the runST that made it."
    return problem, "A type cannot depend on a variable that is bound later. Try writing it out."


def _unsupported(context: Context, span: Span, failure: Unsupported) -> LampiError:
    state, symbol = context.state, failure.overload.symbol
    type = Display(context).show(failure.type)
    types = listing([each.name for each in failure.overload.types], "or")
    head = head_of(force(state, failure.type))
    hints = [_INSTEAD[symbol, head]] if (symbol, head) in _INSTEAD else []
    if symbol in ("==", "/=") and isinstance(head, DataType) and not head.opaque:
        hints.append("Values of a data type are told apart by match.")
    with state.budget(_HINT_FUEL), suppress(OutOfFuel):
        hints += _likely_causes(state, span, failure.type, former(failure.overload.types[0]))
    problem = f"The operator {symbol} does not work on {type}."
    return LampiError("type", problem, span, types, type, hints)


def _earlier(state: State, term: Term, where: str) -> Iterator[str]:
    """A hint for each name in a type that has been given a new meaning since."""
    for part in subterms(term):
        if isinstance(part, Definition | DataType | Constructor):
            own = state.declaring.get(part.name)
            meanings = [own[0]] if own else [each.term for each in state.scope.meanings(part.name)]
            if meanings and meanings[0] is not part:
                yield (
                    f"The {part.name} in {where} is an earlier definition of that name. "
                    "What used it keeps it until it is declared again."
                )


def _reordered(state: State, failure: Mismatch) -> list[str]:
    first, second = head_of(force(state, failure.found)), head_of(force(state, failure.expected))
    records = isinstance(first, RecordType) and isinstance(second, RecordType)
    if records and sorted(first.labels) == sorted(second.labels):
        return ["The order of the fields is part of a record type."]
    return []


def _likely_causes(state: State, span: Span, found: Value, expected: Value) -> list[str]:
    got, wanted = whnf(state, found), whnf(state, expected)
    if hole_of(wanted) and not _default(wanted):
        return []
    if (missing := _arity(state, got) - _arity(state, wanted)) > 0:
        return [f"{excerpt(span, 'It')} may be missing {counted(missing, 'argument')}."]
    heads = _default(got) or head_of(got), _default(wanted) or head_of(wanted)
    if heads[0] is known.ST and heads[1] is not known.ST:
        return ["This is an action. Inside do, x <- action names its result."]
    if heads[1] is known.ST and heads[0] is not known.ST and heads[0] is not None:
        return ["An action is needed here. pure makes one from a value."]
    if heads[1] is TYPE and heads[0] is not TYPE:
        return [f"A type is needed here, and {excerpt(span, 'this')} is a value."]
    return [_CONVERSIONS[heads]] if heads in _CONVERSIONS else []


def _default(type: Value) -> DataType | None:
    meta = hole_of(type)
    return meta.overload.types[0] if meta and meta.overload else None


def _arity(state: State, type: Value) -> int:
    count = 0
    while isinstance(type := whnf(state, type), Function) and type.lam.pi:
        state.spend()
        count += not type.lam.implicit
        type = instantiate(state, type, parameter(type).reference)
    return count
