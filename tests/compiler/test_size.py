"""Terms that are large, deep or shared, which CPython's own compiler would refuse if nested."""

from functools import reduce

import pytest

from lampi.compiler.ir import Const
from lampi.compiler.lower import of_term
from lampi.terms.core import App, Branch, Lam, Let, Lit, Match, Prim, Var, apply
from lampi.terms.known import CONS, TRUE, make_list
from lampi.terms.primitive import SEQ
from tests.compiler.running import directly, term_of
from tests.generators.untyped import choice, primitive

DEPTH = 1500


def hidden(term):
    """The same value, but not one that the simplifier can see."""
    return primitive("div", primitive("round", term), Lit(1))


def nested(wrap, term=None):
    term = term or hidden(Lit(0))
    for _ in range(DEPTH):
        term = wrap(term)
    return term


def next_of(term):
    return primitive("+", term, Lit(1))


def head_of(items, then):
    return Match(items, (Branch(CONS, ("h", "t"), then),))


YES = primitive("<", Var(0), Lit(1))
SHAPES = {
    "left sum": nested(next_of),
    "right sum": nested(lambda rest: primitive("+", hidden(Lit(1)), rest)),
    "lets": Let(
        "x",
        None,
        hidden(Lit(0)),
        nested(
            lambda rest: Let(
                "x", None, apply(Prim(SEQ), TRUE, TRUE, Var(0), next_of(Var(0))), rest
            ),
            Var(0),
        ),
    ),
    "matches": head_of(
        make_list([next_of(Lit(n - 1)) for n in range(DEPTH + 1)]),
        nested(lambda rest: head_of(Var(0), rest), Var(1)),
    ),
    "branches with a value": Let(
        "x", None, hidden(Lit(0)), nested(lambda rest: next_of(choice(YES, rest, Lit(9))))
    ),
    "branches": Let(
        "x", None, hidden(Lit(0)), nested(lambda rest: choice(YES, rest, Lit(9)), Lit(DEPTH))
    ),
    "lambdas that are all used": App(
        Lam("f", None, choice(TRUE, nested(lambda f: App(f, Lit(1)), Var(0)), Var(0))),
        nested(
            lambda body: Lam("x", None, body),
            reduce(lambda total, index: primitive("+", total, Var(index)), range(DEPTH), Lit(0)),
        ),
    ),
    "lambdas": App(
        Lam("f", None, choice(TRUE, nested(lambda f: App(f, Lit(DEPTH)), Var(0)), Var(0))),
        nested(lambda body: Lam("x", None, body), Var(0)),
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_deep_terms_compile(shape):
    assert directly(SHAPES[shape]) == str(DEPTH)


def test_a_shared_implicit_argument_is_not_written_out():
    huge = Var(0)
    for _ in range(200):
        huge = primitive("+", huge, huge)
    function = Lam("f", None, Lam("x", None, App(App(Var(1), huge, True), Var(0))))
    items = make_list([Lam("T", None, Lam("y", None, Var(0)), implicit=True)])
    assert directly(head_of(items, apply(function, Var(1), Lit(7)))) == "7"


def test_the_lengths_in_a_literal_vector_are_constants():
    vector = "VCons 0 (" * 200 + "VNil" + ")" * 200
    assert isinstance(of_term(term_of(vector)).lower(), Const)
