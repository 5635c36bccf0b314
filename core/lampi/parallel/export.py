"""A binding of the machine as a closed term, whose context is definitions that hashes can name."""

from __future__ import annotations

from collections.abc import Callable

from lampi.host.recursion import deep_recursion
from lampi.limits import Limits
from lampi.machine.actions import is_cell
from lampi.machine.get_ast import GetAst
from lampi.machine.stacks import Binder, Deferred, Scope, Stack, bare_variable
from lampi.terms import reach
from lampi.terms.blame import blamed_inside, can_fail
from lampi.terms.core import HOLE, Definition, Let, Prim, Term, Var
from lampi.terms.traverse import rewrite

SHARED = "shared"  # the name of every binding, since a hash counts the names of definitions
# For a reference that is not a task's own. It cannot be read, and a result with it is no data.
_UNKNOWN = Definition(SHARED)


def export(
    binder: Binder,
    known: dict[Binder, Definition],
    given: Callable[[Binder], Term | None] = lambda _: None,
    *,
    for_errors: bool = False,
) -> Definition:
    """A binder as a definition. Each binder past the end of its right-hand side becomes what is
    `given` for it, or else a definition too, which is taken from `known` or added to it."""

    def declare(each: Binder) -> Definition:
        # As with the prelude, no error is blamed on it.
        return Definition(each.name if for_errors else SHARED, prelude=True)

    reader = _BlamingAst if for_errors else _ClosedAst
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
        new[each].value = reader(name).read(each.side) if each.side else None
    with deep_recursion(Limits(), "depth", Limits().depth):
        reach.set_groups(list(new.values()))
    known.update(new)
    return new[binder]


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


class _BlamingAst(_ClosedAst):
    """Puts what can fail inside a namesake of the definition that the machine would blame."""

    _blamed: Definition | None = None

    def head(self, stack: Stack, depth: int) -> Term:
        self._blamed = stack.origin.blamed if stack.origin else None
        head = super().head(stack, depth)
        return rewrite(head, self._blame) if head is stack.head else head

    def deferred(self, term: Term, scope: Scope, depth: int) -> Term:
        return super().deferred(rewrite(term, self._blame), scope, depth)

    def _blame(self, node: Term, _depth: int) -> Term | None:
        if isinstance(node, Definition):
            fails = blamed_inside(node, None) is None and can_fail(node)
        else:
            fails = isinstance(node, Prim) and not node.primitive.total
        if not (fails and (blamed := self._blamed)):
            return None
        return Definition(blamed.name, None, Let("x", None, node, Var(0)), span=blamed.span)
