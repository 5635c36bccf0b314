"""The local names in scope at one place in a term."""

from __future__ import annotations

from lampi.check.semantics.environment import EMPTY, Env, extend, latest
from lampi.check.semantics.evaluation import delay
from lampi.check.semantics.quotation import quote
from lampi.check.semantics.state import State
from lampi.check.semantics.values import UNIVERSE, Meta, Role, Value, Variable, head_of, var
from lampi.errors import Span
from lampi.terms.classes import is_constraint
from lampi.terms.core import TYPE, Term

# Names are kept in a chain of small tables, so that binding one copies little.
_Names = tuple[dict[str, Variable], "_Names"] | None
_TABLE_SIZE = 64


class Context:
    """Immutable: binding a name gives a new context. `env` takes each variable to itself."""

    __slots__ = ("_names", "env", "size", "state")

    def __init__(self, state: State, env: Env = EMPTY, names: _Names = None) -> None:
        self.state = state
        self.env = env
        self.size = env[2]
        self._names = names

    def bind(
        self, name: str, type: Value, value: Value | None = None, visible: bool = True
    ) -> Context:
        variable = Variable(name, type, self.size, value)
        variable.annotated = visible
        if is_constraint(name):
            self.state.constrained, visible = True, False
        names = self._with(name, variable) if visible else self._names
        return Context(self.state, extend(self.env, variable.reference), names)

    def alias(self, name: str, variable: Variable) -> Context:
        """Give a further name to a variable that is bound already."""
        return Context(self.state, self.env, self._with(name, variable))

    def _with(self, name: str, variable: Variable) -> _Names:
        if name == "_":
            return self._names
        self.state.local_names.add(name)
        if self._names is None or len(self._names[0]) >= _TABLE_SIZE:
            return {name: variable}, self._names
        return {**self._names[0], name: variable}, self._names[1]

    def lookup(self, name: str) -> Variable | None:
        names = self._names if name in self.state.local_names else None
        while names is not None:
            if name in names[0]:
                return names[0][name]
            names = names[1]
        return None

    def knows(self, name: str) -> bool:
        state = self.state
        return bool(self.lookup(name)) or name in state.declaring or state.scope.knows(name)

    def is_own(self, name: str) -> bool:
        """Whether a name has a meaning that the user gave it."""
        state = self.state
        return bool(self.lookup(name)) or name in state.declaring or state.scope.is_own(name)

    def visible(self) -> dict[str, Variable]:
        found: dict[str, Variable] = {}
        names = self._names
        while names is not None:
            for name, variable in reversed(names[0].items()):
                found.setdefault(name, variable)
            names = names[1]
        return found

    @property
    def newest(self) -> Variable:
        variable: Variable = self.env[0].head
        return variable

    def latest(self, count: int) -> list[Variable]:
        """The outermost of them first."""
        return [reference.head for reference in latest(self.env, count)]

    def variables(self) -> list[Variable]:
        return self.latest(self.size)

    def term(self, variable: Variable) -> Term:
        return var(self.size - 1 - variable.level)

    def value(self, term: Term) -> Value:
        return delay(term, self.env)

    def quote(self, value: Value) -> Term:
        return quote(self.state, self.env, value)

    def hole(self, span: Span, type: Value, name: str = "", role: Role = Role.INFERRED) -> Meta:
        meta = Meta(self.env, self.state.facts, type, span, name, role)
        if name and role is Role.INFERRED and head_of(type) is not TYPE:
            self.state.implicits.append(meta)
        return meta

    def unknown_type(self, span: Span) -> Value:
        return self.hole(span, UNIVERSE).reference
