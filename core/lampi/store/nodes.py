"""One node of a canonical form as a node of a term. A `ValueError` says why it cannot be."""

from __future__ import annotations

import struct
from collections.abc import Sequence

from lampi.terms import core
from lampi.terms.core import Binding, Branch, Constructor, DataType, Term
from lampi.terms.digest import Label
from lampi.terms.traverse import children, subterms

Built = Term | Branch | None


def read_name(data: bytes) -> str:
    name = data.decode()
    if not name or not name.isprintable():
        raise ValueError("a name is not text")
    return name


def _bound_names(hints: Sequence[str], count: int) -> tuple[str, ...]:
    """Hints are not hashed, so one that is missing or odd only costs its name."""
    names = (*hints, *["x"] * count)[:count]
    return tuple(name if name.isprintable() and name.split() == [name] else "x" for name in names)


def build_node(label: Label, parts: Sequence[Built]) -> Built:
    kind, numbers, data, hints = label
    if (data or kind in ("record", "record_type")) and not numbers:
        return _node_with_data(kind, data, parts)
    match kind, numbers, parts:
        case _ if data:
            pass
        case "app", [0 | 1 as implicit], [Term() as function, Term() as argument]:
            return core.App(function, argument, bool(implicit))
        case "var", [index], []:
            return core.Var(index)
        case "constructor", [tag], [DataType() as owner] if tag < len(owner.constructors):
            return owner.constructors[tag]
        case "none", [], []:
            return None
        case "type", [], []:
            return core.TYPE
        case "lam", [0 | 1 as implicit, 0 | 1 as pi], [Term() | None as domain, Term() as body]:
            return core.Lam(_bound_names(hints, 1)[0], domain, body, bool(implicit), bool(pi))
        case "let", [], [Term() | None as annotation, Term() as value, Term() as body]:
            return core.Let(_bound_names(hints, 1)[0], annotation, value, body)
        case "letrec", [], [*bindings, Term() as body] if bindings and len(bindings) % 2 == 0:
            names = _bound_names(hints, len(bindings) // 2)
            return core.LetRec(tuple(map(_binding, names, bindings[::2], bindings[1::2])), body)
        case "branch", [], [Constructor() as constructor, Term() as body]:
            return Branch(constructor, _bound_names(hints, len(constructor.fields)), body)
        case "match", [], [Term() as value, Term() | None as other, Term() | None as type, *arms]:
            return _match(value, arms, other, type, hints)
        case "var_type", [index], []:
            return core.VarT(index)
        case "elided", [], []:
            return core.ELIDED
    raise _misfit(kind)


def _node_with_data(kind: str, data: Sequence[bytes], parts: Sequence[Built]) -> Term:
    match kind, data, parts:
        case "int", [value], []:
            return core.Lit(int.from_bytes(value, signed=True))
        case "nat", [value], [] if value < b"\x80":
            return core.Numeral(int.from_bytes(value))
        case "float", [value], [] if len(value) == 8:
            return core.Lit(struct.unpack(">d", value)[0])
        case "string", [value], []:
            return core.Lit(value.decode())
        case "bytes", [value], []:
            return core.Lit(value)
        case "hole", [name], []:
            return core.Hole(read_name(name)) if name else core.HOLE
        case "field", [label], [Term() as record, Term() | None as type]:
            return core.Field(record, read_name(label), type)
        case "record", labels, [] if len(set(labels)) == len(labels):
            return core.Record(tuple(map(read_name, labels)))
        case "record_type", labels, [] if len(set(labels)) == len(labels):
            return core.RecordType(tuple(map(read_name, labels)))
    raise _misfit(kind)


def _misfit(kind: str) -> ValueError:
    return ValueError(f"a node of the kind {kind[:40]!r} does not fit its place")


def _binding(name: str, annotation: Built, value: Built) -> Binding:
    if isinstance(annotation, Branch) or not isinstance(value, Term):
        raise ValueError(f"the binding of {name} holds no term")
    return Binding(name, annotation, value)


def _match(
    value: Term, arms: Sequence[Built], other: Term | None, type: Term | None, hints: Sequence[str]
) -> Term:
    branches = tuple(arm for arm in arms if isinstance(arm, Branch))
    if len({branch.constructor for branch in branches}) != len(arms):
        raise ValueError("a match needs one branch for each constructor that it names")
    match hints:
        case ["if" | "&&" | "||" as style]:
            return core.Match(value, branches, other, type, style)
    return core.Match(value, branches, other, type)


def check_records(term: Term) -> None:
    """A record's constructor is no function: it must have its type and all of its fields."""
    wholes = [term]
    for node in subterms(term):
        wholes += [part for part, _ in children(node)[isinstance(node, core.App) :]]
    for head, applications in map(core.spine, dict.fromkeys(wholes)):
        if isinstance(head, core.Record) and len(applications) <= len(head.labels):
            raise ValueError("a record lacks a field")
