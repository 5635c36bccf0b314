"""Which implicit fields a result must show, since they cannot be read off its type.

The `n` of `VCons {n} x xs` is hidden. With `Even : Parity (k + k)`, a result is `Even {k = 2}`.
"""

from __future__ import annotations

from lampi.terms.classes import is_constraint
from lampi.terms.core import TYPE, Constructor, DataType, Lam, Term, Var, spine, telescope
from lampi.terms.traverse import free_indices


def undecided(head: object) -> dict[int, str]:
    """The names of such fields of a constructor, by their places among all its arguments."""
    if type(head) is not Constructor or True not in head.fields:
        return {}
    if undecided not in head.derived:
        binders, result = telescope(head.type)
        decided = _rigid(result, len(binders))
        for level, binder in enumerate(binders):
            if binder.annotation and not binder.implicit:
                decided |= _told_by_value(binder.annotation, level)
        # What is decided has a type, and that decides more.
        for level, binder in reversed(list(enumerate(binders))):
            if binder.annotation and level in decided:
                decided |= _rigid(binder.annotation, level)
        head.derived[undecided] = {
            level: binder.name
            for level, binder in enumerate(binders[head.data.parameters :], head.data.parameters)
            if binder.implicit and level not in decided and binder.annotation is not TYPE
            if not is_constraint(binder.name)
        }
    found: dict[int, str] = head.derived[undecided]
    return found


def _rigid(term: Term, depth: int) -> set[int]:
    """The levels of the variables that lie under type formers and constructors alone."""
    found, outer, todo = set(), depth, [(term, depth)]
    while todo:
        term, depth = todo.pop()
        head, applications = spine(term)
        if isinstance(term, Var):
            found.add(depth - 1 - term.index)
        elif isinstance(term, Lam) and term.annotation:
            todo += (term.annotation, depth), (term.body, depth + 1)
        elif isinstance(head, DataType | Constructor):
            todo += [(each.argument, depth) for each in applications]
    return {level for level in found if level < outer}


def _told_by_value(type: Term, depth: int) -> set[int]:
    """The levels that a value of a type can tell: a `Vec A n` tells `n`, but no `Fin n` does."""
    data, applications = spine(type)
    if not isinstance(data, DataType):
        return _rigid(type, depth)
    return {
        level
        for place, each in enumerate(applications)
        if place < data.parameters or any(_fixes(one, place) for one in data.constructors)
        for level in _rigid(each.argument, depth)
    }


def _fixes(constructor: Constructor, place: int) -> bool:
    """Whether an index of a constructor's type mentions none of its implicit fields."""
    binders, result = telescope(constructor.type)
    fields, indices = binders[constructor.data.parameters :], spine(result)[1][place : place + 1]
    used = [index for each in indices for index in free_indices(each.argument)]
    return not any(fields[-1 - index].implicit for index in used if index < len(fields))
