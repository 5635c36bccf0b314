"""What the parser must know of the names in scope: operators, their fixities, and constructors."""

from __future__ import annotations

import re
from typing import Protocol

from lampi.errors import LampiError, Span
from lampi.syntax import tree
from lampi.syntax.characters import NAME, SYMBOLS
from lampi.terms.core import Constructor
from lampi.terms.notation import DEFAULT_FIXITY, OPERATORS, Fixity

_SPELLINGS = {"→": "->", "!=": "/=", "≠": "/=", "≤": "<=", "≥": ">=", "∷": "::", "∘": "."}
_RESERVED = ("=", "|", ":", "->", "<-", "=>", "..", "@", "\\", "←", "⇒")

_OPERATOR = re.compile(rf"({SYMBOLS})|`({NAME})`")
_INFIX = re.compile(
    rf"infix(?P<side>[lr]?)\s+(?P<level>[0-9]+)(?P<names>(?:[\s,]+(?:{_OPERATOR.pattern}))+)"
)


class Names(Protocol):
    def knows(self, name: str) -> bool: ...

    def constructor(self, name: str) -> Constructor | None: ...

    def fixity(self, name: str) -> Fixity | None: ...


class Vocabulary:
    """The names in scope, and the operators of the text in hand that are not declared yet."""

    def __init__(self, names: Names | None = None) -> None:
        self._names = names
        self.operators: set[str] = set()
        self.fixities: dict[str, Fixity] = {}

    def knows(self, name: str) -> bool:
        if name in self.operators or name in self.fixities:
            return True
        return bool(self._names and (self._names.knows(name) or self._names.fixity(name)))

    def is_defined(self, name: str) -> bool:
        """Whether a name that `FreeNames` gives has a meaning now. `a'` may be a character."""
        is_built_in = name in OPERATORS or name[1:] == "'"
        return is_built_in or bool(self._names and self._names.knows(name))

    def constructor(self, name: str) -> Constructor | None:
        return self._names.constructor(name) if self._names else None

    def fixity(self, name: str) -> Fixity:
        declared = self.fixities.get(name) or (self._names and self._names.fixity(name))
        return declared or OPERATORS.get(name, DEFAULT_FIXITY)

    def learn(self, infix: tree.Infix) -> None:
        self.fixities.update(dict.fromkeys(infix.names, infix.fixity))


def canonical(symbol: str) -> str:
    """The usual spelling of an operator."""
    symbol = symbol.replace("−", "-")
    return _SPELLINGS.get(symbol, symbol)


def read_infix(item: Span) -> tree.Infix | None:
    """A fixity declaration. It is read apart from the grammar, as it says what the tokens are."""
    found = _INFIX.fullmatch(item.source.text, item.start, item.end)
    if found is None:
        return None
    if len(found["level"]) > 1:
        span = Span(item.source, *found.span("level"))
        raise LampiError("syntax", "The level of an operator is a digit, from 0 to 9.", span)
    names = [canonical(symbol) or name for symbol, name in _OPERATOR.findall(found["names"])]
    for name in set(names).intersection(_RESERVED):
        raise LampiError("syntax", f"{name} is part of the syntax, so it is no operator.", item)
    level, side = int(found["level"]), found["side"]
    fixity = Fixity(level, "left" if side == "l" else "right" if side == "r" else "none")
    return tree.Infix(item, tuple(names), fixity)
