import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lampi.check.untyped import items as untyped
from lampi.limits import Limits
from lampi.prelude import PRELUDE
from lampi.primitives.table import TABLE
from lampi.printing import render, show
from lampi.terms import known
from lampi.terms.core import (
    ELIDED,
    HOLE,
    TYPE,
    App,
    Binding,
    Branch,
    Definition,
    Field,
    Lam,
    Let,
    LetRec,
    Lit,
    Match,
    Numeral,
    Prim,
    Record,
    RecordType,
    Var,
    apply,
    arrow,
)
from lampi.terms.known import construct, make_list
from lampi.terms.traverse import rewrite, same, subterms
from tests.syntax.shapes import items, shapes

BIND = apply(Prim(TABLE["bind"]), HOLE, HOLE, HOLE, implicit=True)
F, X = Definition("f"), Definition("x")


def read(text):
    [item] = items(text)
    return untyped.expression(item, PRELUDE.scope(), Limits()).term


def record(**fields):
    return apply(App(Record(tuple(fields)), HOLE, implicit=True), *fields.values())


@pytest.mark.parametrize(
    "text",
    [
        "λx y. x (y x) (λz. z)",
        "λx x. x",
        "λ_ y. y",
        "(λx. x) 1",
        "1 - (2 - 3) - 4 * (5 + 6)",
        "-1 + f (-2.5) * (-x)",
        "(a == b) == (c < d)",
        "a && b || c && (d || e)",
        "(+) 1",
        "a :: (b :: c) :: d",
        '[1, (2, "a\\n\\"\\u{200b}λ"), (), [], Just (-3)]',
        "((1, 2), 3, 4)",
        "(A : Type) → (A → A) → A × A → List A",
        "{A : Type} → ? → ?goal",
        "λ(x : Int). 'x",
        "let x = 1; y = x in y",
        "letrec f = λn. g n; g = f in f",
        "(if a then b else c) (if d then e else if f then g else h)",
        "match a with | [] => (match b with | Nothing => 1 | _ => 2) | x :: xs => x",
        "match a with | (x, y) => nomatch x",
        "record { x = 1, y = x + 1 }",
        "record { a = b, b = c + 1, c = 1 :: c, d = 2 }",
        "let x = 1 in record { y = x, z = y }",
        "record { ones = 1 :: ones }.ones",
        "(f r).x.y",
        "Record { T : Type, unit : T } → record {}",
        "do { x <- a; f x; pure x }",
        "do { a; let x = 1; let y = 2; b }",
        "do { (let x = 1; y = 2 in a); z <- let w = 3 in w; z }",
        "bind a f",
    ],
)
def test_source_prints_as_it_was_written(text):
    assert show(read(text)) == text


@pytest.mark.parametrize(
    ("term", "text"),
    [
        (Lit(1e22), "1.0e22"),
        (Lit(-1.5e-7), "-1.5e-7"),
        (make_list([Lit(math.inf), Lit(-math.inf), Lit(math.nan)]), "[infinity, -infinity, nan]"),
        (App(F, Lit(b"\x00a")), "f (bytes [0, 97])"),
        (App(known.SUCC, App(known.SUCC, Numeral(3))), "5"),
        (App(known.SUCC, App(known.SUCC, X)), "Succ (Succ x)"),
        (construct(known.CONS, known.ZERO, ELIDED), "[0, …]"),
        (apply(known.ST, known.WORLD, known.INT), "IO Int"),
        (apply(Definition("addNat", operator="+"), X, X), "x + x"),
        (apply(Prim(TABLE["appendText"]), X, X), "x ++ x"),
        (
            Lam("y", None, Lam("y", None, Lam("y1", None, apply(Var(2), Var(1), Var(0))))),
            "λy y2 y1. y y2 y1",
        ),
        (Lam("x", None, X), "λx1. x"),
        (Lam("_", None, Lam("in", None, App(Var(1), Var(0)))), "λx x1. x x1"),
        (arrow(TYPE, Var(0)), "(x : Type) → x"),
        (Lam("x", None, record(x=Var(0))), "λx1. record { x = x1 }"),
        (record(x=Lit(1), y=X), "(let x1 = x in record { x = 1, y = x1 })"),
        (Record(("x", "y")), "record { x, y }"),
    ],
)
def test_term(term, text):
    assert show(term) == text


def test_a_long_integer_prints_whole():
    assert show(Lit(-(10**9000))) == "-1" + "0" * 9000


def test_enclosing_names_are_neither_captured_nor_chosen():
    assert show(Lam("x", None, App(Var(0), Var(2))), ["x", "x1"]) == "λx2. x2 x"


def test_annotations_and_implicits_show_on_request():
    identity = Lam("A", TYPE, Lam("x", Var(0), Var(0)), implicit=True)
    term = Let("T", None, known.INT, App(App(identity, Var(0), implicit=True), Lit(1)))
    assert show(term) == "(λx. x) 1"
    assert show(term, annotations=True, implicits=True) == (
        "let T = Int in (λ{A : Type} (x : A). x) {T} 1"
    )
    assert show(App(F, Lit(-1), implicit=True), implicits=True) == "f {(-1)}"


def test_what_is_visibly_used_or_never_used_stays():
    assert show(Lam("m", None, Lam("n", None, Var(0), True), True)) == "λ{m} {n}. n"
    assert show(Let("unused", None, X, Lit(1))) == "let unused = x in 1"
    assert show(Lam("n", TYPE, App(F, Var(0), implicit=True), pi=True)) == "(n : Type) → f"
    bindings = Binding("A", None, TYPE), Binding("a", None, App(Var(0), Var(1), implicit=True))
    assert show(LetRec(bindings, Var(0))) == "letrec a = a in a"


DEEP = {
    "argument": lambda term: App(F, term),
    "function": lambda term: App(term, X),
    "lambda": lambda term: Lam("x", None, App(X, term)),
    "let": lambda term: Let("x", None, X, term),
    "value": lambda term: Let("x", None, term, Var(0)),
    "arrow": lambda term: arrow(X, term),
    "cons": lambda term: construct(known.CONS, X, term),
    "successor": lambda term: App(known.SUCC, term),
    "record": lambda term: record(x=term),
}


@pytest.mark.parametrize("wrap", DEEP.values(), ids=DEEP)
def test_depth_takes_no_stack_and_gives_linear_text(wrap):
    term, depth = X, 5_000
    for _ in range(depth):
        term = wrap(term)
    assert depth < len(show(term, columns=60)) < 200 * depth
    short = show(term, width=40)
    assert len(short) <= 40
    assert short.endswith("…")


def test_a_width_bounds_the_work_on_a_shared_term():
    term = X
    for _ in range(200):
        term = Let("a", None, apply(F, term, term), apply(F, term, term))
    assert show(term, width=24) == "let a = f (let a = f (l…"
    assert show(App(F, X), width=3) == "f x"
    assert show(Lit("a" * 1000), width=5) == '"aaa…'
    assert show(Lit(1 << 10_000_000), width=5) == "…"


def test_long_terms_break_into_lines():
    text = """\
let total = foldr (λx rest. x + rest) 0 xs;
    size = length xs
in match xs with
  | [] => 0
  | y :: ys => if y < total then total
    else if y < size then size
    else y"""
    assert show(read(text), columns=44) == text


def test_an_inner_let_lines_up_under_its_keyword():
    text = """\
letrec t = let first = alpha beta;
               second = gamma
           in first second t
in t"""
    assert show(read(text), columns=40) == text


def test_marked_nodes_have_ranges():
    argument, tail = App(F, Lit(1)), make_list([Lit(3)])
    let = Let("a", None, App(F, argument), construct(known.CONS, Lit(2), tail))
    hidden = Lit(4)
    printed = render(App(let, hidden, implicit=True), marks={argument, tail, let, hidden})
    found = {node: printed.text[slice(*place)] for node, place in printed.ranges.items()}
    assert found == {argument: "f 1", tail: "3]", let: "let a = f (f 1) in [2, 3]"}
    assert printed.text[slice(*printed.bindings[let])] == "a = f (f 1)"


NAMES = st.sampled_from(["x", "x1", "y", "f", "_"])
LEAVES = st.sampled_from([F, X, TYPE, known.TRUE, construct(known.NIL)]) | st.builds(
    Lit, st.integers(-3, 3) | st.floats(allow_nan=False, allow_infinity=False) | st.text(max_size=3)
)


@st.composite
def terms(draw, bound=0, depth=4):
    def part(binders=0):
        return draw(terms(bound + binders, depth - 1))

    def cases(style):
        branches = Branch(known.TRUE, (), part()), Branch(known.FALSE, (), part())
        return Match(part(), branches, style=style)

    forms = [
        lambda: Var(draw(st.integers(0, bound - 1))) if bound else draw(LEAVES),
        lambda: draw(LEAVES),
        lambda: Lam(draw(NAMES), None, part(1)),
        lambda: Lam(draw(NAMES), part(), part(1), pi=True),
        lambda: App(part(), part()),
        lambda: Let(draw(NAMES), None, part(), part(1)),
        lambda: LetRec(tuple(Binding(draw(NAMES), None, part(2)) for _ in "ab"), part(2)),
        lambda: apply(Prim(TABLE[draw(st.sampled_from(["-", "*", "<"]))]), part(), part()),
        lambda: construct(draw(st.sampled_from([known.CONS, known.PAIR_VALUE])), part(), part()),
        lambda: cases(draw(st.sampled_from(["if", "match"]))),
        lambda: Match(part(), (Branch(known.JUST, (draw(NAMES),), part(1)),), part()),
        lambda: apply(BIND, part(), Lam(draw(NAMES), None, part(1))),
        lambda: Field(part(), "x"),
        lambda: App(RecordType(("z",)), Lam("z", part(), TYPE, pi=True)),
        lambda: record(z=part()),
    ]
    return draw(st.sampled_from(forms if depth else forms[:2]))()


def comparable(term):
    """With each free name as a literal, and the branches of each match in one order."""

    def visit(node, _):
        if isinstance(node, Definition):
            return Lit(node.name.encode())
        if isinstance(node, Match):
            branches = sorted(node.branches, key=lambda branch: branch.constructor.tag)
            arms = tuple(Branch(b.constructor, b.names, comparable(b.body)) for b in branches)
            default = node.default and comparable(node.default)
            return Match(comparable(node.scrutinee), arms, default)
        return None

    return rewrite(term, visit)


@settings(max_examples=400, derandomize=True, database=None, deadline=None)
@given(terms())
def test_printed_terms_read_back(term):
    text = show(term)
    assert same(comparable(read(text)), comparable(term)), text
    lines = show(term, columns=20)
    assert shapes(lines) == shapes(text)
    assert render(term, columns=20, marks=set(subterms(term))).text == lines
