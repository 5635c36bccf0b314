"""The rules for `def`, `mutual` and `assume`."""

from __future__ import annotations

from collections.abc import Sequence

from lampi.check import bindings, data, goals, ranks, schemes
from lampi.check.constraints import settle
from lampi.check.context import Context
from lampi.check.dependencies import components
from lampi.check.finishing import Holes
from lampi.check.functions import lambdas
from lampi.check.generalisation import Generalisation
from lampi.check.rules import check_type
from lampi.check.scope import Declared, Entry, Note
from lampi.check.state import State
from lampi.check.values import closed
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
    written = dict(zip(signatures, [m for m in members if isinstance(m, tree.Def)], strict=True))
    bodies = {}
    for definition, signature in signatures.items():
        binding = written[definition].binding
        bodies[definition] = signature.body(binding.value)
        state.define(definition, closed(lambdas(signature.parameters, bodies[definition])))
        if not (binding.parameters or binding.type):
            schemes.allow(definition)
    notes = _finish(state, signatures, bodies)
    for definition, member in written.items():
        entries[definition.name] = Entry(definition, definition.type, True, member.doc, member.span)
    return Declared(entries, notes)


def _names(member: tree.Def | tree.Data) -> list[tree.Name]:
    if isinstance(member, tree.Def):
        return [member.binding.name]
    data.require_own_names(member)
    return [member.name, *[each.name for each in member.constructors]]


def _declare_data(state: State, types: list[data.Declaration], alone: bool) -> dict[str, Entry]:
    group = data.finish(state, types)
    entries = {}
    # A type that is declared along with a function may mention it, so it is like no earlier one.
    for declaration, type in zip(types, digest.intern(group) if alone else group, strict=True):
        entries.update(data.entries(declaration.node, type))
    for name, entry in entries.items():
        assert entry.type is not None
        state.declaring[name] = entry.term, closed(entry.type)
    return entries


def assume(state: State, node: tree.Assume) -> Declared:
    bindings.distinct(node.names)
    context = Context(state)
    signature = bindings.Signature(context, [], check_type(context, node.type))
    definitions = [Definition(name.name) for name in node.names]
    notes = _finish(state, dict.fromkeys(definitions, signature), {})
    entries = {each.name: Entry(each, each.type, True, node.doc, node.span) for each in definitions}
    return Declared(entries, notes)


def _finish(
    state: State, signatures: dict[Definition, bindings.Signature], bodies: dict[Definition, Term]
) -> tuple[Note, ...]:
    """Complete some definitions, and find out which of them are recursive."""
    settle(state)
    general = {d: Generalisation(state, s, d in state.used) for d, s in signatures.items()}
    version = -1
    while version != state.version:
        version = state.version
        for each in general.values():
            each.find_holes()
    holes, passed = Holes(), {definition: list(each.added) for definition, each in general.items()}
    uses = {d: each.complete(d, bodies.get(d), holes, passed) for d, each in general.items()}
    for group in map(tuple, components(uses)):
        for definition in group:
            ranks.enrol(definition)
            if len(group) > 1 or definition in uses[definition]:
                definition.group = group
    return goals.notes(state, holes, {meta for metas in passed.values() for meta in metas})
