"""What is partial whatever its recursion: goals, names taken on trust, and failing primitives."""

from __future__ import annotations

from collections.abc import Iterable

from lampi.check.scope import Note
from lampi.check.totality import reliance
from lampi.check.totality.causes import NotTotal
from lampi.printing import show
from lampi.terms import primitive
from lampi.terms.core import App, DataType, Definition, Hole, Lit, Prim, Term
from lampi.terms.known import UNIT
from lampi.terms.primitive import Primitive
from lampi.terms.traverse import rewrite, subterms

_REFERENCES = (primitive.NEW_REF, primitive.READ_REF, primitive.WRITE_REF, primitive.REF_CELL)
_DIVISIONS = ("div", "mod", "/")
_FAULTS = {"error": "gives no value", "show": "can tell equal functions apart"}

# Beside those marked `total`. They fail only when a value outgrows the memory.
_SAFE = frozenset([
    "*", "appendText", "sliceString", "trim", "split", "join", "lines", "words", "parseInt",
    "parseFloat", "byteValues", "sliceBytes", "joinBytes", "encodeUtf8", "decodeUtf8", "chars",
])  # fmt: skip


def require_finished(notes: Iterable[Note]) -> None:
    for note in reliance.unfinished(notes):
        what = f"The goal {note.span.text}" if note.kind == "goal" else "A hole"
        raise NotTotal(f"{what} is still open.", note.span)


def require_checked(definition: Definition | DataType) -> None:
    require_finished(reliance.of(definition).notes)
    if isinstance(definition, DataType):
        return
    name = definition.name
    if definition.loaded:
        raise NotTotal(f"{name} was loaded from a store, and its type is only believed.")
    if definition.type is None:
        raise NotTotal(f"{name} was defined in untyped mode.")
    if definition.value is None:
        raise NotTotal(f"{name} is assumed, and has no value.")


def require_harmless(term: Term, in_prelude: bool) -> None:
    """Look at the holes and primitives that stand in a term itself."""
    for node in subterms(rewrite(term, _without_safe_division)):
        match node:
            case Hole(name=""):
                raise NotTotal("A part of it was never checked, as in a value from Python.")
            case Hole(any_type=False):
                raise NotTotal(f"The hole ?{node.name} is still open.", node.span)
            case App(App(Prim(Primitive(name="error", foreign=None))), Lit() as message):
                # Guards and lazy patterns fail so too, and there the user has written no `error`.
                raise NotTotal(f"It can stop with the error {show(message, width=80)}", "error")
            case Prim(primitive.SEQ, Term() as type) if UNIT in subterms(type) and not in_prelude:
                raise NotTotal("A hole was filled with the cast that only decEq itself may use.")
            case Prim(operation) if fault := _fault(operation):
                raise NotTotal(f"{operation.name} {fault}.", operation.name)


def _without_safe_division(term: Term, depth: int) -> Term | None:
    match term:
        case App(App(Prim(operation), dividend), Lit(divisor)):
            if operation.name in _DIVISIONS and not operation.foreign and divisor:
                return rewrite(dividend, _without_safe_division)
    return None


def _fault(operation: Primitive) -> str | None:
    if operation.foreign:
        return "is written in Python"
    if operation in _REFERENCES:
        return "uses a reference, and those can make a loop with no recursive call"
    if operation.total or operation.name in _SAFE:
        return None
    if operation.name in _DIVISIONS:
        return "can fail, unless its divisor is written as a number other than 0"
    return _FAULTS.get(operation.name, "can fail")
