"""Unchecked records and their updates."""

from __future__ import annotations

from typing import TYPE_CHECKING

from lampi.check.untyped import shapes
from lampi.check.untyped.shapes import Shape
from lampi.errors import LampiError
from lampi.syntax import tree
from lampi.syntax.free_names import needs_own_name
from lampi.terms import core
from lampi.terms.core import HOLE, App, Layer, Term, wrap
from lampi.terms.graphs import in_order

if TYPE_CHECKING:
    from lampi.check.untyped.expressions import Translator


def record(translator: Translator, node: tree.Record) -> Term:
    """A field that others mention is bound by a `let`, or by a `letrec` if it is on a cycle."""
    fields = {field.name.name: field for field in node.fields}
    mentions = {field: _mentions(translator, field, fields) for field in node.fields}
    mentioned = {field for others in mentions.values() for field in others}
    mark, layers = translator.locals.mark(), list[Layer]()
    for group in in_order(mentions):
        if len(group) > 1 or group[0] in mentions[group[0]]:
            layers.append(translator.enter_recursive(group))
        elif group[0] in mentioned:
            layers.append(translator.enter_binding(group[0]))
    term: Term = App(core.Record(tuple(fields)), HOLE, implicit=True)
    for field in node.fields:
        if field in mentioned:
            term = App(term, translator.value(field.name))
        else:
            term = App(term, _value(translator, field))
    translator.locals.leave(mark)
    return wrap(layers, term)


def _value(translator: Translator, field: tree.Binding) -> Term:
    return shapes.expose(translator.binding(field).value, translator.evident.binding(field))


def _mentions(
    translator: Translator, field: tree.Binding, fields: dict[str, tree.Binding]
) -> list[tree.Binding]:
    names, label = translator.free_names.of(field), field.name.name
    if needs_own_name(field) and (
        translator.locals.lookup(label) or translator.scope.lookup(label)
    ):
        names.discard(label)
    return [fields[name] for name in sorted(names) if name in fields]


def update(translator: Translator, node: tree.Update) -> tuple[Term, Shape]:
    (record, shape), mark = translator.callable(node.record), translator.locals.mark()
    if shape.labels is None:
        problem = "Without types, it is not known which fields this record has."
        hint = "Write the new record out in full."
        raise LampiError("type", problem, node.record.span, hints=[hint])
    translator.locals.bind("_")
    fields: dict[str, Term] = {label: core.Field(core.Var(0), label) for label in shape.labels}
    for each in node.fields:
        if each.name.name not in fields:
            problem = f"This record has no field {each.name.name}."
            raise LampiError("type", problem, each.name.span)
        fields[each.name.name] = _value(translator, each)
    translator.locals.leave(mark)
    term = core.apply(App(core.Record(shape.labels), HOLE, implicit=True), *fields.values())
    return core.Let("old", None, record, term), shape
