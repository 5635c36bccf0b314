"""A pair that was bound by a pattern, printed so: `let (a, b) = e in a`, with no `fst`."""

from __future__ import annotations

from lampi.printing.names import Binder
from lampi.printing.writer import Writer
from lampi.terms.core import Binding, Let, Term, Var
from lampi.terms.known import selected_half
from lampi.terms.notation import Tupled


def binder_of(writer: Writer, name: str) -> Binder:
    binder = Binder(name)
    if writer.equations and isinstance(name, Tupled):
        binder.halves = [binder_of(writer, each) for each in name.halves]
    return binder


def binder_of_let(writer: Writer, let: Let) -> Binder:
    binder = binder_of(writer, let.name)
    merge(writer, let, binder)
    return binder


def merge(writer: Writer, node: Let | Binding, binder: Binder) -> None:
    """The binding `a = fst p` needs no equation if the pattern of `p` has its name."""
    found = selected_half(node.value) if writer.equations else None
    if found and (whole := _variable(writer, found[0])) and whole.halves:
        half = whole.halves[found[1]]
        if [each.name for each in half.family] == [each.name for each in binder.family]:
            binder.selects = whole, found[1]


def half(writer: Writer, term: Term) -> Binder | None:
    """The name that a pattern has for `fst p`, or for `fst (snd p)`."""
    places = []
    while found := selected_half(term):
        term = found[0]
        places.append(found[1])
    binder = (variable := _variable(writer, term)) and variable.shown
    while binder is not None and places:
        binder = binder.halves[places.pop()] if binder.halves else None
    return binder


def _variable(writer: Writer, term: Term) -> Binder | None:
    bound = writer.names.bound
    return bound[-1 - term.index] if isinstance(term, Var) and term.index < len(bound) else None
