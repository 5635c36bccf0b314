"""The cases that a variable can have at a goal, each as a pattern, for `%split`."""

from __future__ import annotations

from collections.abc import Container
from itertools import chain, count
from typing import NamedTuple

from lampi.check.matching import subjects
from lampi.check.reports import messages
from lampi.check.semantics.context import Context
from lampi.check.semantics.reduction import whnf
from lampi.check.semantics.values import Function, Variable, head_of
from lampi.errors import LampiError, Span
from lampi.terms import known
from lampi.terms.core import Constructor, DataType
from lampi.terms.notation import APPLICATION, ATOM, BLOCK, is_symbol

_LETTERS = {"Nat": "k j i", "List": "xs ys zs", "Vec": "xs ys zs", "Bool": "b c", "Eq": "p q"}


class Case(NamedTuple):
    constructor: Constructor
    pattern: str
    level: int  # how tightly it holds together, as in `notation`


def cases(context: Context, name: Span, replaces: bool) -> list[Case]:
    """Those that are possible. A pattern that `replaces` the variable may use its name again."""
    state, variable = context.state, context.lookup(name.text)
    if variable is None:
        hints = [f"Its variables are: {', '.join(reversed(context.visible())) or 'none'}."]
        raise LampiError("scope", f"This goal has no variable {name.text}.", name, hints=hints)
    if (type := subjects.data_type(context, variable)) is None:
        problem = f"{name.text} cannot be split, since its type has no constructors."
        raise messages.wrong(context, name, problem, variable.type)
    found = []
    for constructor in type.head.constructors:
        with state.assuming(state.facts):
            inner, possible = subjects.assume(context, variable, type, constructor, ())
            if possible:
                taken = set(context.visible()) - ({name.text} if replaces else set())
                fields = zip(inner.latest(len(constructor.fields)), constructor.fields, strict=True)
                names = []
                for field in [each for each, implicit in fields if not implicit]:
                    own = [name.text] * (head_of(whnf(state, field.type)) is type.head)
                    names.append(_fresh(inner, field, own, taken))
                    taken.add(names[-1])
                found.append(Case(constructor, *_pattern(constructor, names)))
    return found


def _fresh(context: Context, field: Variable, liked: list[str], taken: Container[str]) -> str:
    """The field's declared name, or a `liked` one, or else one that suits its type."""
    type = whnf(context.state, field.type)
    data = head_of(type)
    letters = "f g h" if isinstance(type, Function) else "x y z"
    if isinstance(data, DataType) and not data.opaque and data.name[0].isalpha():
        letters = _LETTERS.get(data.name, data.name[0].lower())
    names = [field.name] * (field.name != "_") + liked + letters.split()
    numbered = (f"{names[0]}{number}" for number in count(1))
    knows = context.state.scope.knows
    return next(each for each in chain(names, numbered) if each not in taken and not knows(each))


def _pattern(constructor: Constructor, fields: list[str]) -> tuple[str, int]:
    if constructor in (known.PAIR_VALUE, known.UNIT_VALUE):
        return f"({', '.join(fields)})", ATOM
    name = {known.NIL: "[]", known.CONS: "::"}.get(constructor, constructor.name)
    if name != "[]" and is_symbol(name):
        if len(fields) == 2:
            return f" {name} ".join(fields), BLOCK
        name = f"({name})"
    return " ".join([name, *fields]), APPLICATION if fields else ATOM
