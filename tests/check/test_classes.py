"""Classes: their errors, what they cost and print, and what they leave as it was."""

import subprocess
import sys

import pytest

from lampi import LampiError, Session
from lampi.printing import show
from lampi.terms import classes
from lampi.terms.digest import digest
from lampi.terms.reach import everything
from tests.check.checking import last, notes, reject, type_of

SHAPES = """
class Shape a where
  area : a -> Float
  large : a -> Bool
  large s = area s > 2
data Square = Square Float
instance Shape Square where
  area (Square side) = side * side
instance Shape a => Shape [a] where
  area shapes = sum (map area shapes)
total : Shape a => [a] -> Float
total shapes = area shapes
"""

ERRORS = {
    "«area» 'a'": ["no instance Shape Char", "write: instance Shape Char where"],
    "«total» [['a']]": ["no instance Shape Char", "for Shape (List Char)"],
    "f : a -> Float\nf x = «area» x": ["Write Shape a =>"],
    "f x = «area» x": ["nothing here tells", "never inferred"],
    "f : Equal a => a -> Bool\nf x = x «<» x": ["Ord a =>"],
    "f : Num a => a -> Int\nf «0» = 1\nf _ = 2": ["Equal a =>"],
    "«Square 1» + Square 2": ["no instance Num"],
    "data T a = T a\n«fmap» not (T True)": ["no instance Functor T"],
    "data T a = T a\n«do» { x <- T 1; T x }": ["no instance Monad T"],
    "data F = F (Int -> Int)\nF id «==» F id": ["no instance Equal F,", "Equal (Int → Int)"],
    "def f (x y : (n : Nat) × Fin n) = x «==» y": ["different types"],
    "instance «Shape Int» where\n  large _ = True": ["must define area"],
    "instance «Ord Square» where\n  a < b = True": ["must define compare or <="],
    "instance «Monad Maybe» where\n  pure = Just": ["must define bind or >>="],
    "data F = F (Int -> Int)\ninstance «Ord F» where\n  a <= b = True": ["no instance Equal F"],
    "instance Shape Int where\n  area n = «n»": ["expected: Float"],
    "instance Shape [[a]] => Shape [a] where\n  area _ = 1\n«area» [1]": ["does not end"],
    "f : «Eq» a => a\nf = f": ["called Equal"],
    "instance «Eq» Square where\n  a == b = True": ["called Equal"],
    "class «C a» => C a where\n  c : a": ["its own superclass"],
    "f : «Int» => Int\nf = 1": ["no class", "->"],
}
SCOPE_ERRORS = {
    "f : «Show» a => a\nf = f": ["show works on every type"],
    "instance «Applicative» Maybe where\n  pure = Just": ["Monad"],
    "f : «Integral» a => a\nf = f": ["Int"],
    "instance «Shap» Int where\n  area _ = 1": ["Did you mean Shape"],
    "instance Shape Int where\n  «aera» _ = 1": ["no method", "Did you mean area"],
    "«instance» Shape Int": ["ends in where"],
    "«_trusted» () 1": [],
}


@pytest.mark.parametrize("source", ERRORS)
def test_type_error(source):
    reject(SHAPES + source, *ERRORS[source])


@pytest.mark.parametrize("source", SCOPE_ERRORS)
def test_scope_error(source):
    reject(SHAPES + source, *SCOPE_ERRORS[source], kind="scope")


@pytest.mark.parametrize(
    "type",
    [
        "{a : Type} → Shape a => Ord (List a) => a → a",
        "{m : Type → Type} → Monad m => {a : Type} → m a",
        "({a : Type} → Ord a => a → Bool) → Bool",
    ],
)
def test_a_constraint_prints_as_it_reads(type):
    assert type_of(f"{SHAPES}assume f : {type}") == type


def test_a_goal_lists_its_constraints():
    [goal] = notes("f : Ord a => a -> Bool\nf x = ?goal")
    assert goal.message.splitlines()[2:] == ["  a : Type", "  Ord a", "  x : a"]


def test_a_function_prints_without_its_dictionaries():
    [result] = Session().run("f : Ord a => a -> a -> Bool\nf x y = x < y || x == y\nf")
    assert result.value == "λx y. x < y || x == y"


@pytest.mark.parametrize(
    "source", ["large (Square 1)", "Square 1 <= Square 2", "do { x <- Just 1; return x }"]
)
def test_a_method_at_a_known_type_needs_no_dictionary(source):
    assert not any(map(classes.is_dispatch, everything(last(SHAPES + source).term)))


def test_a_calculation_shows_no_dictionary():
    session = Session()
    lines = session.calculation(SHAPES + "f : Shape a => a -> Bool\nf s = large s\nf (Square 1)")
    assert [line.reason for line in lines][:4] == [
        "",
        "f s = large s",
        "large s = area s > 2",
        "area (Square side) = side * side",
    ]


# What store format 1 was given for these, before there were classes.
RELEASED = {
    "def f (m n : Nat) = m <= n": "1e70a6fec99c862f",
    "def f x y = x ++ y == y": "9fccd0916657cf7b",
    "def f x y = min x y + abs (sum [x])": "c3a89e5047336e15",
    "def f a k = bind a k": "0ebaad7716504dd8",
    "def f a = do { x <- a; a; pure (x + 1) }": "8c9f662db379a236",
    'def f = let p = pure in bind (p 1) (λ_. p "a")': "e8ceccea48efaa4f",
    "def f = mapM {World} print": "ac2897e93c8a5e3a",
    "def f : {s A : Type} -> A -> ST s A = pure": "b9bf2fa145c5f4e2",
}


@pytest.mark.parametrize("source", RELEASED)
def test_a_released_definition_keeps_its_hash(source):
    assert digest(last(source).term).hex()[:16] == RELEASED[source], show(last(source).term.value)


def test_a_released_definition_keeps_the_names_of_its_implicit_parameters():
    assert type_of("def f a = do { a; a }") == "{A : Type} → {B : Type} → ST A B → ST A B"
    assert type_of("def f x = pure x") == "{A : Type} → {s : Type} → A → ST s A"


def test_arithmetic_and_actions_load_no_class():
    program = (
        "import sys, lampi\n"
        "lampi.Session().run('do { x <- pure (min 1 (sum [2])); pure (x + 1 == 2) }')\n"
        "assert 'lampi.check.classes' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


def value(session, text):
    return session.run(text)[-1].value


def test_instances_survive_a_second_run_and_go_at_a_reset():
    session = Session()
    session.run(SHAPES + "instance Equal Square where\n  _ == _ = True")
    assert list(session.outputs(SHAPES.partition("data")[0])) == []
    assert value(session, "(total [Square 1, Square 2], Square 1 == Square 2)") == "(5.0, True)"
    session.run("%reset\n" + SHAPES.partition("instance")[0])
    assert value(session, "Square 1 == Square 2") == "False"
    with pytest.raises(LampiError, match="no instance"):
        session.run("area (Square 1)")


def test_a_new_instance_tells_who_keeps_the_old():
    session = Session()
    session.run(SHAPES + "one = area (Square 1)")
    [notice] = session.outputs("instance Shape Square where\n  area _ = 0")
    assert "one still uses the old instance Shape Square" in str(notice)
    assert value(session, "(one, area (Square 1))") == "(1.0, 0.0)"


def test_instances_are_imported(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "shapes.lampi").write_text(SHAPES, "utf-8")
    source = 'import "shapes.lampi"\ninstance Shape Float where\n  area x = x\n'
    assert value(Session(), source + "(large 3.0, total [Square 2])") == "(True, 4.0)"


def test_a_loaded_function_takes_the_instances_of_its_new_session(tmp_path, monkeypatch):
    monkeypatch.setenv("LAMPI_STORE", str(tmp_path))
    saved = [
        value(Session(), f"{SHAPES}%save {each}") for each in ("total", "sort [Square 2, Square 1]")
    ]
    session = Session()
    session.run(f"{SHAPES}%load {saved[0]} as f\n%load {saved[1]} as squares")
    assert value(session, "(f squares, squares)") == "(5.0, [Square 1.0, Square 2.0])"
    assert session.run("f")[0].type == "{a : Type} → Shape a => List a → Float"
    assert "†" not in value(session, "f")
