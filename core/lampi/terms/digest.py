"""The canonical form of terms and its SHA-256 hash, which docs/store.md specifies.

Bound names do not count. Declared names do: an assumed name or a free variable is nothing but its
name and its type. A declared name keeps its form, so it must be finished before it is hashed.
"""

from __future__ import annotations

import struct
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from hashlib import sha256
from typing import NamedTuple
from weakref import WeakSet

from lampi.terms import core
from lampi.terms.core import DataType, Definition, Scalar, Term
from lampi.terms.graphs import from_the_leaves
from lampi.terms.known import BOOL, DATA_TYPES, OPAQUE_TYPES

Declared = Definition | DataType


class Label(NamedTuple):
    """What a node holds besides its parts. `hints` are for the printer, and are not hashed."""

    kind: str
    numbers: tuple[int, ...] = ()
    data: tuple[bytes, ...] = ()
    hints: tuple[str, ...] = ()

    def digest(self, parts: Sequence[bytes]) -> bytes:
        """The hash of a node with this label, given the hashes of its parts."""
        counts = (len(self.numbers), len(self.data), len(parts))
        words = (*counts, *self.numbers, *map(len, self.data))
        header = struct.pack(f">{len(words)}Q", *words)
        return sha256(b"".join((self.kind.encode(), b"\0", header, *self.data, *parts))).digest()


class Form:
    """A node of the canonical form. Forms share parts as terms do, but have no cycles."""

    __slots__ = ("digest", "label", "parts")

    def __init__(self, label: Label, parts: tuple[Form, ...] = ()) -> None:
        self.label = label
        self.parts = parts
        self.digest: bytes = label.digest([part.digest for part in parts])


def bottom_up(root: Form, is_leaf: Callable[[Form], bool]) -> Iterator[Form]:
    """Each node once, after its parts. The parts of a leaf are left out."""
    return from_the_leaves([root], lambda form: () if is_leaf(form) else form.parts)


@dataclass(frozen=True, slots=True, eq=False)
class _Piece:
    """A node of the canonical form that is no term."""

    label: Label
    parts: Sequence[_Node]


_Node = Term | _Piece | None
_Forms = dict[_Node, Form]
_Layout = tuple[Label, Sequence[_Node]]


def digest(term: Term) -> bytes:
    """The hash of a term, with every definition and data type that it depends on."""
    return form(term).digest


def form(term: Term | None) -> Form:
    """The canonical form of a term, or of the absence of one."""
    outermost: _Forms = {}
    groups: dict[Declared, tuple[_Piece, _Forms]] = {}
    todo: list[tuple[_Node, _Forms, _Layout | None]] = [(term, outermost, None)]
    while todo:
        node, forms, layout = todo.pop()
        if layout is not None:
            label, parts = layout
            forms[node] = Form(label, tuple([forms[part] for part in parts]))
        elif node in forms:
            continue
        elif not isinstance(node, Declared):
            layout = _layout(node)
            todo.append((node, forms, layout))
            todo += [(part, forms, None) for part in layout[1] if part not in forms]
        elif Form in node.derived:
            forms[node] = node.derived[Form]
        elif (first := group_of(node)[0]) not in groups:
            groups[first] = _open_group(group_of(node))
            todo += [(node, forms, None), (*groups[first], None)]
        elif groups[first][0] in groups[first][1]:
            forms[node] = _close_group(node, *groups[first])
        else:  # a group that is still open is reached from another: begin again with them as one
            _join_groups(node)
            groups.clear()
            todo = [(term, outermost, None)]
    return outermost[term]


def group_of(name: Declared) -> Sequence[Declared]:
    """The names that are hashed together with one."""
    joined: Sequence[Declared] = name.derived.get(group_of, ())
    return joined or name.group or (name,)


def _open_group(members: Sequence[Declared]) -> tuple[_Piece, _Forms]:
    """The declarations of a group, inside which a member is only its place in the group."""
    inside: _Forms = {name: Form(Label("self", (place,))) for place, name in enumerate(members)}
    return _Piece(Label("group"), [_declaration(name) for name in members]), inside


def _close_group(name: Declared, group: _Piece, inside: _Forms) -> Form:
    """Give each member of a hashed group its form, and return that of `name`."""
    for place, member in enumerate(group_of(name)):
        member.derived[Form] = Form(Label("member", (place,)), (inside[group],))
    result: Form = name.derived[Form]
    return result


def _join_groups(start: Declared) -> None:
    """Make one group of all on a cycle with `start`: a data type and a function on it, say."""
    users: dict[_Node, list[_Node]] = {start: []}
    todo: list[_Node] = [start]
    while todo:
        node = todo.pop()
        if not isinstance(node, Declared):
            parts = _layout(node)[1]
        else:
            parts = [] if Form in node.derived else [*group_of(node), _declaration(node)]
        for part in parts:
            todo += [part] * (part not in users)
            users.setdefault(part, []).append(node)
    cycle: set[_Node] = set()
    todo = [start]
    while todo:
        if (node := todo.pop()) not in cycle:
            cycle.add(node)
            todo += users[node]
    groups = {name.group or (name,) for name in cycle if isinstance(name, Declared)}
    ordered = sorted(groups, key=lambda group: group[0].name)
    members: tuple[Declared, ...] = tuple(name for group in ordered for name in group)
    for member in members:
        member.derived[group_of] = members


def _declaration(name: Declared) -> _Piece:
    if isinstance(name, Definition):
        hints = ("prelude" if name.prelude else "", name.operator or "")
        recursion = group_of(name).index(name.group[0]) + 1 if name.group else 0
        label = Label("definition", (recursion,), _texts(name.name), hints)
        return _Piece(label, (name.type, name.value))
    cases = [
        _Piece(Label("case", each.fields, _texts(each.name)), (each.type,))
        for each in name.constructors
    ]
    label = Label("data", (name.parameters, name.opaque), _texts(name.name))
    return _Piece(label, (name.type, *cases))


def _layout(node: _Node) -> _Layout:
    match node:
        case core.App():
            return Label("app", (node.implicit,)), (node.function, node.argument)
        case core.Var():
            return Label("var", (node.index,)), ()
        case core.Lit():
            return _literal(node.value), ()
        case core.Lam():
            label = Label("lam", (node.implicit, node.pi), (), (node.name,))
            return label, (node.annotation, node.body)
        case core.Constructor():
            return Label("constructor", (node.tag,)), (node.data,)
        case _Piece():
            return node.label, node.parts
        case None:
            return Label("none"), ()
        case core.Let():
            return Label("let", hints=(node.name,)), (node.annotation, node.value, node.body)
        case core.LetRec():
            parts = [part for each in node.bindings for part in (each.annotation, each.value)]
            names = tuple(each.name for each in node.bindings)
            return Label("letrec", hints=names), (*parts, node.body)
        case core.Match():
            arms = [
                _Piece(Label("branch", hints=each.names), (each.constructor, each.body))
                for each in node.branches
            ]
            label = Label("match", hints=(node.style,))
            return label, (node.scrutinee, node.default, node.type, *arms)
        case core.Prim():
            primitive = node.primitive
            numbers = (primitive.implicit, primitive.explicit, primitive.action)
            target = () if primitive.foreign is None else (primitive.foreign,)
            return Label("prim", numbers, _texts(primitive.name, *target)), (node.type,)
        case core.Field():
            return Label("field", (), _texts(node.label)), (node.record, node.type)
    return _leaf(node), ()


def _leaf(term: Term) -> Label:
    match term:
        case core.Universe():
            return Label("type")
        case core.Hole():
            return Label("hole", (), _texts(term.name))
        case core.Numeral():
            return Label("nat", (), (_integer(term.value),))
        case core.Record():
            return Label("record", (), _texts(*term.labels))
        case core.RecordType():
            return Label("record_type", (), _texts(*term.labels))
        case core.VarT():
            return Label("var_type", (term.index,))
        case core.Elided():
            return Label("elided")
    raise TypeError(f"{type(term).__name__} is not a core term")


def _literal(value: Scalar) -> Label:
    match value:
        case int():
            return Label("int", (), (_integer(value),))
        case float():
            return Label("float", (), (struct.pack(">d", value),))
        case str():
            return Label("string", (), _texts(value))
    return Label("bytes", (), (value,))


def _integer(value: int) -> bytes:
    return value.to_bytes(value.bit_length() // 8 + 1, "big", signed=True)


def _texts(*texts: str) -> tuple[bytes, ...]:
    return tuple([text.encode("utf-8", "surrogatepass") for text in texts])


def same_definition(left: Definition, right: Definition) -> bool:
    """Whether two finished definitions are one: declared alike, or one loaded from the store."""
    return left is right or (left.name == right.name and digest(left) == digest(right))


@cache
def _live_types() -> dict[str, WeakSet[DataType]]:
    """The first member of each group of data types in this process, by its name."""
    return {data.name: WeakSet([data]) for data in (*OPAQUE_TYPES, *DATA_TYPES)}


def intern(group: tuple[DataType, ...]) -> tuple[DataType, ...]:
    """The data types already made by the same declaration, or else this finished `group`.

    Nothing is hashed until two types share a name.
    """
    first = group[0]
    if len(group) == 1 and _is_haskells_bool(first):
        return BOOL.group
    namesakes = _live_types().setdefault(first.name, WeakSet())
    for other in namesakes:
        if digest(other) == digest(first):
            return other.group or (other,)
    namesakes.add(first)
    return group


def _is_haskells_bool(data: DataType) -> bool:
    """Haskell lists False first. Whoever copies that still means the type that `if` takes."""
    cases = [(each.name, each.arity) for each in data.constructors]
    return data.name == "Bool" and cases == [("False", 0), ("True", 0)] and data.type is core.TYPE
