"""`%split` gives a declaration again, with a case for each constructor."""

import pytest

from lampi import LampiError, Session
from lampi.outputs import Display

TYPES = """data Colour = Red | Green | Blue
infixr 5 :+
data Sum = Int :+ Sum | End
data Twig a = Leaf | Node (left : Twig a) a (right : Twig a)"""
# Each is a declaration with ‹before›«after», and the variable to split.
SPLITS = [
    ("f : [a] -> Nat\n‹f xs = ?g›«f [] = ?g1\nf (x :: xs) = ?g2»", "xs"),
    ("f : Vec a (Succ n) -> a\n‹f xs›«f (VCons x xs)» = ?g", "xs"),
    ("f : Fin 0 -> a\nf i = ‹?g›«nomatch i»", "i"),
    ("f : (Int, Bool) -> Int -> Int\nf ‹p›«(y, b)» x = ?g", "p"),
    ("f : Twig a -> Int\n‹f t = ?g›«f Leaf = ?g1\nf (Node left x right) = ?g2»", "t"),
    ("f : Sum -> Int\n‹f s = ?g›«f (x :+ s) = ?g1\nf End = ?g2»", "s"),
    ("f : Colour -> Int\nf Red = ?g1\n‹f c = ?g›«f Green = ?g2\nf Blue = ?g3»", "c"),
    ("f : Nat -> Int\nf 0 = 1\nf ‹n›«(Succ n)» = ?g", "n"),
    (
        "f : [Maybe a] -> Int\n"
        "‹f (m :: ms) = ?g›«f (Nothing :: ms) = ?g1\nf (Just x :: ms) = ?g2»\nf [] = 0",
        "m",
    ),
    ("def f (n : Nat) : Int = ‹?g›«match n with\n  | Zero => ?g1\n  | Succ k => ?g2»", "n"),
    (
        "def f (n : Nat) : Int = match n with\n"
        "  | ‹Succ k => ?g›«Succ Zero => ?g1\n  | Succ (Succ k) => ?g2»\n  | Zero => 0",
        "k",
    ),
    (
        "def f (a b : Bool) : Int = match a with\n"
        "  | True => ‹?g›«match b with\n    | True => ?g1\n    | False => ?g2»\n  | False => 0",
        "b",
    ),
    (
        "def f (a b : Bool) : Int = match a, b with"
        " | ‹True, c => ?g›«True, True => ?g1 | True, False => ?g2» | _, _ => 0",
        "c",
    ),
    ("f : Bool -> Int\nf b = ‹?g›«(match b with\n  | True => ?g1\n  | False => ?g2)» + 1", "b"),
    (
        "f : Bool -> Int\nf b = go b\n  where go : Bool -> Int\n"
        "        ‹go c = ?g›«go True = ?g1\n        go False = ?g2»",
        "c",
    ),
    (
        "f : Vec a n -> Int\nf v = ‹?g›«match n with\n  | Zero => ?g1\n  | Succ k => ?g2»",
        "n",
    ),
]


def version(text, dropped):
    start, end = text.index(dropped[0]), text.index(dropped[1])
    return (text[:start] + text[end + 1 :]).translate(dict.fromkeys(map(ord, "‹›«»")))


def split(session, cell):
    return [each for each in session.outputs(cell) if isinstance(each, Display)][-1]


@pytest.mark.parametrize(("text", "variable"), SPLITS)
def test_the_declaration_is_split_and_still_checks(text, variable):
    session, before, after = Session(), version(text, "«»"), version(text, "‹›")
    session.run(TYPES)
    shown = split(session, f"-- mine\n{before}\n%split ?g {variable}\n1 + 1")
    assert (shown.text, shown.cell) == (after, f"-- mine\n{after}\n1 + 1")
    assert "warning" not in [getattr(each, "kind", "") for each in session.outputs(shown.cell)]


def test_a_declaration_from_another_cell_takes_the_place_of_the_command():
    session = Session()
    session.run("f : Bool -> Int\nf b = ?g")
    assert split(session, "%split ?g b").cell == "f : Bool -> Int\nf True = ?g1\nf False = ?g2"


def test_only_the_definition_that_holds_the_goal_is_shown():
    source = "f : Bool -> Int\nf b = h b\nh : Bool -> Int\nh True = f False\nh c = ?g\n%split ?g c"
    assert split(Session(), source).text == "h : Bool -> Int\nh True = f False\nh False = ?g"


@pytest.mark.parametrize(
    ("commands", "place", "words"),
    [
        ("%split ?g", "?g", "needs a goal and"),
        ("%split ?h b", "?h b", "has the goal ?h"),
        ("%split ?g c", "c", "variables are: b, i"),
        ("%split ?g i", "i", "no constructors"),
        ("def f = 1\n%split ?g b", "?g b", "has the goal ?g"),
        ("%reset\n%split ?g b", "?g b", "has the goal ?g"),
    ],
)
def test_refused(commands, place, words):
    with pytest.raises(LampiError) as caught:
        Session().run(f"def f (b : Bool) (i : Int) : Int = ?g\n{commands}")
    assert caught.value.span.text == place and words in str(caught.value)
