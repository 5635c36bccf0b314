"""The paper's typing of a stack: type its head, and dress that in a copy of its context.

It trusts the annotations, and so gives the type of a stack that is known to have one. The answer is
a term to evaluate: a Π applied to the pending applications gives its codomain.
"""

from __future__ import annotations

from lampi.machine.get_ast import GetAst
from lampi.machine.stacks import Binder, Dtor, Stack, TypeOf
from lampi.machine.unwind import unwind
from lampi.terms.core import (
    HOLE,
    TYPE,
    Constructor,
    DataType,
    Definition,
    Hole,
    Lam,
    Lit,
    Numeral,
    Prim,
    Record,
    RecordType,
    Term,
    Var,
    arrow,
)
from lampi.terms.known import NAT, SCALAR_TYPES


def type_of(root: Stack) -> Term:
    """A closed term whose normal form is the type of `root`. What is unannotated is a hole."""
    reader = _Annotating()
    reader.read(root)
    return reader.types[root]


class _Annotating(GetAst):
    """Reads terms, giving a binder that reduction made the type of its right-hand side."""

    def __init__(self) -> None:
        super().__init__()
        self.types: dict[Stack, Term] = {}

    def visit(self, stack: Stack) -> None:
        super().visit(stack)
        self.types[stack] = unwind(stack, _Dressing(self))

    def annotation(self, binder: Binder, depth: int) -> Term | None:
        if binder.annotation is None and binder.side is not None and binder.mark == "let":
            return self.types[binder.side]
        return super().annotation(binder, depth)


class _Dressing:
    """The fold that writes the context as `get_ast` does, but around the type of the head."""

    def __init__(self, reader: _Annotating) -> None:
        self.reader = reader
        self.let_a, self.apply, self.letrec = reader.let_a, reader.apply, reader.letrec

    def val(self, stack: Stack) -> Term:
        depth = self.reader.depths[stack]
        match head := stack.head:
            case Binder():
                return self.reader.type_of(head, depth)
            case Dtor():
                return self.reader.match_type(head, depth) or HOLE
            case Term():
                return _constant_type(head)
            case TypeOf():
                return TYPE
        return HOLE

    def let_l(self, binder: Binder, value: Term) -> Term:
        written = self.reader.let_l(binder, value)
        if binder.side is not None or not isinstance(written, Lam):
            return written
        if written.pi:
            return TYPE
        return Lam(written.name, written.annotation or HOLE, value, written.implicit, pi=True)


def _constant_type(head: Term) -> Term:
    match head:
        case Hole():
            return HOLE
        case Lit():
            return SCALAR_TYPES[type(head.value)]
        case Numeral():
            return NAT
        case Definition() | DataType() | Constructor() | Prim():
            return head.type or HOLE
        case RecordType():
            return arrow(TYPE, TYPE)
        case Record():  # its first argument is its type
            result: Term = Var(len(head.labels))
            for _ in head.labels:
                result = arrow(HOLE, result)
            return Lam("T", TYPE, result, implicit=True, pi=True)
    return TYPE
