"""Prints a core term as source that reads back, in linear time and at any depth.

Start here: `_FORMS` leads to the module for each form. They write `layout`'s phrases, and `names`
settles what each binder is called once every use is known.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Container, Sequence
from typing import Any, NamedTuple

from lampi.host.memory import collector_paused
from lampi.printing import binders
from lampi.printing.control import match
from lampi.printing.layout import Phrase, lay_out, marked, within
from lampi.printing.names import Names
from lampi.printing.values import application, leaf, method
from lampi.printing.writer import Writer, Writing
from lampi.terms.core import ELIDED, App, Field, Lam, Let, LetRec, Match, Term
from lampi.terms.notation import ATOM

# A node that prints takes at least one character. The rest is for those that are left out.
_NODES_PER_CHARACTER, _SPARE_NODES = 2, 50


class Printed(NamedTuple):
    """A text, and where the marked nodes that it shows first stand in it, as slices do."""

    text: str
    ranges: dict[object, tuple[int, int]]  # of a term, or of the sugar that absorbed it
    bindings: dict[object, tuple[int, int]]  # of the `x = a` of a Let or Binding, or a Lam's `x`


def show(
    term: Term,
    names: Sequence[str] = (),
    *,
    annotations: bool = False,
    implicits: bool = False,
    width: int | None = None,
    columns: int | None = None,
) -> str:
    """`term` as source, under binders called `names`, the outermost first.

    A text longer than `width` is cut to that length and ends in `…`; only that much of the term is
    written. With `columns`, the text breaks into lines of about that length.
    """
    return render(
        term, names, annotations=annotations, implicits=implicits, width=width, columns=columns
    ).text


@collector_paused()
def render(
    term: Term,
    names: Sequence[str] = (),
    *,
    annotations: bool = False,
    implicits: bool = False,
    width: int | None = None,
    columns: int | None = None,
    marks: Container[object] = (),
    equations: bool = False,
) -> Printed:
    """As `show`, with the places of the terms and `Binding`s in `marks`.

    With `equations`, a function that starts by taking its parameters apart has patterns for them.
    """
    bound = math.inf if width is None else max(1, width)
    for in_order in (False, True):
        budget = bound * _NODES_PER_CHARACTER + _SPARE_NODES
        writer = Writer(
            Names(names), annotations, implicits, marks, bound, budget, in_order, equations
        )
        phrase = _write(writer, term)
        if not writer.cut:
            break
    writer.names.settle()
    text, places = lay_out(phrase, columns)
    if len(text) > bound:
        text = text[: int(bound) - 1].rstrip() + "…"
    printed = Printed(text, {}, {})
    for key, (start, end) in places.items():
        if start < len(text):
            table, node = (
                (printed.bindings, key[0]) if isinstance(key, tuple) else (printed.ranges, key)
            )
            table[node] = (start, min(end, len(text)))
    return printed


def _write(writer: Writer, term: Term) -> Phrase:
    """Run each form's generator from this one loop, so that depth takes no Python stack."""
    waiting: list[tuple[Term, Writing[Phrase]]] = []
    while True:
        term = term if writer.spend() else ELIDED
        phrase: Any = None
        if form := _FORMS.get(type(term)):
            waiting.append((term, form(writer, term)))
        else:
            phrase = marked(writer.marks(term), leaf(writer, term))
        while waiting:
            try:
                term = waiting[-1][1].send(phrase)
                break
            except StopIteration as finished:
                phrase = marked(writer.marks(waiting.pop()[0]), finished.value)
        else:
            result: Phrase = phrase
            return result


def _function(writer: Writer, term: Lam) -> Writing[Phrase]:
    return binders.function_type(writer, term) if term.pi else binders.function(writer, term)


def _match(writer: Writer, term: Match) -> Writing[Phrase]:
    if selected := method(writer, term):
        return (yield selected)
    return (yield from match(writer, term))


def _field(writer: Writer, term: Field) -> Writing[Phrase]:
    writer.hide(term.type)
    return Phrase(ATOM, within(ATOM, (yield term.record)), f".{term.label}")


_FORMS: dict[type, Callable[[Writer, Any], Writing[Phrase]]] = {
    App: application,
    Lam: _function,
    Let: binders.let,
    LetRec: binders.letrec,
    Match: _match,
    Field: _field,
}
