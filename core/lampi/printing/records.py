"""How records and their types print. A label binds its name, and cannot be renamed."""

from __future__ import annotations

from collections.abc import Sequence

from lampi.printing.layout import FILL, INDENTED, Part, Phrase, joined
from lampi.printing.names import Binder
from lampi.printing.writer import Writer, Writing
from lampi.terms.core import HOLE, Binding, Lam, Let, LetRec, Record, Term, Var, spine
from lampi.terms.notation import ATOM

_MOST_LAYERS = 32  # a record under more lets than this prints with them


def record(
    writer: Writer,
    labels: Sequence[str],
    values: Sequence[Term],
    layers: Sequence[Let | LetRec] = (),
) -> Writing[Phrase]:
    """A record, with the fields that `layers` bind written in their places."""
    binders = {label: Binder(label, fixed=True) for label in labels}
    names, outside = writer.names, len(writer.names.bound)
    names.open(list(binders.values()))
    fields: dict[str, Phrase] = {}
    for layer in layers:
        own = [binders[node.name] for node in _bindings(layer)]
        names.bound += own if isinstance(layer, LetRec) else []
        for node, binder in zip(_bindings(layer), own, strict=True):
            fields[node.name] = yield from writer.equation(node, binder)
        names.bound += own if isinstance(layer, Let) else []
    for label, value in zip(labels, values, strict=True):
        if label not in fields:
            fields[label] = Phrase(ATOM, binders[label], " = ", (yield value))
    del names.bound[outside:]
    names.close(list(binders.values()))
    return _enclose("record", list(binders.values()), [fields[label] for label in labels])


def bound_record(writer: Writer, term: Term) -> Writing[Phrase] | None:
    """The record that `term` is, if its lets bind nothing but fields that see each other."""
    layers: list[Let | LetRec] = []
    while isinstance(term, Let | LetRec):
        if len(layers) == _MOST_LAYERS:
            return None
        layers.append(term)
        term = term.body
    head, applications = spine(term)
    values = [each.argument for each in applications if not each.implicit]
    if not isinstance(head, Record) or len(values) != len(head.labels):
        return None
    fields = dict(zip(head.labels, values, strict=True))
    bound = [node.name for layer in layers for node in _bindings(layer)]
    for index, name in enumerate(reversed(bound)):
        if not (isinstance(value := fields.get(name), Var) and value.index == index):
            return None
    return record(writer, head.labels, values, layers)


def _bindings(layer: Let | LetRec) -> Sequence[Let | Binding]:
    return layer.bindings if isinstance(layer, LetRec) else [layer]


def record_type(writer: Writer, labels: Sequence[str], telescope: Term) -> Writing[Phrase]:
    """The types of the fields print as holes where a machine state hides them behind a name."""
    binders: list[Binder] = []
    fields = []
    for label in labels:
        binder, type = Binder(label, fixed=True), None
        if isinstance(telescope, Lam):
            type, telescope = telescope.annotation, telescope.body
        fields.append(Phrase(ATOM, binder, " : ", (yield type or HOLE)))
        writer.names.enter([binder])
        binders.append(binder)
    writer.names.leave(binders)
    return _enclose("Record", binders, fields)


def unapplied(word: str, labels: Sequence[str]) -> Phrase:
    """The head alone, as a diagram shows it."""
    return _enclose(word, [], labels)


def _enclose(word: str, labels: Sequence[Binder], fields: Sequence[Part]) -> Phrase:
    if not fields:
        return Phrase(ATOM, word, " {}")
    phrase = Phrase(ATOM, word, " {", INDENTED, *joined(fields, ",", INDENTED), " }")
    aliases = [
        Phrase(ATOM, alias, " = ", hidden)
        for label in labels
        for hidden, alias in label.aliases.items()
    ]
    if not aliases:
        return phrase
    return Phrase(ATOM, "(let ", *joined(aliases, "; "), " in", FILL, phrase, ")")
