"""The rules for `def`, `mutual` and `assume`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial

from lampi.check.declarations import data, recursive_values
from lampi.check.declarations.generalisation import general_signatures, generalise
from lampi.check.expressions import bindings, schemes
from lampi.check.expressions.functions import lambdas
from lampi.check.expressions.rules import check_type
from lampi.check.holes.constraints import settle, take_defaults
from lampi.check.rechecking import recheck
from lampi.check.reports import goals
from lampi.check.scope import Declared, Entry, Note, Scope
from lampi.check.semantics import ranks
from lampi.check.semantics.context import Context
from lampi.check.semantics.finishing import Holes
from lampi.check.semantics.state import State
from lampi.check.semantics.values import closed
from lampi.errors import LampiError, Span
from lampi.syntax import tree
from lampi.terms import digest
from lampi.terms.core import DataType, Definition, Term
from lampi.terms.graphs import in_order

_Signatures = Mapping[Definition, bindings.Signature]


def declare_group(state: State, members: Sequence[tree.Def | tree.Data]) -> Declared:
    """First every type, then the constructors, and then the values, which may use all of those."""
    context = Context(state)
    bindings.distinct([name for member in members for name in _names(member)])
    types: list[data.Declaration] = []
    written: dict[Definition, tree.Def] = {}
    signatures: dict[Definition, bindings.Signature] = {}
    for member in members:
        if isinstance(member, tree.Data):
            types.append(data.Declaration(context, member))
        else:
            definition = Definition(member.binding.name.name)
            written[definition] = member
            signatures[definition] = bindings.signature(context, member.binding)
            _announce(state, definition, signatures[definition])
    group = data.finish(state, types) if types else ()
    # A type that is declared along with a function may mention it, so it cannot be hashed yet.
    entries = _data_entries(state, types, digest.intern(group) if group and not written else group)
    notes = _define(state, written, signatures)
    for definition, member in written.items():
        entries[definition.name] = _entry(definition, member)
    if group and written and (earlier := digest.intern(group)) is not group:
        return Declared({**entries, **_as_before(state, types, earlier, written)}, notes)
    return Declared(entries, notes)


def _names(member: tree.Def | tree.Data) -> list[tree.Name]:
    if isinstance(member, tree.Def):
        return [member.binding.name]
    names = [each.name for each in member.constructors]  # One may share the name of the type.
    return names if member.name.name in [each.name for each in names] else [member.name, *names]


def _announce(state: State, definition: Definition, signature: bindings.Signature) -> None:
    state.declaring[definition.name] = definition, closed(signature.type)
    state.unfinished.add(definition)


def _entry(definition: Definition, node: tree.Def | tree.Assume) -> Entry:
    return Entry(definition, definition.type, True, node.doc, node.span)


def _data_entries(
    state: State, types: list[data.Declaration], group: Sequence[DataType]
) -> dict[str, Entry]:
    entries = {}
    for declaration, type in zip(types, group, strict=True):
        entries.update(data.entries(declaration.node, type))
    for name, entry in entries.items():
        assert entry.type is not None
        state.declaring[name] = entry.term, closed(entry.type)
    return entries


def _as_before(
    state: State,
    types: list[data.Declaration],
    earlier: tuple[DataType, ...],
    written: Mapping[Definition, tree.Def],
) -> dict[str, Entry]:
    """The entries of a `mutual` whose types were declared before, with those types. The functions
    on a cycle with them are the earlier ones too, and the others are checked again."""
    entries, rest = _data_entries(state, types, earlier), []
    cycle = {each.name: each for each in digest.group_of(earlier[0])}
    for definition, member in written.items():
        if isinstance(same := cycle.get(definition.name), Definition):
            entries[same.name] = _entry(same, member)
        else:
            rest.append(member)
    scope = Scope(state.scope)
    for name, entry in entries.items():
        scope.bind(name, entry)
    others = declare_group(State(scope, state.limits, state.span, state.fuel), rest)
    return {**entries, **others.entries}


def _define(
    state: State, written: Mapping[Definition, tree.Def], signatures: _Signatures
) -> tuple[Note, ...]:
    """A recursive call has the very holes of its definition's type. Where that will not do, as for
    `def size (xs : Vec _ _)`, the holes become parameters first and the body is checked again."""
    try:
        bodies = _bodies(state, written, signatures)
    except LampiError as error:
        if error.span and not _is_in_a_body(written, error.span):
            raise
        if (notes := _define_general(state, written, signatures, failed=True)) is None:
            raise
        return notes
    notes = _define_general(state, written, signatures, failed=False)
    return _finish(state, signatures, bodies) if notes is None else notes


def _bodies(
    state: State, written: Mapping[Definition, tree.Def], signatures: _Signatures
) -> dict[Definition, Term]:
    bodies = {}
    for definition, signature in signatures.items():
        binding = written[definition].binding
        bodies[definition] = signature.body(binding.value)
        state.define(definition, closed(lambdas(signature.parameters, bodies[definition])))
        if not (binding.parameters or binding.type or isinstance(binding.value, tree.Cases)):
            schemes.allow(definition)
    settle(state)
    return bodies


def _define_general(
    state: State, written: Mapping[Definition, tree.Def], signatures: _Signatures, failed: bool
) -> tuple[Note, ...] | None:
    """The second check, if it can help. Types that were not written out are only guesses of a
    first check that failed. They are trusted no further than to try other indices."""
    if state.used.isdisjoint(signatures):
        return None
    trusted = failed and all(_is_annotated(each.binding) for each in written.values())
    again = State(state.scope, state.limits, state.span, state.fuel)
    again.notes = state.notes.copy()
    again.declaring, again.unfinished = dict(state.declaring), state.unfinished
    bound = None
    try:
        if failed:
            take_defaults(state, partial(_is_in_a_body, written))
        bound = general_signatures(state, signatures, Context(again), types_suffice=trusted)
        for definition, signature in (bound or {}).items():
            _announce(again, definition, signature)
        return _finish(again, bound, _bodies(again, written, bound)) if bound else None
    except LampiError:
        if trusted and bound:
            raise
        return None


def _is_in_a_body(written: Mapping[Definition, tree.Def], span: Span) -> bool:
    """The second check takes the signatures as they are, so nothing of theirs may be left over."""
    bodies = [each.binding.value.span for each in written.values()]
    return any(body.start <= span.start < body.end for body in bodies)


def _is_annotated(binding: tree.Binding) -> bool:
    return bool(binding.type) and all(each.type or each.implicit for each in binding.parameters)


def assume(state: State, node: tree.Assume) -> Declared:
    bindings.distinct(node.names)
    context = Context(state)
    signature = bindings.Signature(context, [], check_type(context, node.type))
    definitions = [Definition(name.name) for name in node.names]
    settle(state)
    notes = _finish(state, dict.fromkeys(definitions, signature), {})
    return Declared({each.name: _entry(each, node) for each in definitions}, notes)


def _finish(
    state: State, signatures: _Signatures, bodies: dict[Definition, Term]
) -> tuple[Note, ...]:
    """Complete some definitions, and find out which of them are recursive."""
    recheck(state)
    general = generalise(state, signatures, state.used)
    holes, passed = Holes(), {definition: list(each.added) for definition, each in general.items()}
    uses = {d: each.complete(d, bodies.get(d), holes, passed) for d, each in general.items()}
    for group in map(tuple, in_order(uses)):
        recursive, added = len(group) > 1 or group[0] in uses[group[0]], passed[group[0]]
        if recursive and added and all(passed[each] == added for each in group):
            recursive = not recursive_values.tie(group, len(added))
        for definition in group:
            ranks.enrol(definition)
            definition.group = group if recursive else ()
    return goals.notes(state, holes, {meta for metas in passed.values() for meta in metas})
