"""The entry points of untyped mode, and its declarations."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import replace

from lampi.check.scope import Checked, Declared, Entry, Note, Scope
from lampi.check.untyped import shapes
from lampi.check.untyped.expressions import Translator
from lampi.check.untyped.forms import abstract
from lampi.errors import LampiError
from lampi.host.recursion import deep_recursion
from lampi.limits import Limits
from lampi.syntax import tree
from lampi.terms.core import (
    TYPE,
    Constructor,
    DataType,
    Definition,
    Term,
    Var,
    apply,
    telescope,
)
from lampi.terms.reach import set_groups
from lampi.wording import suggestions

_FRAMES_PER_LEVEL = 12


def expression(node: tree.Expression, scope: Scope, limits: Limits) -> Checked:
    translator = Translator(scope)
    with _nesting_limit(limits):
        # Nobody calls the outermost λ, so it may keep its implicit binders as they were written.
        is_function = isinstance(node, tree.Lambda)
        term = translator.callable(node)[0] if is_function else translator.value(node)
    return Checked(term, None, tuple(translator.notes))


def declare(item: tree.Declaration, scope: Scope, limits: Limits) -> Declared:
    if isinstance(item, tree.Foreign | tree.Packed):
        from lampi.check import typed  # Values cross to Python or to bytes by their types.

        return typed.declare(item, scope, limits)
    if isinstance(item, tree.Class | tree.Instance):
        problem = "Classes need types, since a type is what chooses an instance."
        raise LampiError("type", problem, item.span, hints=["Go back to %typed."])
    translator = Translator(Scope(scope))
    with _nesting_limit(limits):
        if isinstance(item, tree.Assume):
            for name in item.names:
                _introduce(translator.scope, name, Definition(name.name), item.doc, item)
        else:
            _members(translator, item.members if isinstance(item, tree.Mutual) else [item])
    warnings = [_free(name, node, scope) for name, node in translator.free.items()]
    return Declared(translator.scope.own(), (*translator.notes, *warnings))


def _nesting_limit(limits: Limits) -> AbstractContextManager[None]:
    return deep_recursion(limits, "nesting", limits.nesting * _FRAMES_PER_LEVEL)


def _free(name: str, node: tree.Node, scope: Scope) -> Note:
    """In a declaration an unknown name is more often a typo, or one that is defined too late."""
    message = f"{name} is not defined here, so it is a free variable, and will stay one."
    hints = suggestions(name, scope.names()) if len(name) > 2 else []
    return Note("warning", " ".join([message, *hints]), node.span)


def _introduce(scope: Scope, name: tree.Name, term: Term, doc: str, node: tree.Node) -> None:
    own_type = term.data if isinstance(term, Constructor) else None  # which may share its name
    if (earlier := scope.meanings(name.name)) and earlier[0].term is not own_type:
        raise LampiError("scope", f"This declares {name.name} twice.", name.span)
    scope.bind(name.name, Entry(term, None, checked=False, doc=doc, span=node.span))


def _members(translator: Translator, members: Sequence[tree.Def | tree.Data]) -> None:
    """Declare names that all see one another."""
    functions = {Definition(m.binding.name.name): m for m in members if isinstance(m, tree.Def)}
    types = {DataType(m.name.name, TYPE): m for m in members if isinstance(m, tree.Data)}
    for definition, node in functions.items():
        _introduce(translator.scope, node.binding.name, definition, node.doc, node)
        shapes.announce(definition, translator.evident.binding(node.binding))
    if types:
        _data_types(translator, types, may_intern=not functions)
    for definition, node in functions.items():
        definition.value = translator.binding(node.binding).value
    set_groups(list(functions))


def _data_types(
    translator: Translator, types: dict[DataType, tree.Data], *, may_intern: bool
) -> None:
    from lampi.terms.digest import intern

    scope, group = translator.scope, tuple(types)
    for data, node in types.items():
        data.type = translator.pi(node.parameters, node.type or tree.Universe(node.span))
        data.parameters = sum(len(binder.names) for binder in node.parameters)
        data.group = group
        _introduce(scope, node.name, data, node.doc, node)
    for data, node in types.items():
        for each in node.constructors:
            data.constructors += (_constructor(translator, data, node, each),)
            _introduce(scope, each.name, data.constructors[-1], each.doc, node)
    for data in intern(group) if may_intern else ():
        for name, term in {data.name: data, **{c.name: c for c in data.constructors}}.items():
            scope.bind(name, replace(scope.meanings(name)[0], term=term))


def _constructor(
    translator: Translator, data: DataType, owner: tree.Data, node: tree.Constructor
) -> Constructor:
    mark = translator.locals.mark()
    parameters = [replace(each, implicit=True) for each in translator.enter(owner.parameters)]
    fields = translator.enter(node.fields)
    if node.result:
        result = translator.value(node.result)
    else:
        result = apply(data, *[Var(len(fields) + i) for i in reversed(range(data.parameters))])
    translator.locals.leave(mark)
    type = abstract(fields, result, pi=True)
    implicit = tuple([each.implicit for each in telescope(type)[0]])
    type = abstract(parameters, type, pi=True)
    return Constructor(node.name.name, data, len(data.constructors), type, implicit)
