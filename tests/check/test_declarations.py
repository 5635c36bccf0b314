"""Recursive definitions with holes, names that a type shares, and types that are declared again."""

import pytest

from lampi import LampiError, Session
from tests.check.checking import accept, reject, type_of

SIZE = "match xs with | VNil => 0 | VCons _ rest => 1 + size rest"
UNIVERSE = """mutual
  data U = N | Pi (a : U) (El a → U)
  def El (u : U) : Type = match u with | N => Int | Pi a b => (x : El a) → El (b x)
  def depth (u : U) : Int = match u with | N => 0 | _ => 1
"""


def answers(session, source):
    return [str(result) for result in session.run(source)]


@pytest.mark.parametrize("head", ["xs", "(xs : Vec _ _) : Int"])
def test_a_recursive_call_may_differ_in_an_index(head):
    assert type_of(f"def size {head} = {SIZE}") == "{A : Type} → {n : Nat} → Vec A n → Int"


def test_a_recursive_call_is_given_holes_that_follow_a_parameter():
    source = "def f (A : Type) (p : Eq {A} _ _) : Int = f A p"
    accept(source)
    assert type_of(source) == "(A : Type) → {x : A} → {y : A} → Eq x y → Int"


def test_with_its_types_written_a_definition_may_recurse_at_another_type():
    source = "def deep (xs : List _) (n : Int) : Int = if n == 0 then 0 else deep [xs] (n - 1)"
    assert type_of(source) == "{A : Type} → List A → Int → Int"


def test_the_error_in_such_a_definition_is_its_real_one():
    arms = '| VCons _ rest => size rest + «"a"» | VNil => 0'
    reject(f"def size (xs : Vec _ _) : Int = match xs with {arms}", "String")
    reject("def f x = f «f»", "contains itself")


@pytest.mark.parametrize("engine", ["machine", "compiled"])
def test_a_generalised_value_that_mentions_itself_is_one_value(engine):
    session = Session(engine)
    session.run("def empties = [] :: empties\ndef loop = loop")
    source = '([1] :: take 1 empties, ["a"] :: take 1 empties)'
    assert session.run(source)[0].value == '([[1], []], [["a"], []])'
    with pytest.raises(LampiError, match="loop needs itself"):
        session.run("loop + 1")
    with pytest.raises(LampiError, match="needs itself"):
        session.run("mutual\n  def a = b\n  def b = a\na")
    mutual = "mutual\n  def odd = Nothing :: even\n  def even = id odd\ntake 2 even"
    assert session.run(mutual)[0].value == "[Nothing, Nothing]"


def test_a_let_that_is_used_at_two_types_says_what_to_write():
    reject('let f = λx. x in (f 1, f «"a"»)', "give it a signature")


@pytest.mark.parametrize("typed", [True, False])
def test_a_constructor_may_have_the_name_of_its_type(typed):
    session = Session(typed=typed)
    session.run("data Two a b = Two a b\ndef left (t : Two Int Int) = match t with | Two a _ => a")
    assert session.run("left (Two 1 2)")[0].value == "1"


def test_the_shared_name_is_the_type_where_a_family_is_expected():
    accept("data Box a = Box a\ndef At (F : Type → Type) = F Int\n(Box 1 : At Box)")
    assert not reject("data Box = Box Int\n(«1» : Box)").hints
    reject("data Box = Box | «Box»", "twice", kind="scope")


def test_bool_declared_as_the_prelude_does_is_the_preludes():
    accept("data Bool = True | False\nif True then not False else 1 < 2")
    accept("data Bool = False | True\ndef t : Eq (if True then 1 else 2) 1 = Refl")
    reject("data Bool = True | False | Unsure\nif «True» then 1 else 2", "earlier", "the prelude's")


def test_the_constructors_of_an_old_type_are_not_named_as_its_users():
    session = Session()
    session.run("data Colour = Red | Green")
    assert list(session.outputs("data Colour = Blue")) == []


def test_data_that_is_mutual_with_a_function_is_the_same_when_declared_again():
    session = Session()
    session.run(f"{UNIVERSE}def u = Pi N (λ_. N)")
    session.run(UNIVERSE.replace("=> 1", "=> 7"))
    assert answers(session, "depth u\n(λx. x : El u) 2") == ["7 : Int", "2 : Int"]


@pytest.mark.parametrize(
    ("source", "use", "answer"),
    [
        (f"{UNIVERSE}%save Pi N (λ_. N)", f"{UNIVERSE}depth it", "1 : Int"),
        ("%save λ(x : Int) (y : 'x). ('x, y)", "it 1 2", "(Int, 2) : Type × Int"),
    ],
)
def test_it_can_be_saved_and_loaded(tmp_path, source, use, answer):
    [name] = Session(store=tmp_path).run(source)
    assert answers(Session(store=tmp_path), f"%load {name.value} as it\n{use}") == [answer]


def test_the_type_of_a_result_shows_its_indices_as_numerals():
    source = "assume two : {m n : Nat} → Vec Int m → Vec Int n → Vec Int (m + n)\n"
    assert type_of(f"{source}two (VCons 1 VNil) (VCons 2 VNil)") == "Vec Int 2"
