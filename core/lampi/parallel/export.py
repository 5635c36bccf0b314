"""A binding of the machine as a closed term, whose context is definitions that hashes can name."""

from __future__ import annotations

from collections.abc import Callable

from lampi.host.recursion import deep_recursion
from lampi.limits import Limits
from lampi.machine.actions import is_cell
from lampi.machine.get_ast import GetAst
from lampi.machine.stacks import Binder, Deferred, bare_variable
from lampi.terms import reach
from lampi.terms.core import HOLE, Definition, Term
from lampi.terms.graphs import components

SHARED = "shared"  # the name of every binding, since a hash counts the names of definitions
# For a reference that is not a task's own. It cannot be read, and a result with it is no data.
_UNKNOWN = Definition(SHARED)


def anonymous(_binder: Binder) -> Definition:
    return Definition(SHARED, prelude=True)  # as with the prelude, no error is blamed on it


def blamable(binder: Binder) -> Definition:
    """A definition whose errors have the names that they would have on the machine."""
    side = binder.side
    blamed = side and side.origin and side.origin.blamed
    if not blamed or (binder.group and side and not side.open and not binder.definition):
        return Definition(binder.name, prelude=True)  # it may prove to need itself
    return Definition(blamed.name, span=blamed.span)


def export(
    binder: Binder,
    known: dict[Binder, Definition],
    given: Callable[[Binder], Term | None] = lambda _: None,
    declare: Callable[[Binder], Definition] = anonymous,
) -> Definition:
    """A binder as a definition. Each binder past the end of its right-hand side becomes what is
    `given` for it, or else a definition too, which is taken from `known` or added to it."""
    new = {binder: declare(binder)}
    todo = [binder]

    def name(other: Binder) -> Term:
        while other.side and not other.group and (alias := bare_variable(other.side)):
            other = alias
        if found := new.get(other) or given(other) or known.get(other):
            return found
        if other.side is None or is_cell(other):
            return _UNKNOWN
        if other.side.next is other.side and isinstance(other.side.head, Term):
            return other.side.head
        todo.append(other)
        return new.setdefault(other, declare(other))

    for each in todo:
        new[each].value = _ClosedAst(name).read(each.side) if each.side else None
    _find_groups(list(new.values()))
    known.update(new)
    return new[binder]


def _find_groups(definitions: list[Definition]) -> None:
    among = set(definitions)

    def uses(definition: Definition) -> list[Definition]:
        return [e for e in reach.uses(definition) if isinstance(e, Definition) and e in among]

    with deep_recursion(Limits(), "depth", Limits().depth):
        for group in map(tuple, components(definitions, uses)):
            for member in group if len(group) > 1 or group[0] in uses(group[0]) else ():
                member.group = group


class _ClosedAst(GetAst):
    def __init__(self, name: Callable[[Binder], Term]) -> None:
        super().__init__()
        self._name = name

    def variable(self, binder: Binder, depth: int) -> Term:
        return super().variable(binder, depth) if binder in self.levels else self._name(binder)

    def type_of(self, binder: Binder, depth: int) -> Term:
        if binder in self.levels:
            return super().type_of(binder, depth)
        type = binder.annotation
        return self.deferred(type.term, type.scope, depth) if isinstance(type, Deferred) else HOLE
