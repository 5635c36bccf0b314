"""Canonical forms as terms again, checked: a form with the right hash may still be nonsense.

Nothing here runs or imports anything. What the reader has already is found through `Names`.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import Protocol

from lampi.errors import LampiError
from lampi.primitives.table import TABLE
from lampi.store.nodes import Built, build_node, check_records, read_name
from lampi.terms import core, reach
from lampi.terms.core import Branch, Constructor, DataType, Definition, Term
from lampi.terms.digest import Declared, Form, Label, bottom_up, digest, form, group_of, intern
from lampi.terms.notation import OPERATORS
from lampi.terms.traverse import free_indices

_Group = tuple[Declared, ...]


class Names(Protocol):
    def declarations(self, name: str) -> Iterable[Declared]:
        """What the reader has by this name. One with the right hash is used as it is."""

    def primitive(self, name: str, target: str, type: Term | None) -> core.Prim:
        """A primitive that is not built in, or else an error that says why there is none."""


class Builder:
    """Builds terms. Those of one builder share their definitions."""

    def __init__(self, names: Names, types: Iterable[DataType] = ()) -> None:
        """The `types` are used in preference to any others with their hashes."""
        self._names = names
        self._groups = {form(data).parts[0].digest: tuple(group_of(data)) for data in types}

    def term(self, root: Form) -> Term | None:
        """The closed term with this form, or None for the form of no term."""
        for group in self._new_groups(root):
            try:
                self._groups[group.digest] = self._existing(group) or self._declare(group)
            except ValueError as error:
                raise ill_formed(group, str(error)) from None
        try:
            return self._closed(root, ())
        except ValueError as error:
            raise ill_formed(root, str(error)) from None

    def _new_groups(self, root: Form) -> list[Form]:
        """The groups of declarations that are not built yet, each after those that it uses."""

        def is_built(node: Form) -> bool:
            return node.digest in self._groups

        groups = [each for each in bottom_up(root, is_built) if each.label.kind == "group"]
        return list({each.digest: each for each in groups if not is_built(each)}.values())

    def _existing(self, group: Form) -> _Group:
        match group.parts:
            case [Form(label=Label(_, _, [name])), *_]:
                first = Form(Label("member", (0,)), (group,)).digest
                for candidate in self._names.declarations(name.decode()):
                    if digest(candidate) == first:
                        return tuple(group_of(candidate))
        return ()

    def _declare(self, group: Form) -> _Group:
        members = tuple(_empty_declaration(each) for each in group.parts)
        if not members:
            raise ValueError("a group is empty")
        types = tuple(member for member in members if isinstance(member, DataType))
        recursions: dict[int, list[Definition]] = {}
        for place, (member, declaration) in enumerate(zip(members, group.parts, strict=True)):
            member.derived[Form] = Form(Label("member", (place,)), (group,))
            member.derived[group_of] = members
            if isinstance(member, Definition):
                member.type, member.value = (self._closed(p, members) for p in declaration.parts)
                recursions.setdefault(declaration.label.numbers[0], []).append(member)
            else:
                member.group = types
                self._complete(member, declaration, members)
        _set_groups(recursions)
        return tuple(group_of(intern(types)[0])) if types else members

    def _complete(self, data: DataType, declaration: Form, inside: _Group) -> None:
        signature, *cases = declaration.parts
        data.type = _present(self._closed(signature, inside))
        _check_arity(data.name, data.type, data.parameters)
        for constructor, case in zip(data.constructors, cases, strict=True):
            constructor.type = _present(self._closed(case.parts[0], inside))
            _check_arity(constructor.name, constructor.type, data.parameters)

    def _closed(self, root: Form, inside: _Group) -> Term | None:
        """Build a form that lies in the group `inside`, once the groups it uses are built."""
        built: dict[Form, Built] = {}
        todo = [root]
        while todo:
            node = todo[-1]
            if node in built:
                todo.pop()
            elif node.label.kind in ("member", "self"):
                built[node] = self._member(node, inside)
            elif unbuilt := [part for part in node.parts if part not in built]:
                todo += unbuilt
            elif node.label.kind == "prim":
                built[node] = self._primitive(node, [built[part] for part in node.parts])
            else:
                built[node] = build_node(node.label, [built[part] for part in node.parts])
        term = built[root]
        if isinstance(term, Branch) or (term is not None and free_indices(term)):
            raise ValueError("it is no closed term")
        if any(isinstance(each, core.Record) for each in built.values()):
            check_records(_present(term))
        return term

    def _member(self, node: Form, inside: _Group) -> Declared:
        match node.label, node.parts:
            case Label("self", [place], []), [] if place < len(inside):
                return inside[place]
            case Label("member", [place], []), [group]:
                if place < len(members := self._groups.get(group.digest, ())):
                    return members[place]
        raise ValueError("a name refers to no declaration")

    def _primitive(self, node: Form, parts: Sequence[Built]) -> Term:
        match [text.decode() for text in node.label.data], parts:
            case [name], [Term() | None as type] if name in TABLE and _is_closed(type):
                term = core.Prim(TABLE[name], type)
            case [name, target], [Term() | None as type] if _is_closed(type):
                term = self._names.primitive(name, target, type)
            case _:
                raise ValueError("it uses a primitive that this version of lampi lacks")
        primitive = term.primitive
        if node.label.numbers != (primitive.implicit, primitive.explicit, primitive.action):
            raise ValueError(f"it gives {name} the wrong number of arguments")
        return term


def ill_formed(node: Form, reason: str) -> LampiError:
    return LampiError("store", f"The stored term {node.digest.hex()} is ill-formed: {reason}.")


def _set_groups(recursions: dict[int, list[Definition]]) -> None:
    """Make groups of the definitions that share a number above 0. No other cycle may be left."""
    for number, definitions in recursions.items():
        for definition in definitions if number else ():
            definition.group = tuple(definitions)
    firsts = {d: (d.group or (d,))[0] for definitions in recursions.values() for d in definitions}
    order: TopologicalSorter[Definition] = TopologicalSorter()
    for definition, first in firsts.items():
        used = [each for each in reach.uses(definition) if isinstance(each, Definition)]
        order.add(first, *(firsts[d] for d in used if d in firsts and d not in definition.group))
    try:
        order.prepare()
    except CycleError:
        raise ValueError("a definition is recursive and does not say so") from None


def _is_closed(term: Term | None) -> bool:
    return term is None or not free_indices(term)


def _present(term: Term | None) -> Term:
    if term is None:
        raise ValueError("a declaration lacks its type")
    return term


def _check_arity(name: str, type: Term, parameters: int) -> None:
    while parameters and isinstance(type, core.Lam):
        type, parameters = type.body, parameters - 1
    if parameters:
        raise ValueError(f"the type of {name} lacks a parameter")


def _empty_declaration(declaration: Form) -> Declared:
    """A declared name without its terms, which may mention it."""
    match declaration.label, declaration.parts:
        case Label("definition", [_], [name], hints), [_, _]:
            operator = next((hint for hint in hints if hint in (*OPERATORS, read_name(name))), None)
            prelude = "prelude" in hints
            return Definition(read_name(name), prelude=prelude, loaded=True, operator=operator)
        case Label("data", [parameters, 0 | 1 as opaque], [name]), [_, *cases]:
            data = DataType(read_name(name), core.HOLE, parameters, opaque=bool(opaque))
            data.constructors = tuple(_case(data, tag, case) for tag, case in enumerate(cases))
            return data
    raise ValueError("a group holds something that is no declaration")


def _case(data: DataType, tag: int, case: Form) -> Constructor:
    match case.label, case.parts:
        case Label("case", fields, [name]), [_] if set(fields) <= {0, 1}:
            return Constructor(read_name(name), data, tag, core.HOLE, tuple(map(bool, fields)))
    raise ValueError(f"{data.name} holds something that is no constructor")
