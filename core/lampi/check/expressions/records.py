"""The rules for record types, records and fields.

Fields are checked in the order in which they need each other. One that another mentions is bound
by a `let`, or by a `letrec` if it is on a cycle.
"""

from __future__ import annotations

from functools import partial

from lampi.check.expressions import bindings
from lampi.check.expressions.functions import function_type
from lampi.check.expressions.rules import Typed, check, checks, infer_value, infers
from lampi.check.holes.constraints import decided, expect, once_known
from lampi.check.reports import messages
from lampi.check.reports.display import Display
from lampi.check.semantics.context import Context
from lampi.check.semantics.evaluation import domain, instantiate, parameter, project
from lampi.check.semantics.occurrences import variables
from lampi.check.semantics.reduction import blocker, whnf
from lampi.check.semantics.state import State
from lampi.check.semantics.values import (
    NOTHING,
    UNIVERSE,
    Applied,
    Function,
    Value,
    Variable,
    head_of,
    weaken,
)
from lampi.errors import LampiError
from lampi.syntax import tree
from lampi.syntax.free_names import needs_own_name
from lampi.terms.core import TYPE, App, Field, Lam, Layer, Record, RecordType, Term, apply, wrap
from lampi.terms.graphs import in_order
from lampi.wording import excerpt, listing, suggestions


@infers(tree.RecordType)
def _record_type(context: Context, node: tree.RecordType) -> Typed:
    binders = [tree.Binder(each.span, (each.name,), each.type, False) for each in node.fields]
    labels = tuple([each.name.name for each in node.fields])
    telescope = function_type(context, binders, tree.Universe(node.span))
    return App(RecordType(labels), telescope), UNIVERSE


def _next_field(state: State, telescope: Value) -> Function:
    function = whnf(state, telescope)
    assert isinstance(function, Function)
    return function


@infers(tree.Record)
def _infer(context: Context, node: tree.Record) -> Typed:
    fields = {each.name.name: Variable(each.name.name, NOTHING) for each in node.fields}
    literal = _Literal(context, node, fields, typed=False)
    literal.check_fields()
    telescope: Term = TYPE
    for label, field in reversed(fields.items()):
        telescope = Lam(label, context.quote(field.type), weaken(telescope, 1), pi=True)
    type = context.value(App(RecordType(tuple(fields)), telescope))
    return literal.term(type), type


@checks(tree.Record)
def _check(context: Context, node: tree.Record, expected: Value) -> Term:
    state = context.state
    goal = decided(state, expected)
    if not (isinstance(goal, Applied) and isinstance(goal.head, RecordType)):
        term, found = _infer(context, node)
        expect(context, node.span, found, expected)
        return term
    _compare_labels(context, node, goal.head.labels, expected)
    fields, telescope = {}, goal.arguments[0]
    for label in goal.head.labels:
        function = _next_field(state, telescope)
        fields[label] = parameter(function)
        telescope = instantiate(state, function, fields[label].reference)
    literal = _Literal(context, node, fields, typed=True)
    literal.check_fields()
    return literal.term(expected)


def _compare_labels(
    context: Context, node: tree.Record, labels: tuple[str, ...], expected: Value
) -> None:
    given = {field.name.name: field.name for field in node.fields}
    missing = [label for label in labels if label not in given]
    if extra := given.keys() - labels:
        name = next(each for each in given.values() if each.name in extra)
        problem = f"The type that is expected here has no field {name.name}."
        hints = suggestions(name.name, missing)
        raise LampiError("type", problem, name.span, Display(context).show(expected), hints=hints)
    if missing:
        problem = f"This record gives no value to {listing(missing)}."
        raise LampiError("type", problem, node.span, Display(context).show(expected))


class _Literal:
    """A record that is being checked. `fields` has a variable to stand for each field, in the order
    of the type; it is given its value, and its type unless `typed`, when the field is checked."""

    def __init__(
        self, context: Context, node: tree.Record, fields: dict[str, Variable], typed: bool
    ) -> None:
        self._context = context
        self._written = {field.name.name: field for field in node.fields}
        self._fields = fields
        self._typed = typed
        self._layers: list[Layer] = []
        self._terms: dict[str, tuple[Term, int]] = {}  # each with the size of its context

    def check_fields(self) -> None:
        order = {label: place for place, label in enumerate(self._written)}
        mentions = {label: self._mentions(label) for label in self._written}
        mentioned = {label for labels in mentions.values() for label in labels}
        needs = {
            label: sorted(labels | self._in_type(label), key=order.__getitem__)
            for label, labels in mentions.items()
        }
        for group in in_order(needs):
            if len(group) > 1 or group[0] in mentions[group[0]]:
                self._recursive(group)
            else:
                self._single(group[0], group[0] in mentioned)

    def _mentions(self, label: str) -> set[str]:
        field, state = self._written[label], self._context.state
        found = {name for name in state.free_names.of(field) if name in self._written}
        if label in found and needs_own_name(field) and self._context.knows(label):
            found.remove(label)
        return found

    def _in_type(self, label: str) -> set[str]:
        if not self._typed:
            return set()
        used = variables(self._context.state, self._fields[label].type)
        return {each.name for each in used if self._fields.get(each.name) is each}

    def _single(self, label: str, mentioned: bool) -> None:
        context, field = self._context, self._fields[label]
        if self._typed:
            term = check(context, bindings.as_expression(self._written[label]), field.type)
        else:
            term, field.type = bindings.infer_binding(context, self._written[label])
        if mentioned:
            self._context, layer = bindings.define(context, label, term, field.type)
            self._layers.append(layer)
            term = self._context.term(self._context.newest)
        self._keep(label, term)

    def _recursive(self, labels: list[str]) -> None:
        outer, written = self._context, [self._written[label] for label in labels]
        self._context = inner = bindings.open_group(outer, written)
        bound = inner.latest(len(labels))
        for label, variable in zip(labels, bound, strict=True):
            self._keep(label, inner.term(variable))
        types = [self._fields[label].type for label in labels] if self._typed else []
        self._layers.append(bindings.close_group(outer, inner, written, types))
        for label, variable in zip(labels, bound, strict=True):
            self._fields[label].type = variable.type

    def _keep(self, label: str, term: Term) -> None:
        self._terms[label] = term, self._context.size
        self._fields[label].value = self._context.value(term)

    def term(self, type: Value) -> Term:
        context = self._context
        terms = [self._terms[label] for label in self._fields]
        head = App(Record(tuple(self._fields)), context.quote(type), implicit=True)
        record = apply(head, *[weaken(term, context.size - size) for term, size in terms])
        return wrap(self._layers, record)


@checks(tree.Update)
def _update(context: Context, node: tree.Update, expected: Value) -> Term:
    """The fields that are kept must fit the new ones, which their types may mention."""
    state, (record, found) = context.state, infer_value(context, node.record)
    if blocker(decided(state, found)):
        expect(context, node.record.span, found, expected)
    if blocker(decided(state, found)):
        raise _unknown_record(node.record, node.fields[0].name)
    inner, layer = bindings.define(context, "old", record, found, visible=False)
    old, new = inner.term(inner.newest), {each.name.name: each for each in node.fields}
    for each in node.fields:
        _select(inner, tree.Field(node.span, node.record, each.name), old, found)
    labels, goal = head_of(whnf(state, found)).labels, whnf(state, expected)
    type = goal if getattr(head_of(goal), "labels", None) == labels else whnf(state, found)
    assert isinstance(type, Applied)
    term: Term = App(Record(labels), inner.quote(type), implicit=True)
    telescope = type.arguments[0]
    for label in labels:
        function = _next_field(state, telescope)
        if label in new:
            field = check(inner, bindings.as_expression(new[label]), domain(function))
        else:
            kept = tree.Field(node.span, node.record, tree.Name(node.span, label))
            field, own = _select(inner, kept, old, found)
            problem = f"The field {label} is kept, but its type no longer fits."
            expect(inner, node.span, own, domain(function), problem)
        term, telescope = App(term, field), instantiate(state, function, inner.value(field))
    expect(context, node.span, type, expected)
    return wrap([layer], term)


def _unknown_record(record: tree.Expression, label: tree.Name) -> LampiError:
    subject = excerpt(record.span, "this")
    problem = f"The type of {subject} is not known, so it is not known to be a record."
    hint = f"Give it a type, such as Record {{ {label.name} : … }}."
    return LampiError("type", problem, record.span, hints=[hint])


@infers(tree.Field)
def _field(context: Context, node: tree.Field) -> Typed:
    record, found = infer_value(context, node.record)
    meta = blocker(decided(context.state, found))
    if meta is None or meta.is_restricted:
        return _select(context, node, record, found)
    result = context.unknown_type(node.span)

    def resume() -> Term:
        term, type = _select(context, node, record, found)
        expect(context, node.span, type, result)
        return term

    complain = partial(_unknown_record, node.record, node.label)
    return once_known(context, node.span, found, resume, complain), result


def _select(context: Context, node: tree.Field, record: Term, found: Value) -> Typed:
    state, label = context.state, node.label.name
    form = whnf(state, found)
    if not (isinstance(form, Applied) and isinstance(form.head, RecordType)):
        problem = f"{excerpt(node.record.span)} is not a record, so it has no field {label}."
        hint = "To compose functions, put spaces around the dot: f . g."
        hints = [hint] if isinstance(form, Function) else []
        raise messages.wrong(context, node.record.span, problem, found, hints)
    labels = form.head.labels
    if label not in labels:
        hints = suggestions(label, labels) or [f"Its fields are: {', '.join(labels) or 'none'}."]
        problem = f"{excerpt(node.record.span, 'This record')} has no field {label}."
        raise messages.wrong(context, node.label.span, problem, found, hints)
    value, function = context.value(record), _next_field(state, form.arguments[0])
    for earlier in labels[: labels.index(label)]:
        function = _next_field(state, instantiate(state, function, project(value, earlier)))
    return Field(record, label, context.quote(domain(function))), domain(function)
