"""Which names an expression uses, and an order in which things that use each other can be made."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from typing import TypeVar

from lampi.syntax import tree
from lampi.terms import graphs

_T = TypeVar("_T")


def components(uses: Mapping[_T, Sequence[_T]]) -> list[list[_T]]:
    """The groups that use each other, each after those it uses, else in the given order."""
    order = {each: place for place, each in enumerate(uses)}
    groups = graphs.components(uses, uses.__getitem__)
    return [sorted(group, key=order.__getitem__) for group in groups]


class FreeNames:
    """Remembers the answer for each record, so that nested ones are walked once."""

    def __init__(self) -> None:
        self._records: dict[tree.Record, frozenset[str]] = {}

    def of(self, node: object) -> set[str]:
        """The names that a part of the tree uses and does not bind. The set is the caller's."""
        match node:
            case tree.Name() | tree.TypeOf():
                return {node.name}
            case tree.Lambda():
                return self._under(node.binders, self.of(node.body))
            case tree.Binding():
                return self._under(node.parameters, self.of((node.type, node.value)))
            case tree.Let(recursive=True):
                return self.of((node.bindings, node.body)) - {b.name.name for b in node.bindings}
            case tree.Let():
                return self._under(node.bindings, self.of(node.body))
            case tree.Do():
                return self._under(node.statements, self.of(node.last))
            case tree.RecordType():
                return self._under(node.fields, set())
            case tree.Record():
                return set(self._record(node))
            case tree.Field():
                return self.of(node.record)
            case tree.Arm():
                return self.of(node.body) - self.of(node.patterns)
            case tree.NamePattern():
                return self.of(node.arguments) | {node.name}
            case tree.Node():
                return self._all([getattr(node, each.name) for each in fields(node)])
            case tuple():
                return self._all(node)
        return set()

    def _all(self, parts: Iterable[object]) -> set[str]:
        found: set[str] = set()
        for part in parts:
            more = self.of(part)
            found, more = (more, found) if len(more) > len(found) else (found, more)
            found |= more
        return found

    def _under(
        self,
        binders: Sequence[tree.Binder | tree.Binding | tree.Bind | tree.FieldType],
        found: set[str],
    ) -> set[str]:
        for binder in reversed(binders):
            names = binder.names if isinstance(binder, tree.Binder) else (binder.name,)
            found -= {name.name for name in names}
            if isinstance(binder, tree.Binding):
                found |= self.of(binder)
            else:
                found |= self.of((binder.type, getattr(binder, "action", None)))
        return found

    def _record(self, node: tree.Record) -> frozenset[str]:
        if node not in self._records:
            labels = {field.name.name for field in node.fields}
            passed = {field.name.name for field in node.fields if needs_own_name(field)}
            self._records[node] = frozenset(self.of(node.fields) - labels | passed)
        return self._records[node]


def needs_own_name(field: tree.Binding) -> bool:
    """Whether a field is like `x = x` or `x = x + 1`. It would have no value if that `x` were the
    field itself, so it is taken as the `x` outside the record."""
    todo = [] if field.parameters else [field.value]
    while todo:
        match todo.pop():
            case tree.Name(name=field.name.name):
                return True
            case tree.Binary(operator=operator, left=left, right=right) if operator.symbol != "::":
                todo += [left] if operator.symbol in ("++", "&&", "||") else [left, right]
            case tree.Negate(operand=part) | tree.Field(record=part) | tree.Annotated(value=part):
                todo.append(part)
            case tree.Apply(function=part) | tree.If(condition=part):
                todo.append(part)
    return False
