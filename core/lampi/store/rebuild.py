"""Canonical forms as terms again, checked: a form with the right hash may still be nonsense.

Nothing here runs or imports anything. What the reader has already is found through `Names`.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Protocol, cast

from lampi.errors import LampiError
from lampi.store.nodes import Built, build_node, read_name
from lampi.terms import core
from lampi.terms.core import Branch, Constructor, DataType, Definition, Term
from lampi.terms.digest import Declared, Form, Label, digest, intern
from lampi.terms.notation import OPERATORS
from lampi.terms.primitives import TABLE
from lampi.terms.traverse import free_indices

_Group = tuple[Declared, ...]


class Names(Protocol):
    def definitions(self, name: str) -> Iterable[Definition]:
        """The reader's definitions of this name. One with the right hash is used as it is."""

    def primitive(self, name: str, target: str, type: Term | None) -> core.Prim:
        """A primitive that is not built in, or else an error that says why there is none."""


class Builder:
    """Builds terms. Those of one builder share their definitions."""

    def __init__(self, names: Names) -> None:
        self._names = names
        self._groups: dict[bytes, _Group] = {}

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
        groups: dict[bytes, Form] = {}
        seen: set[Form] = set()
        todo = [(root, False)]
        while todo:
            form, returning = todo.pop()
            if returning:
                groups[form.digest] = form
            elif form not in seen and form.digest not in self._groups:
                seen.add(form)
                todo += [(form, True)] * (form.label.kind == "group")
                todo += [(part, False) for part in form.parts]
        return list(groups.values())

    def _existing(self, group: Form) -> _Group:
        match group.parts:
            case [Form(label=Label("definition", _, [name])), *_]:
                first = Form(Label("member", (0,)), (group,)).digest
                for candidate in self._names.definitions(name.decode()):
                    if digest(candidate) == first:
                        return candidate.group or (candidate,)
        return ()

    def _declare(self, group: Form) -> _Group:
        members = tuple(_shell(each) for each in group.parts)
        if group.label[1:3] != ((), ()) or len({type(member) for member in members}) != 1:
            raise ValueError("a group must hold definitions, or data types")
        for place, (member, declaration) in enumerate(zip(members, group.parts, strict=True)):
            member.derived[Form] = Form(Label("member", (place,)), (group,))
            if isinstance(member, Definition):
                recursive = declaration.label.numbers == (1,)
                inside = members if recursive else ()
                if len(members) > 1 and not recursive:
                    raise ValueError(f"{member.name} is in a group but not recursive")
                member.group = cast("tuple[Definition, ...]", inside)
                member.type, member.value = (self._closed(p, inside) for p in declaration.parts)
            else:
                member.group = cast("tuple[DataType, ...]", members)
                self._complete(member, declaration)
        return intern(members[0].group) if isinstance(members[0], DataType) else members

    def _complete(self, data: DataType, declaration: Form) -> None:
        signature, *cases = declaration.parts
        data.type = _present(self._closed(signature, data.group))
        _check_arity(data.name, data.type, data.parameters)
        for constructor, case in zip(data.constructors, cases, strict=True):
            constructor.type = _present(self._closed(case.parts[0], data.group))
            _check_arity(constructor.name, constructor.type, data.parameters)

    def _closed(self, root: Form, inside: _Group) -> Term | None:
        """Build a form that lies in the group `inside`, once the groups it uses are built."""
        built: dict[Form, Built] = {}
        todo = [root]
        while todo:
            form = todo[-1]
            if form in built:
                todo.pop()
            elif form.label.kind in ("member", "self"):
                built[form] = self._member(form, inside)
            elif unbuilt := [part for part in form.parts if part not in built]:
                todo += unbuilt
            elif form.label.kind == "prim":
                built[form] = self._primitive(form, [built[part] for part in form.parts])
            else:
                built[form] = build_node(form.label, [built[part] for part in form.parts])
        term = built[root]
        if isinstance(term, Branch) or (term is not None and free_indices(term)):
            raise ValueError("it is no closed term")
        return term

    def _member(self, form: Form, inside: _Group) -> Declared:
        match form.label, form.parts:
            case Label("self", [place], []), [] if place < len(inside):
                return inside[place]
            case Label("member", [place], []), [group]:
                if place < len(members := self._groups.get(group.digest, ())):
                    return members[place]
        raise ValueError("a name refers to no declaration")

    def _primitive(self, form: Form, parts: Sequence[Built]) -> Term:
        match [text.decode() for text in form.label.data], parts:
            case [name], [Term() | None as type] if name in TABLE and _is_closed(type):
                term = core.Prim(TABLE[name], type)
            case [name, target], [Term() | None as type] if _is_closed(type):
                term = self._names.primitive(name, target, type)
            case _:
                raise ValueError("it uses a primitive that this version of lampi lacks")
        primitive = term.primitive
        if form.label.numbers != (primitive.implicit, primitive.explicit, primitive.action):
            raise ValueError(f"it gives {name} the wrong number of arguments")
        return term


def ill_formed(form: Form, reason: str) -> LampiError:
    return LampiError("store", f"The stored term {form.digest.hex()} is ill-formed: {reason}.")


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


def _shell(declaration: Form) -> Declared:
    """A declared name without its terms, which may mention it."""
    match declaration.label, declaration.parts:
        case Label("definition", [0 | 1], [name], hints), [_, _]:
            operator = next((hint for hint in hints if hint in OPERATORS), None)
            return Definition(read_name(name), prelude="prelude" in hints, operator=operator)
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
