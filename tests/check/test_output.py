"""The core terms that the checker hands to the engines."""

import pytest

from lampi.printing import show
from lampi.terms import core, known
from lampi.terms.traverse import subterms
from tests.check.checking import check, last


def nodes(source, kind=core.Term):
    return [each for each in subterms(last(source).term) if isinstance(each, kind)]


def test_every_binder_match_and_field_carries_its_type():
    source = (
        "λx. let y = x + 1 in letrec f n = if n then y else f n in"
        " match [f] with | [] => 0 | _ => record { a = y }.a"
    )
    assert show(last(source).term, annotations=True).startswith("λ(x : Int). let y : Int = x + 1")
    [letrec], [field] = nodes(source, core.LetRec), nodes(source, core.Field)
    assert show(letrec.bindings[0].annotation) == "Bool → Int"
    assert all(each.type is known.INT for each in [field, *nodes(source, core.Match)])
    assert not nodes(source, core.Hole)


@pytest.mark.parametrize("style", ["&&", "||"])
def test_connectives_are_matches(style):
    assert [each.style for each in nodes(f"True {style} False", core.Match)] == [style]


def test_operators_on_scalars_are_primitives_at_their_type():
    [prim] = nodes("1 + 2.5", core.Prim)
    assert (prim.primitive.name, show(prim.type)) == ("+", "Float → Float → Float")
    assert show(last("1 + 2.5").term, implicits=True) == "1.0 + 2.5"


def test_a_type_reference_is_kept_for_the_machine():
    assert len(nodes("λ(x : Int). 'x", core.VarT)) == 1
    assert not nodes("match Just 1 with | Just x => 'x | Nothing => Int", core.VarT)


def test_only_fields_on_a_cycle_get_a_letrec():
    source = "record { n = head ones, ones = one :: ones, one = 1 }"
    [let], [letrec] = nodes(source, core.Let), nodes(source, core.LetRec)
    assert (let.name, [each.name for each in letrec.bindings]) == ("one", ["ones"])


def test_only_recursive_definitions_have_a_group():
    [declared] = check(
        "mutual\n  def a n : Int = b n + c\n"
        "  def b n : Int = a (n + d)\n  def c = 1\n  def d : Int = d"
    )
    groups = {name: [each.name for each in e.term.group] for name, e in declared.entries.items()}
    assert groups == {"a": ["a", "b"], "b": ["a", "b"], "c": [], "d": ["d"]}


def test_an_action_is_known_by_what_it_yields():
    assert last("pure 3").yields is known.INT
    assert last("readLine").yields is known.STRING
    assert last("[readLine]").yields is None


def test_the_preludes_types_are_those_that_the_engines_know():
    assert [last(data.name).term for data in known.DATA_TYPES] == list(known.DATA_TYPES)


GROWING = {
    "id at a closed type": lambda n: "def t = " + "id " * n + "1",
    "id at a variable": lambda n: "def t {A : Type} : A → A = " + "id " * n,
    "pairs of pairs": lambda n: (
        "def t = let x = 1 in " + "let x = (x, x) in " * n + "length [x, x]"
    ),
    "λs and lets": lambda n: "def t = " + "λx. let y = x + 1 in " * n + "y",
    "a vector": lambda n: "def t = " + "VCons 1 (" * n + "VNil" + ")" * n,
}


@pytest.mark.parametrize("name", GROWING)
def test_solutions_are_shared(name):
    small, large = (len([*subterms(last(GROWING[name](n)).term.value)]) for n in (200, 600))
    assert large < 3.5 * small


@pytest.mark.parametrize(
    "source",
    [
        "[" + ", ".join(["1"] * 20_000) + "]",
        " + ".join(["1"] * 5_000),
        "(λx. " * 5_000 + "x" + ") 1" * 5_000,
    ],
    ids=["list", "sum", "redexes"],
)
def test_large_programs(source):
    assert show(last(source).type) in ("Int", "List Int")
