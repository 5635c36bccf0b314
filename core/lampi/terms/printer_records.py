"""How records and their types print. A label binds its name, and cannot be renamed."""

from __future__ import annotations

from collections.abc import Sequence

from lampi.terms.core import HOLE, Binding, Lam, Let, Record, Term, Var, spine
from lampi.terms.notation import ATOM
from lampi.terms.printer_layout import FILL, INDENTED, Part, Phrase, joined
from lampi.terms.printer_names import Binder
from lampi.terms.printer_writer import Writer, Writing


def record(writer: Writer, labels: Sequence[str], values: Sequence[Term]) -> Writing[Phrase]:
    binders = [Binder(label, fixed=True) for label in labels]
    writer.names.open(binders)
    fields = []
    for binder, value in zip(binders, values, strict=True):
        fields.append(Phrase(ATOM, binder, " = ", (yield value)))
    writer.names.close(binders)
    return _enclose("record", binders, fields)


def bound_fields(nodes: Sequence[Let | Binding], body: Term) -> int:
    """How many of the last `nodes` are the fields of `body`, a record of just those variables."""
    head, applications = spine(body)
    if not isinstance(head, Record) or not 0 < len(head.labels) <= len(nodes):
        return 0
    count = len(head.labels)
    values = [each.argument for each in applications if not each.implicit]
    indices = [value.index if isinstance(value, Var) else None for value in values]
    named_alike = tuple([node.name for node in nodes[-count:]]) == head.labels
    return count if named_alike and indices == list(range(count))[::-1] else 0


def bound_record(writer: Writer, nodes: Sequence[Let | Binding]) -> Writing[Phrase]:
    """A record as it is written, with fields that see each other."""
    binders = [Binder(node.name, fixed=True) for node in nodes]
    recursive = isinstance(nodes[0], Binding)
    writer.names.open(binders)
    writer.names.bound += binders if recursive else []
    fields = []
    for binder, node in zip(binders, nodes, strict=True):
        fields.append((yield from writer.equation(node, binder)))
        writer.names.bound += [] if recursive else [binder]
    writer.names.leave(binders)
    return _enclose("record", binders, fields)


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
