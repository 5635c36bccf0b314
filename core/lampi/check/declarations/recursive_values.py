"""Keeping a recursive value one value, after its holes have become implicit parameters.

As a function of those, `def empties = [] :: empties` would be no cycle, and `def x = x` would run
for ever. So the recursion moves into a `letrec` under the parameters.
"""

from __future__ import annotations

from collections.abc import Sequence

from lampi.check.expressions.functions import Parameter, lambdas
from lampi.terms.core import HOLE, App, Binding, Definition, Lam, LetRec, Term, Var
from lampi.terms.traverse import rewrite, shift


def tie(group: Sequence[Definition], added: int) -> bool:
    """For definitions that all start with the same `added` parameters, and pass them on in every
    recursive call. Functions have nothing to share, so they are left alone, and this is False."""
    opened = [_open(each, added) for each in group]
    if all(isinstance(binding.value, Lam) for _, binding in opened):
        return False
    indices: dict[Term, int] = {each: index for index, each in enumerate(reversed(group))}

    def variable(term: Term, depth: int) -> Term | None:
        for _ in range(added):
            term = term.function if isinstance(term, App) else HOLE
        return Var(depth + indices[term]) if term in indices else None

    def inside(term: Term) -> Term:
        return rewrite(shift(term, len(group)), variable)

    bindings = tuple(
        Binding(each.name, each.annotation and inside(each.annotation), inside(each.value))
        for _, each in opened
    )
    for definition, (parameters, _) in zip(group, opened, strict=True):
        definition.value = lambdas(parameters, LetRec(bindings, Var(indices[definition])))
    return True


def _open(definition: Definition, count: int) -> tuple[list[Parameter], Binding]:
    """The first parameters of a definition, and its type and value under them."""
    parameters, value, type = [], definition.value or HOLE, definition.type
    for _ in range(count):
        assert isinstance(value, Lam) and isinstance(type, Lam) and value.annotation
        parameters.append(Parameter(value.name, value.annotation, True))
        value, type = value.body, type.body
    return parameters, Binding(definition.name, type, value)
