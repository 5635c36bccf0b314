"""The rules for `def`, `mutual` and `assume`."""

from __future__ import annotations

from collections.abc import Sequence

from lampi.check import bindings, data, generalisation, goals, ranks, schemes
from lampi.check.constraints import settle
from lampi.check.context import Context
from lampi.check.dependencies import components
from lampi.check.finishing import Finisher, Holes
from lampi.check.rules import check_type
from lampi.check.scope import Declared, Entry
from lampi.check.state import State
from lampi.check.values import Meta, closed
from lampi.syntax import tree
from lampi.terms import digest
from lampi.terms.core import Definition, Term


def declare_group(state: State, members: Sequence[tree.Def | tree.Data]) -> Declared:
    """First every type, then the constructors, and then the values, which may use all of those."""
    context = Context(state)
    bindings.distinct([name for member in members for name in _names(member)])
    types: list[data.Declaration] = []
    signatures: dict[Definition, bindings.Signature] = {}
    for member in members:
        if isinstance(member, tree.Data):
            types.append(data.Declaration(context, member))
        else:
            definition = Definition(member.binding.name.name)
            signatures[definition] = signature = bindings.signature(context, member.binding)
            state.declaring[definition.name] = definition, closed(signature.type)
            state.unfinished.add(definition)
    entries = _declare_data(state, types, alone=not signatures) if types else {}
    values = {}
    for definition, signature in signatures.items():
        values[definition] = signature.value()
        state.define(definition, closed(values[definition]))
    holes, generalised = _finish(state, {d: s.type for d, s in signatures.items()}, values)
    written = [member for member in members if isinstance(member, tree.Def)]
    for member, definition in zip(written, signatures, strict=True):
        if not (member.binding.parameters or member.binding.type):
            schemes.allow(definition)
        entries[definition.name] = Entry(definition, definition.type, True, member.doc, member.span)
    return Declared(entries, goals.notes(state, holes, generalised))


def _names(member: tree.Def | tree.Data) -> list[tree.Name]:
    if isinstance(member, tree.Def):
        return [member.binding.name]
    return [member.name, *[each.name for each in member.constructors]]


def _declare_data(state: State, types: list[data.Declaration], alone: bool) -> dict[str, Entry]:
    group = data.finish(state, types)
    entries = {}
    # A type that is declared along with a function may mention it, so it is like no earlier one.
    for declaration, type in zip(types, digest.intern(group) if alone else group, strict=True):
        entries.update(data.entries(declaration.node, type))
        for name in type, *type.constructors:
            state.declaring[name.name] = name, closed(name.type)
    return entries


def assume(state: State, node: tree.Assume) -> Declared:
    bindings.distinct(node.names)
    type = check_type(Context(state), node.type)
    definitions = [Definition(name.name) for name in node.names]
    holes, generalised = _finish(state, dict.fromkeys(definitions, type), {})
    entries = {each.name: Entry(each, each.type, True, node.doc, node.span) for each in definitions}
    return Declared(entries, goals.notes(state, holes, generalised))


def _finish(
    state: State, types: dict[Definition, Term], values: dict[Definition, Term]
) -> tuple[Holes, set[Meta]]:
    """Complete some definitions. Gives the holes left in them, and those that became parameters."""
    settle(state)
    holes = Holes()
    found = {each: generalisation.parameters(state, type) for each, type in types.items()}
    passed = {each: list(parameters) for each, parameters in found.items()}
    uses = {}
    for definition, parameters in found.items():
        finisher = Finisher(holes, list(parameters), passed)
        type = finisher.finish(types[definition])
        binders = generalisation.binders(state, finisher, parameters, type)
        definition.type = generalisation.abstract(binders, type, pi=True)
        if definition in values:
            value = finisher.finish(values[definition])
            definition.value = generalisation.abstract(binders, value, pi=False)
        uses[definition] = list(finisher.mentioned)
    for group in components(uses):
        for definition in group:
            ranks.enrol(definition)
            if len(group) > 1 or definition in uses[definition]:
                definition.group = tuple(group)
    return holes, {meta for parameters in found.values() for meta in parameters}
