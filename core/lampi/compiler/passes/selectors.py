"""Selectors: expressions that only take one field of a variable, such as `snd p`.

A collector can work one out as soon as `p` is evaluated, so that it keeps no other field alive.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Sequence
from typing import NamedTuple

from lampi.compiler import ir
from lampi.compiler.ir import Arm, Call, Case, Expression, Let, Procedure, Variable
from lampi.compiler.ir.plans import plan_of
from lampi.terms.core import Constructor


class Selection(NamedTuple):
    subject: Variable | Procedure  # a constant
    tag: Constructor
    fields: int
    place: int

    def expression(self) -> Expression:
        variables = [Variable() for _ in range(self.fields)]
        return Case(self.subject, [Arm(self.tag, variables, variables[self.place])])


def selection(node: Expression) -> Selection | None:
    match node:
        case Case(
            Variable() | Procedure() as subject, [Arm(Constructor() as tag, variables, body)], None
        ):
            if isinstance(body, Variable) and body in variables:
                return Selection(subject, tag, len(variables), variables.index(body))
        case Call(procedure, [Variable() | Procedure() as subject]):
            plan = plan_of(procedure)
            found = selection(plan.body) if isinstance(plan.body, Case) else None
            if found and found.subject in plan.parameters:
                return found._replace(subject=subject)
    return None


def name_fields(parameters: Sequence[Variable], code: Expression) -> Expression:
    """Bind the fields that are selected from a let, a parameter or a constant, beside it.

    `let p = e in (f (fst p), g (snd p))` becomes `let p = e; a = fst p; b = snd p in (f a, g b)`.
    Then the thunk for `g b` holds a selector, and not `p` itself.
    """
    nodes = list(ir.walk(code))
    outer = {*parameters, *[node for node in nodes if isinstance(node, Procedure)]}
    subjects = outer | {node.variable for node in nodes if isinstance(node, Let)}
    selected = [found for found in map(selection, nodes) if found and found.subject in subjects]
    counts = Counter(found.subject for found in set(selected))
    names = {found: Variable() for found in selected if counts[found.subject] > 1}

    def with_fields(of: Container[Expression], body: Expression) -> Expression:
        fields = [(name, each.expression()) for each, name in names.items() if each.subject in of]
        return ir.under(fields, visit(body))

    def visit(node: Expression) -> Expression:
        if (found := selection(node)) and found in names:
            return names[found]
        if isinstance(node, Let):
            return Let(node.variable, visit(node.value), with_fields([node.variable], node.body))
        return ir.rebuild(node, visit)

    return with_fields(outer, code) if names else code
