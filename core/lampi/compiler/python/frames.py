"""A Python module and a Python function while they are being generated."""

from __future__ import annotations

import ast
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from lampi.compiler import ir
from lampi.compiler.ir import SCALARS, AnyScalar, AnyText, Expression, Kind, Procedure, fresh
from lampi.compiler.ir.plans import Unit
from lampi.compiler.python import syntax
from lampi.compiler.python.liveness import Do, Step
from lampi.compiler.python.runtime.thunks import GUARDS, OPAQUE, force
from lampi.terms.core import Definition

_LIGHT = (int, float, bool, AnyScalar)
_USUAL: dict[type, type] = {AnyScalar: int, AnyText: str}
_MOST_NESTED = 12
_MOST_DIGITS = 2**256


@dataclass(slots=True)
class Operand:
    """A Python expression that cannot fail, and so can be computed at any later point."""

    node: ast.expr
    reads: Sequence[str] = ()
    kind: Kind = None
    depth: int = 0  # 0 for a name or a literal, which may be repeated

    @property
    def local(self) -> str | None:
        return self.reads[0] if self.reads and not self.depth else None


def variable(name: str) -> Operand:
    return Operand(syntax.name(name), [name])


def reads_of(operands: Sequence[Operand]) -> list[str]:
    return [name for operand in operands for name in operand.reads]


class Module:
    def __init__(self, unit: Unit) -> None:
        self.unit = unit
        self.body: list[ast.stmt] = []
        self.constants: dict[str, Any] = {}  # by their names in the code
        self.mentions: dict[Procedure, None] = {}
        self.shared: dict[Procedure, None] = {}  # the constants that it reads as globals
        self.captures: dict[Procedure, list[Procedure]] = {}  # those that each one's thunk holds
        self.blamed: dict[str, Definition] = {}  # for each function, by its name
        self._names: dict[int, str] = {}
        self._values: dict[int, Any] = {id(ir.OPAQUE): OPAQUE}

    def refer(self, value: object) -> ast.expr:
        """A global name for an object."""
        if id(value) not in self._names:
            self._names[id(value)] = name = fresh("constant")
            self.constants[name] = value
        return syntax.name(self._names[id(value)])

    def constant(self, value: Any) -> Operand:
        kind = type(value)
        if kind in (bool, *SCALARS):
            plain = kind in (bool, float) or (kind is int and abs(value) < _MOST_DIGITS)
            return Operand(syntax.literal(value) if plain else self.refer(value), kind=kind)
        return Operand(self.refer(self._value(value)), kind=object if kind is tuple else None)

    def _value(self, constant: Any) -> Any:
        """The run-time form of an `ir.Const`."""
        if type(constant) is tuple and id(constant) not in self._values:
            self._values[id(constant)] = tuple([self._value(part) for part in constant])
        return self._values.get(id(constant), constant)

    def define(self, prefix: str, value: ast.expr) -> ast.expr:
        """A global that is computed once in each evaluation."""
        name = fresh(prefix)
        self.body.append(syntax.assign(name, value))
        return syntax.name(name)


class Frame:
    """The steps so far, and what is known of the local variables on the present path."""

    def __init__(self, module: Module) -> None:
        self.module = module
        self.steps: list[Step] = []
        self.values: dict[Expression, Operand] = {}
        self.kinds: dict[str, Kind] = {}
        self.heavy: set[str] = set()
        self._locals = 0
        self._undo: list[tuple[dict[Any, Any], object, object]] = []

    def new_local(self, kind: Kind = None) -> str:
        self._locals += 1
        name = f"v{self._locals}"
        self.kinds[name] = kind
        if kind not in _LIGHT:
            self.heavy.add(name)
        return name

    def kind_of(self, operand: Operand) -> Kind:
        return self.kinds[operand.local] if operand.local else operand.kind

    def learn(self, table: dict[Any, Any], key: object, value: object) -> None:
        """Record a fact that holds until the present branch ends."""
        self._undo.append((table, key, table.get(key)))
        table[key] = value

    @contextmanager
    def branch(self) -> Iterator[list[Step]]:
        outer, mark = self.steps, len(self._undo)
        self.steps = []
        yield self.steps
        self.steps = outer
        while len(self._undo) > mark:
            table, key, before = self._undo.pop()
            table[key] = before

    def holding(self, names: Sequence[str]) -> list[str]:
        return [name for name in names if self.kinds[name] not in _LIGHT]

    def do(
        self,
        statement: ast.stmt,
        reads: Sequence[str],
        writes: Sequence[str] = (),
        calls: bool = False,
    ) -> None:
        self.steps.append(Do(statement, reads, writes, self.holding([*reads, *writes]), calls))

    def store(self, operand: Operand) -> Operand:
        """Compute an expression now, into a new variable."""
        name = self.new_local(self.kind_of(operand))
        self.do(syntax.assign(name, operand.node), operand.reads, [name])
        return variable(name)

    def atom(self, operand: Operand) -> Operand:
        return self.store(operand) if operand.depth else operand

    def local(self, operand: Operand) -> Operand:
        return operand if operand.local else self.store(operand)

    def combine(self, node: ast.expr, parts: Sequence[Operand], kind: Kind) -> Operand:
        """An expression made of `parts`. CPython cannot compile one that is very deep."""
        depth = 1 + max([part.depth for part in parts], default=0)
        operand = Operand(node, reads_of(parts), kind, depth)
        return self.store(operand) if depth > _MOST_NESTED else operand

    def ensure(self, operand: Operand, kind: type) -> Operand:
        """Force an operand, and give up unless it is of that kind."""
        known = self.kind_of(operand)
        if known is kind or (known and kind is object) or (known in SCALARS and kind in _USUAL):
            return operand
        operand = self.local(operand)
        name, node = operand.reads[0], operand.node
        if kind is object:
            test = syntax.has_type(node, list)
            value = syntax.either(syntax.item(node, 0), syntax.call(self.module.refer(force), node))
        else:
            test = syntax.negation(syntax.has_type(node, _USUAL.get(kind, kind)))
            value = syntax.call(self.module.refer(GUARDS[kind]), node)
        self.learn(self.kinds, name, kind)
        self.do(syntax.when(test, [syntax.assign(name, value)]), [name], [name], calls=True)
        return operand
