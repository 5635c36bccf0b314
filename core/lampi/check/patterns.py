"""Patterns in one form: constructors told from variables, and a pattern for every field."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from lampi.check.wording import counted
from lampi.errors import LampiError, Span
from lampi.syntax import tree
from lampi.terms import known
from lampi.terms.core import Constructor, Lam


@dataclass(frozen=True, slots=True, eq=False)
class Shaped:
    """A constructor with a pattern for every field, the implicit ones too."""

    span: Span
    constructor: Constructor
    fields: list[Pattern]


@dataclass(frozen=True, slots=True)
class Anything:
    """A variable, or `_`."""

    name: str


Pattern = Shaped | Anything | tree.Literal
WILDCARD = Anything("_")


def field_names(constructor: Constructor) -> list[str]:
    names, type = [], constructor.type
    while isinstance(type, Lam):
        names.append(type.name)
        type = type.body
    return names[constructor.data.parameters :]


class Resolver:
    """Resolves the patterns of one arm. `hints` gives advice on a name that is no constructor."""

    def __init__(
        self,
        constructor: Callable[[str], Constructor | None],
        hints: Callable[[str], list[str]] = lambda name: [],
    ) -> None:
        self._constructor = constructor
        self._hints = hints
        self._bound: set[str] = set()

    def resolve(self, pattern: tree.Pattern) -> Pattern:
        span = pattern.span
        match pattern:
            case tree.Literal():
                return pattern
            case tree.NamePattern():
                constructor = self._constructor(pattern.name)
                if constructor is None:
                    return self._variable(pattern)
                return Shaped(span, constructor, self._arguments(constructor, pattern))
            case tree.TuplePattern():
                items = [self.resolve(item) for item in pattern.items]
                last = items.pop() if items else Shaped(span, known.UNIT_VALUE, [])
                return _nest(span, known.PAIR_VALUE, items, last)
            case tree.ListPattern():
                items = [self.resolve(item) for item in pattern.items]
                last = self.resolve(pattern.tail) if pattern.tail else Shaped(span, known.NIL, [])
                return _nest(span, known.CONS, items, last)

    def _variable(self, pattern: tree.NamePattern) -> Anything:
        name = pattern.name
        if pattern.arguments:
            problem = f"There is no constructor {name}."
            raise LampiError("scope", problem, pattern.span, hints=self._hints(name))
        if name != "_" and name in self._bound:
            raise LampiError("scope", f"This pattern binds {name} twice.", pattern.span)
        self._bound.add(name)
        return Anything(name)

    def _arguments(self, constructor: Constructor, pattern: tree.NamePattern) -> list[Pattern]:
        given = list(reversed(pattern.arguments))
        declared = list(zip(field_names(constructor), constructor.fields, strict=True))
        fields: list[Pattern] = []
        for name, implicit in declared:
            if given and given[-1].implicit == implicit and given[-1].name in (None, name):
                fields.append(self.resolve(given.pop().pattern))
            elif implicit:
                fields.append(WILDCARD)
        if given or len(fields) < len(declared):
            count = counted(constructor.fields.count(False), "explicit field")
            problem = f"This pattern does not fit {constructor.name}, which has {count}."
            form = [f"{{{name}}}" if implicit else "_" for name, implicit in declared]
            raise LampiError("type", problem, pattern.span, " ".join([constructor.name, *form]))
        return fields


def _nest(span: Span, constructor: Constructor, items: list[Pattern], last: Pattern) -> Pattern:
    for item in reversed(items):
        last = Shaped(span, constructor, [item, last])
    return last
