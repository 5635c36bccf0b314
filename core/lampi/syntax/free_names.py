"""Which names a part of the surface tree uses."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from lampi.syntax import tree

LETTER = re.compile(r"[^\W\d_][0-9'′″‴₀-ₜᵢ-ᵪⱼ]*")


class FreeNames:
    """Remembers the answer for each record, so that nested ones are walked once."""

    def __init__(self) -> None:
        self._records: dict[tree.Record, frozenset[str]] = {}

    def of(self, node: object) -> set[str]:
        """The names that a part of the tree uses and does not bind. The set is the caller's."""
        match node:
            case tree.Name() | tree.TypeOf():
                return {node.name}
            case tree.Operator():
                return {node.symbol}
            case tree.Character():
                return {f"{node.value}'"}
            case tree.Binary() if binder := dependent_pair(node):
                return self._under([binder], self.of(node.right))
            case tree.Lambda():
                return self._under(node.binders, self.of(node.body))
            case tree.Binding():
                return self._under(node.parameters, self.of((node.type, node.value)))
            case tree.Let():
                return self._inside(node, self.of(node.body))
            case tree.Do():
                return self._under(node.statements, self.of(node.last))
            case tree.RecordType():
                return self._under(node.fields, set())
            case tree.Record():
                return set(self._record(node))
            case tree.Field():
                return self.of(node.record)
            case tree.Arm():
                found = self.of(node.outcomes)
                for group in reversed(node.where):
                    found = self._inside(group, found)
                return found - {each.name for each in pattern_names(*node.patterns)}
            case tree.Node():
                return self._all(tree.children(node))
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

    def _inside(self, group: tree.Let | tree.Group, found: set[str]) -> set[str]:
        if group.recursive:
            return (found | self.of(group.bindings)) - {each.name.name for each in group.bindings}
        return self._under(group.bindings, found)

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


def pattern_names(*patterns: tree.Node) -> list[tree.NamePattern | tree.AsPattern]:
    """The variables and constructors in some patterns, from left to right."""
    return [n for n in tree.walk(*patterns) if isinstance(n, tree.NamePattern | tree.AsPattern)]


def letters(type: tree.Expression) -> list[tree.Name]:
    """The first use of each free name of one letter."""
    free, found = FreeNames().of(type), dict[str, tree.Name]()
    for node in tree.walk(type):
        if isinstance(node, tree.Name) and node.name in free and LETTER.fullmatch(node.name):
            found.setdefault(node.name, node)
    return list(found.values())


def dependent_pair(node: tree.Binary) -> tree.Binder | None:
    """The binder of `(x : A) × B`."""
    match node.left:
        case tree.Annotated(value=tree.Name() as name) if node.operator.symbol == "×":
            return tree.Binder(node.left.span, (name,), node.left.type, False)
    return None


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
