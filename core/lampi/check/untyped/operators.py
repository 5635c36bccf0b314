"""What operators and numbers mean when there are no types to decide it.

Arithmetic is on Int and Float, unless an operand is evidently a Nat. `++` looks at its left
operand when it runs.
"""

from __future__ import annotations

from dataclasses import replace

from lampi.check.scope import Entry, Scope
from lampi.check.untyped import shapes
from lampi.check.untyped.shapes import UNKNOWN, Shape
from lampi.errors import LampiError
from lampi.primitives.table import TABLE
from lampi.syntax import tree
from lampi.terms import known
from lampi.terms.classes import is_constraint
from lampi.terms.core import (
    HOLE,
    App,
    Branch,
    DataType,
    Definition,
    Lam,
    Let,
    LetRec,
    Lit,
    Match,
    Numeral,
    Prim,
    Term,
    Var,
    apply,
    spine,
)

_ON_NAT = {"+": "addNat", "*": "mulNat", "==": "equalNat", "<": "lessNat"}
_INSTANCES = {"Equal": "Int", "Ord": "Int", "Num": "Int", "Monad": "ST"}
_OPPOSITES = {"/=": "==", ">=": "<", "<=": ">"}


def _of_two(body: Term) -> Term:
    return Lam("a", None, Lam("b", None, body))


def _append() -> Definition:
    append = Definition("append", prelude=True, operator="++")
    longer = known.construct(known.CONS, Var(1), apply(append, Var(0), Var(2)))
    branches = Branch(known.NIL, (), Var(0)), Branch(known.CONS, ("x", "rest"), longer)
    texts = apply(Prim(TABLE["appendText"]), Var(1), Var(0))
    append.value, append.group = _of_two(Match(Var(1), branches, texts)), (append,)
    return append


_APPEND = _append()


def choose(condition: Term, then: Term, otherwise: Term) -> Match:
    branches = Branch(known.TRUE, (), then), Branch(known.FALSE, (), otherwise)
    return Match(condition, branches, style="if")


def function(symbol: str) -> Term:
    """An operator as a value, `(+)`."""
    match symbol:
        case "&&" | "||":
            return _of_two(_connective(symbol, Var(1), Var(0)))
        case "×":
            return known.PAIR
        case "::":
            return known.construct(known.CONS)
        case "++":
            return _APPEND
    return Prim(TABLE[symbol])


def with_instances(node: tree.Name, entry: Entry, scope: Scope) -> tuple[Term, Shape]:
    """A name with its constraints met as the operators and `do` meet theirs: by the instances for
    Int, whose primitives take any number or text, and for actions."""
    term, shape, type = entry.term, shapes.of_name(entry.term), entry.type
    found = term, shape
    while isinstance(type, Lam) and type.implicit:
        is_wanted = is_constraint(type.name) and type.annotation
        term = App(term, _instance(node, type.annotation, scope) if is_wanted else HOLE, True)
        shape, type = shape.after(), type.body
        found = (term, shape) if is_wanted else found
    return found


def _instance(node: tree.Name, constraint: Term | None, scope: Scope) -> Term:
    data = spine(constraint or HOLE)[0]
    assert isinstance(data, DataType)
    built_in = scope.from_prelude(data.name)
    if data.name not in _INSTANCES or not built_in or built_in.term is not data:
        problem = f"{node.name} needs an instance of {data.name}, and it takes types to choose one."
        raise LampiError("type", problem, node.span, hints=["Go back to %typed."])
    *_, instance = scope.instances(data.name, _INSTANCES[data.name])
    return App(instance.term, HOLE, True) if data.name == "Monad" else instance.term


def binary(
    symbol: str, left: Term, right: Term, evident: set[DataType | None], scope: Scope
) -> tuple[Term, Shape]:
    """`left symbol right`, where `evident` holds the operands' types as far as they are known."""
    if symbol in ("&&", "||"):
        return _connective(symbol, left, right), UNKNOWN
    if symbol == "++" and known.STRING in evident:
        return apply(Prim(TABLE["appendText"]), left, right), Shape(data=known.STRING)
    if known.NAT in evident and symbol in (*_ON_NAT, *_OPPOSITES, ">"):
        shape = Shape(data=known.NAT) if symbol in ("+", "*") else UNKNOWN
        return _on_nat(symbol, _as_nat(left, scope), _as_nat(right, scope), scope), shape
    return apply(function(symbol), left, right), UNKNOWN


def _connective(symbol: str, left: Term, right: Term) -> Term:
    if symbol == "&&":
        return replace(choose(left, right, known.FALSE), style="&&")
    return replace(choose(left, known.TRUE, right), style="||")


def _on_nat(symbol: str, left: Term, right: Term, scope: Scope) -> Term:
    if symbol in _OPPOSITES:
        return choose(_on_nat(_OPPOSITES[symbol], left, right, scope), known.FALSE, known.TRUE)
    if symbol == ">":
        return _on_nat("<", right, left, scope)
    entry = scope.from_prelude(_ON_NAT[symbol])
    assert entry is not None
    return apply(entry.term, left, right)


def coerce(term: Term, wanted: Shape, scope: Scope) -> Term:
    """Read the numbers that `term` gives as Nats or Floats, where one of those is wanted."""
    if wanted.data is known.NAT:
        return _as_nat(term, scope)
    match term:
        case Lit(int(number)) if wanted.data is known.FLOAT and number.bit_length() < 1000:
            return Lit(float(number))
    return term


def coerce_result(function: Term, count: int, wanted: Shape, scope: Scope) -> Term:
    """`coerce`, under the first `count` λs of a function."""
    if count and isinstance(function, Lam):
        return replace(function, body=coerce_result(function.body, count - 1, wanted, scope))
    return coerce(function, wanted, scope)


def _as_nat(term: Term, scope: Scope) -> Term:
    match term:
        case Lit(int(number)) if number >= 0:
            return Numeral(number)
        case App(App(Prim(primitive), left), right) if primitive in (TABLE["+"], TABLE["*"]):
            return _on_nat(primitive.name, _as_nat(left, scope), _as_nat(right, scope), scope)
        case Let() | LetRec():
            return replace(term, body=_as_nat(term.body, scope))
        case Match():
            branches = [replace(each, body=_as_nat(each.body, scope)) for each in term.branches]
            default = term.default and _as_nat(term.default, scope)
            return replace(term, branches=tuple(branches), default=default)
    return term
