"""Writes surface trees as fully bracketed text, for tests to compare."""

import dataclasses

from lampi.limits import Limits
from lampi.syntax import tree
from lampi.syntax.parser import parse
from lampi.syntax.text import clean


def items(text, limits=None):
    limits = limits or Limits()
    return list(parse(clean(text, None, limits), limits))


def shapes(text):
    return [shape(item) for item in items(text)]


def shape(node):
    match node:
        case tuple():
            return "[" + " ".join(map(shape, node)) + "]"
        case tree.Name() | tree.NamePattern(arguments=()):
            return node.name
        case tree.Literal():
            return repr(node.value)
        case tree.Operator():
            return node.symbol
        case tree.Universe():
            return "Type"
        case tree.Binary():
            return f"({shape(node.left)} {node.operator.symbol} {shape(node.right)})"
        case tree.Binder():
            text = " ".join(map(shape, node.names)) + (f":{shape(node.type)}" if node.type else "")
            return f"{{{text}}}" if node.implicit else text
        case tree.Lambda():
            binders = ", ".join(map(shape, node.binders))
            return f"({'Π' if node.pi else 'λ'}{binders}. {shape(node.body)})"
        case tree.Argument(value=inner) | tree.PatternArgument(pattern=inner):
            name = f"{node.name}=" if node.name else ""
            return f"{{{name}{shape(inner)}}}" if node.implicit else shape(inner)
        case tree.Apply(function=head) | tree.NamePattern(name=head):
            return "(" + " ".join(map(shape, [head, *node.arguments])) + ")"
        case tree.Scheme():
            return shape(node.type)
        case tree.PreludeName():
            return node.name
        case tree.Outcome():
            return (f"{shape(node.guard)} ? " if node.guard else "") + shape(node.body)
        case tree.Arm():
            where = f" where {shape(node.where)}" if node.where else ""
            return f"(Arm {shape(node.patterns)} {' '.join(map(shape, node.outcomes))}{where})"
        case tree.Field():
            return f"{shape(node.record)}.{node.label.name}"
        case tree.Command():
            return f"{'%%' if node.whole_cell else '%'}{node.name} {node.argument.text!r}"
        case tree.Node():
            parts = [getattr(node, each.name) for each in dataclasses.fields(node)[1:]]
            shown = [shape(part) for part in parts if part not in (None, (), "", False)]
            return "(" + " ".join([type(node).__name__, *shown]) + ")"
    return str(node)
