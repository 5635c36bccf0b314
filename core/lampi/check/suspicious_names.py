"""Warnings for a variable that was most likely meant as a constructor, and so fits anything."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from lampi.check.scope import Note, Scope
from lampi.syntax import tree
from lampi.syntax.free_names import FreeNames, pattern_names
from lampi.terms.core import Constructor
from lampi.wording import suggestions

_Lookup = Callable[[str], Constructor | None]


def in_parameters(binders: Sequence[tree.Binder], constructor: _Lookup) -> Iterator[Note]:
    """`def f True = 1`. A parameter that is given a type is taken to be meant."""
    for binder in binders:
        name = binder.names[0].name
        if not (binder.type or binder.implicit) and name[0].isupper() and constructor(name):
            message = (
                f"This parameter is a plain name: it fits anything, and hides the constructor "
                f"{name}. To test for {name}, use match, or define the function by equations."
            )
            yield Note("warning", message, binder.span)


def in_arms(arms: Sequence[tree.Arm], constructor: _Lookup, scope: Scope) -> Iterator[Note]:
    """`| Gren => …`, or an unused `| nothing => …` where no arm has `Nothing`."""
    names = [(arm, each) for arm in arms for each in pattern_names(*arm.patterns)]
    tested = {found for _, each in names if (found := constructor(each.name))}
    untested = {other.name for each in tested for other in each.data.constructors}
    untested -= {each.name for each in tested}
    for arm, variable in names:
        name, hints = variable.name, []
        if not isinstance(variable, tree.NamePattern) or variable.arguments or constructor(name):
            continue
        if name[0].isupper() and len(name) > 2:
            every = filter(constructor, scope.names())
            hints = suggestions(name, untested) or suggestions(name, every)
        elif len(name) > 1 and name.capitalize() in untested and _is_idle(variable, arm):
            hints = suggestions(name, untested)
        for hint in hints:
            message = f"{name} is no constructor, so it is a variable, which fits anything. {hint}"
            yield Note("warning", message, variable.span)


def _is_idle(variable: tree.NamePattern, arm: tree.Arm) -> bool:
    """Whether a variable is a whole pattern, and is never used."""
    is_whole = any(each.pattern is variable for each in arm.patterns)
    return is_whole and variable.name not in FreeNames().of((arm.outcomes, arm.where))
