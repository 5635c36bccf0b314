"""Selectors: expressions that only take one field of a variable, such as `snd p`.

A collector can work one out as soon as `p` is evaluated, so that it keeps no other field alive.
"""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from lampi.compiler import ir
from lampi.compiler.ir import Arm, Call, Case, Expression, Let, Variable
from lampi.compiler.ir.plans import plan_of
from lampi.terms.core import Constructor


class Selection(NamedTuple):
    subject: Variable
    tag: Constructor
    fields: int
    place: int

    def expression(self) -> Expression:
        variables = [Variable() for _ in range(self.fields)]
        return Case(self.subject, [Arm(self.tag, variables, variables[self.place])])


def selection(node: Expression) -> Selection | None:
    match node:
        case Case(Variable() as subject, [Arm(Constructor() as tag, variables, body)], None):
            if isinstance(body, Variable) and body in variables:
                return Selection(subject, tag, len(variables), variables.index(body))
        case Call(procedure, [Variable() as subject]):
            plan = plan_of(procedure)
            if isinstance(plan.body, Case) and (found := selection(plan.body)):
                return found._replace(subject=subject)
    return None


def name_fields(code: Expression) -> Expression:
    """Bind the fields that are selected from a let, beside it.

    `let p = e in (f (fst p), g (snd p))` becomes `let p = e; a = fst p; b = snd p in (f a, g b)`.
    Then the thunk for `g b` holds a selector, and not `p` itself.
    """
    nodes = list(ir.walk(code))
    bound = {node.variable for node in nodes if isinstance(node, Let)}
    selected = [found for found in map(selection, nodes) if found and found.subject in bound]
    names = {found: Variable() for found in selected}
    counts = Counter(found.subject for found in names)
    names = {found: name for found, name in names.items() if counts[found.subject] > 1}

    def visit(node: Expression) -> Expression:
        if (found := selection(node)) and found in names:
            return names[found]
        if not isinstance(node, Let):
            return ir.rebuild(node, visit)
        fields = [
            (names[each], each.expression()) for each in names if each.subject is node.variable
        ]
        return Let(node.variable, visit(node.value), ir.under(fields, visit(node.body)))

    return visit(code) if names else code
