"""Where generated code finds each variable.

A closure or thunk captures what it needs by value, in the tuple or list that stands for it, so
it keeps nothing else alive. With n nested functions that each need n variables that would be n²
captures. So one that is already wide reaches the rest through a chain of links, one a function:
`(the link of the function around, *variables that this function hands down)`.
"""

from __future__ import annotations

from abc import ABC, abstractmethod

from lampi.compiler.ir import Expression, Kind, Procedure, Variable
from lampi.compiler.python import syntax
from lampi.compiler.python.frames import Frame, Module, Operand, variable
from lampi.compiler.python.runtime.thunks import Value

_WIDE = 24
_LINK = Variable()


def value_symbol(constant: Procedure) -> str:
    """The global that holds a constant's thunk, if a function mentions it."""
    return f"{constant.symbol}_value"


def _climb(link: Value, levels: int) -> Value:
    for _ in range(levels):
        link = link[0]
    return link


class Scope(Frame, ABC):
    def __init__(self, module: Module, parent: Scope | None) -> None:
        super().__init__(module)
        self.parent = parent
        self.root: Scope = parent.root if parent else self
        self.owners: dict[Expression, Scope] = parent.owners if parent else {}
        self.level: int = parent.level + 1 if parent else 0
        self.children: list[Scope] = []  # those still open; a waiting let may open a second
        if parent:
            parent.children.append(self)
        self.is_thunk = False
        self.waiting: dict[Variable, Expression] = {}  # lets that nothing has mentioned yet
        self.captured: dict[Expression, str] = {}
        self._outer: dict[Expression, Operand] = {}  # what the parent calls those
        self._linked: list[Operand] = []  # what the parent puts in this scope's link
        self._reach = self.level + 1  # the outermost level whose link is read from in here

    @abstractmethod
    def lazy(self, node: Expression) -> Operand: ...

    def bind(self, binder: Variable, kind: Kind = None) -> str:
        name = self.new_local(kind)
        self.values[binder], self.owners[binder] = variable(name), self
        return name

    def postpone(self, binder: Variable, value: Expression) -> None:
        self.waiting[binder], self.owners[binder] = value, self

    def look_up(self, node: Variable | Procedure) -> Operand:
        if found := self.values.get(node):
            return found
        if isinstance(node, Variable) and node in self.waiting:
            found = self.atom(self.lazy(self.waiting.pop(node)))
            self.learn(self.values, node, found)
            return found
        if self.parent is None:
            assert isinstance(node, Procedure)
            return self._constant(node)
        owner = self.owners.get(node, self.root)
        if len(self.captured) >= _WIDE and owner is not self.parent:
            return self._from_afar(node, owner)
        outer = self.parent.look_up(node)
        if not outer.reads:
            return outer
        self._outer[node] = outer
        return self._capture(node, self.parent.kind_of(outer))

    def _constant(self, constant: Procedure) -> Operand:
        """Among constants a thunk is handed on, so that a stream dies with its last user."""
        self.module.mentions[constant] = None
        if self.is_thunk:
            return self._capture(constant, None)
        self.module.shared[constant] = None
        return Operand(syntax.name(value_symbol(constant)))

    def _capture(self, node: Expression, kind: Kind) -> Operand:
        if node not in self.captured:
            self.captured[node] = self.new_local(kind)
            self.values[node] = variable(self.captured[node])
        return self.values[node]

    def _from_afar(self, node: Variable | Procedure, owner: Scope) -> Operand:
        outer = owner.look_up(node)
        if not outer.reads:
            return outer
        holder = owner.children[-1]
        holder._linked.append(outer)
        self._reach = min(self._reach, holder.level)
        own = self._capture(_LINK, object)
        levels = syntax.literal(self.level - holder.level)
        link = syntax.call(self.module.refer(_climb), own.node, levels)
        fetch = syntax.item(link, len(holder._linked))
        found = self.store(Operand(fetch, own.reads, owner.kind_of(outer), depth=1))
        self.learn(self.values, node, found)
        return found

    def leave(self) -> list[Operand]:
        """End this scope, and give what it captures as its parent knows it."""
        parent = self.parent
        assert parent is not None
        parent.children.pop()
        if _LINK in self.captured:
            above = self.module.constant(0)
            if self._reach < self.level:
                parent._reach = min(parent._reach, self._reach)
                above = parent._capture(_LINK, object)
            parts = [above, *self._linked]
            link = syntax.tuple_of([part.node for part in parts])
            self._outer[_LINK] = parent.combine(link, parts, object)
        return [self._outer[node] for node in self.captured]
