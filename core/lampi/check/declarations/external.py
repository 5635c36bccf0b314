"""The rules for `foreign` and `packed`."""

from __future__ import annotations

from collections.abc import Callable

from lampi.check.declarations import data
from lampi.check.expressions.rules import check_type
from lampi.check.holes.constraints import settle
from lampi.check.scope import Declared, Entry
from lampi.check.semantics.context import Context
from lampi.check.semantics.environment import EMPTY
from lampi.check.semantics.finishing import Finisher, Holes
from lampi.check.semantics.quotation import Normaliser
from lampi.check.semantics.state import State
from lampi.check.semantics.values import closed
from lampi.errors import LampiError, Span
from lampi.primitives import packed
from lampi.primitives.table import TABLE
from lampi.syntax import tree
from lampi.terms.core import Definition, Prim, Term

_BUILT_IN = "lampi:"

Unfold = Callable[[Term], Term]


def declare_foreign(state: State, node: tree.Foreign, prelude: bool) -> Declared:
    name = node.name.name
    if prelude and node.target.startswith(_BUILT_IN):
        type = _complete_type(state, name, node.type)
        primitive = Prim(TABLE[node.target.removeprefix(_BUILT_IN)], type)
        return Declared({name: Entry(primitive, type, doc=node.doc, span=node.span)})
    from lampi.primitives import foreign

    def value(type: Term, unfold: Unfold) -> Term:
        return foreign.declare(name, type, node.target, unfold, file=node.span.source.name)

    return declare_python(state, name, node.type, value, node.doc, node.span)


def declare_python(
    state: State,
    name: str,
    written: tree.Expression,
    value: Callable[[Term, Unfold], Term],
    doc: str = "",
    span: Span | None = None,
) -> Declared:
    """A name whose value comes from Python, and is made once its type is known."""

    def unfold(type: Term) -> Term:
        return Finisher(Holes()).finish(Normaliser(state, EMPTY).quote(closed(type), 0))

    type = _complete_type(state, name, written)
    try:
        definition = Definition(name, type, value(type, unfold))
    except LampiError as error:
        raise error.at(span or written.span) from None
    return Declared({name: Entry(definition, type, doc=doc, span=span)})


def _complete_type(state: State, name: str, written: tree.Expression) -> Term:
    type = check_type(Context(state), written)
    settle(state)
    return data.complete(state, type, name)


def declare_packed(node: tree.Packed) -> Declared:
    fields = [(field.name.name, field.format.name) for field in node.fields]
    try:
        definitions = packed.declare(node.name.name, fields)
    except LampiError as error:
        raise error.at(node.span) from None
    return Declared({d.name: Entry(d, d.type, doc=node.doc, span=node.span) for d in definitions})
