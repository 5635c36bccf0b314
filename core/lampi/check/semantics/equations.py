"""The textbook equations of the prelude's functions that run as loops with an accumulator.

A loop takes constant space, but a proof by induction needs `length (x :: rest)` to compute to
`1 + length rest`. So types unfold these functions by the equations, which give the same values.
"""

from __future__ import annotations

from lampi.check.scope import Scope
from lampi.primitives.table import TABLE
from lampi.terms.core import App, Branch, Definition, Lam, Lit, Match, Prim, Term, Var, apply, arrow
from lampi.terms.known import CONS, INT, LIST, NAT, NIL, SUCC, ZERO

_PLUS = Prim(TABLE["+"], arrow(INT, arrow(INT, INT)))

# The variables of the arm `x :: rest`, in a function of an element type and a list.
_REST, _FIRST, _ELEMENT = Var(0), Var(1), Var(3)


def has_equations(definition: Definition) -> bool:
    return definition.prelude and definition.name in _EQUATIONS


def of(definition: Definition, scope: Scope) -> Term | None:
    """What a definition stands for in a type, if that is not its value."""
    if has_equations(definition) and of not in definition.derived:
        definition.derived[of] = _EQUATIONS[definition.name](definition, scope)
    return definition.derived.get(of)


def _on_list(element: Term, empty: Term, longer: Term, type: Term) -> Term:
    branches = Branch(NIL, (), empty), Branch(CONS, ("x", "rest"), longer)
    return Lam("xs", App(LIST, element), Match(Var(0), branches, type=type))


def _length(length: Definition, scope: Scope) -> Term:
    """`0`, and `1 + length rest`"""
    longer = apply(_PLUS, Lit(1), App(App(length, _ELEMENT, True), _REST))
    return Lam("A", None, _on_list(Var(0), Lit(0), longer, INT), implicit=True)


def _sum(total: Definition, scope: Scope) -> Term:
    """`0`, and `x + sum rest`"""
    return _on_list(INT, Lit(0), apply(_PLUS, _FIRST, App(total, _REST)), INT)


def _reverse(reverse: Definition, scope: Scope) -> Term:
    """`[]`, and `reverse rest ++ [x]`"""
    entry = scope.from_prelude("appendList")
    assert entry is not None
    append, again, cons, nil = [
        App(each, _ELEMENT, True) for each in (entry.term, reverse, CONS, NIL)
    ]
    longer = apply(append, App(again, _REST), apply(cons, _FIRST, nil))
    function = _on_list(Var(0), App(NIL, Var(1), True), longer, App(LIST, Var(1)))
    return Lam("A", None, function, implicit=True)


def _to_int(to_int: Definition, scope: Scope) -> Term:
    """`0`, and `1 + toInt k`"""
    greater = apply(_PLUS, Lit(1), App(to_int, Var(0)))
    branches = Branch(ZERO, (), Lit(0)), Branch(SUCC, ("k",), greater)
    return Lam("n", NAT, Match(Var(0), branches, type=INT))


_EQUATIONS = {"length": _length, "sum": _sum, "reverse": _reverse, "toInt": _to_int}
