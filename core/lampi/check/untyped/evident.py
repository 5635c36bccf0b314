"""The shapes that the text of unchecked code shows: by annotations, signatures, λs and labels."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from lampi.check.scope import Scope
from lampi.check.untyped import shapes
from lampi.check.untyped.locals import Locals
from lampi.check.untyped.shapes import UNKNOWN, Parameter, Shape
from lampi.syntax import tree


@dataclass(frozen=True, slots=True)
class Evident:
    scope: Scope
    locals: Locals

    def scrutinee(self, node: tree.Expression) -> Shape:
        """The data type of a scrutinee, if its annotation tells."""
        if isinstance(node, tree.Name) and (local := self.locals.lookup(node.name)):
            return Shape(data=local.shape.data)
        return self.annotation(node.type) if isinstance(node, tree.Annotated) else UNKNOWN

    def annotation(self, node: tree.Expression | None) -> Shape:
        if isinstance(node, tree.Scheme):
            return self._signature(node.type)
        if not isinstance(node, tree.Name) or self.locals.lookup(node.name):
            return UNKNOWN
        entry = self.scope.lookup(node.name)
        return shapes.of_annotation(entry.term) if entry else UNKNOWN

    def _signature(self, type: tree.Expression) -> Shape:
        """Nothing passes the implicit arguments of a signature, so they are left out."""
        binders: list[tree.Binder] = []
        while isinstance(type, tree.Lambda):
            binders += [each for each in type.binders if not each.implicit]
            type = type.body
        return self.taking(binders, self.annotation(type))

    def binding(self, node: tree.Binding) -> Shape:
        """The shape of a binding, from its text alone, so that its own value can call it."""
        inner, _ = leading_binders(node.value)
        if isinstance(node.type, tree.Scheme):
            return self.annotation(node.type)
        result = UNKNOWN if inner else self.annotation(node.type)
        result = self.labels(node.value) if result is UNKNOWN else result
        return self.taking([*node.parameters, *inner], result)

    def taking(self, binders: Sequence[tree.Binder], result: Shape) -> Shape:
        parameters = [
            Parameter(name.name, binder.implicit, self.annotation(binder.type))
            for binder in binders
            for name in binder.names
        ]
        return shapes.taking(parameters, result)

    def labels(self, node: tree.Expression) -> Shape:
        """The labels of a record, if its text shows them."""
        while isinstance(node, tree.Update):
            node = node.record
        if isinstance(node, tree.Record):
            return Shape(labels=tuple([each.name.name for each in node.fields]))
        if isinstance(node, tree.Name) and (local := self.locals.lookup(node.name)):
            return Shape(labels=local.shape.labels)
        entry = self.scope.lookup(node.name) if isinstance(node, tree.Name) else None
        return Shape(labels=shapes.of_name(entry.term).labels) if entry else UNKNOWN


def leading_binders(value: tree.Expression) -> tuple[list[tree.Binder], tree.Expression]:
    binders: list[tree.Binder] = []
    while isinstance(value, tree.Lambda) and not value.pi:
        binders += value.binders
        value = value.body
    return binders, value
