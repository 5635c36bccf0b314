"""`%total` on honest proofs and on cheats, and the warning that a circular proof draws."""

import tomllib
from pathlib import Path

import pytest

from lampi import Session
from lampi.cli import main
from tests.session.helpers import failure, shown

HERE = Path(__file__).parent
CHEATS = tomllib.loads((HERE / "cheats.toml").read_text("utf-8"))


@pytest.mark.parametrize("name", CHEATS)
def test_a_cheat_is_refused(name):
    session = Session()
    session.run(CHEATS[name]["source"])
    for _ in range(2):  # Only what is total may be remembered.
        error = failure(session, "%total cheat")
        assert error.kind == "type"
        assert error.problem.startswith("cheat is not known to be total.")
        assert CHEATS[name]["says"] in error.problem


@pytest.mark.parametrize("path", sorted(HERE.glob("*.lampi")), ids=lambda path: path.stem)
def test_honest_definitions_are_total_and_draw_no_warning(path, capsys):
    status = main(["check", "--total", str(path)])
    assert (capsys.readouterr().err, status) == ("", 0)


def test_it_says_so_and_gives_no_result():
    assert shown(Session(), "%total map not") == ["map not is total."]
    assert Session().run("%total (foldl, reverse, sum, toInt, (++), addNat)") == []


def test_the_error_shows_the_route_the_cycle_and_the_place():
    session = Session()
    session.run(
        "def lemma (n : Nat) : Nat = match n with\n"
        "  | Zero => 0\n"
        "  | Succ k => lemma (Succ k)  -- lemma (Succ k) again\n"
        "def use (n : Nat) = lemma n"
    )
    error = failure(session, "1\n%total use")
    assert error.line == 2
    assert error.problem.splitlines() == [
        "use is not known to be total.",
        "It uses lemma.",
        "The recursion of lemma is not seen to end:",
        "  lemma calls lemma (Succ k)",
        "Nothing shows that n is smaller each time round.",
        "See line 3, column 15:",
        "  3 |   | Succ k => lemma (Succ k)  -- lemma (Succ k) again",
        "    |               ^^^^^^^^^^^^^^",
    ]


@pytest.mark.parametrize(
    ("source", "place"),
    [
        ("def p : Eq 1 1 =\n  sym ?rest", "line 2, column 7"),
        ("def p : Int =\n  1 + head []", "line 2, column 7"),
        ("data Bad =\n  Wrap (Bad -> Int)\ndef p = Wrap", "line 2, column 3"),
        ("1\nassume a : Int\ndef p = a", "line 2, column 1"),
    ],
)
def test_a_cause_has_its_place(source, place):
    assert f"See {place}:" in failure(Session(), f"{source}\n%total p").problem


@pytest.mark.parametrize("expression", ["letrec x : Int = x in x", "(?g : Int)", "div 1"])
def test_the_expression_itself_is_looked_at(expression):
    assert "not known to be total" in failure(Session(), f"%total {expression}").problem


def test_a_loaded_term_is_only_believed(tmp_path):
    session = Session(store=tmp_path)
    [saved] = session.run("%save (Refl : Eq 1 1)")
    session.run(f"%load {saved.value} as stored\ndef p = sym stored")
    assert "stored was loaded" in failure(session, "%total p").problem


def test_untyped_mode_proves_nothing():
    session = Session(typed=False)
    session.run("def p : Eq 1 2 = Refl")
    assert "untyped mode" in failure(session, "%total p").problem
    assert failure(session, "%total (λx. x x) (λx. x x)").kind == "type"


@pytest.mark.parametrize(
    "source",
    [
        "def p (x : Float) (e : Eq x (-0.0)) : Eq x 0.0 = match x with | 0.0 => Refl | _ => ?g",
        "def p (e : Eq nan nan) : Empty = nomatch e",
        "def p : Eq 0.0 (-0.0) = Refl",
    ],
)
def test_float_comparison_is_no_equality(source):
    assert failure(Session(), source).kind == "type"


@pytest.mark.parametrize(
    "source",
    [
        "data D = Mk (d : D) (Eq (nomatch d : Int) 1) | Z",
        "mutual\n  data D = Z\n  def f (d : D) (p : Eq (nomatch d : Int) 1) = 0",
    ],
)
def test_a_type_is_not_empty_for_being_unfinished(source):
    assert "nomatch needs" in failure(Session(), source).problem


def test_too_many_calls_to_follow_are_refused():
    names = "abcdeghijkpq"
    swapped, rotated = " ".join("ba" + names[2:]), " ".join(names[1:])
    session = Session()
    session.run(
        f"def f (n {' '.join(names)} : Nat) : Nat = match n with\n"
        f"  | Zero => 0 | Succ m => f m {swapped} + f m {rotated} a\n"
        "%set fuel 50000"
    )
    assert "too many ways" in failure(session, "%total f").problem


def test_deep_terms_are_no_trouble():
    items = ", ".join(["f k"] * 3000)
    source = f"def f (n : Nat) : Int = match n with | Zero => 0 | Succ k => sum [{items}]\n%total f"
    assert shown(Session(), source) == ["f is total."]


@pytest.mark.parametrize(
    "source",
    [
        "def bad (n : Nat) : Eq n (Succ n) = bad n",
        "class Law a where\n  bad : (x : a) -> Empty\ninstance Law Int where\n  bad x = bad x",
        "bad : (n : Nat) -> Not (Eq n n)\nbad n = bad n",
        "def bad : Empty = letrec e : Empty = e in e",
        "def Refuted (A : Type) : Type = A -> Empty\ndef bad : Refuted Nat = λn. bad n",
        "mutual\n  def bad : Eq 1 2 = fst pair\n  def pair : Eq 1 2 × Int = (bad, 1)",
    ],
)
def test_a_circular_proof_draws_a_warning(source):
    [warning] = shown(Session(), source)
    assert warning.startswith("warning") and "bad may prove nothing" in warning


def test_the_warning_means_the_new_definition():
    assert "bad uses bad\n" in shown(Session(), "def bad = 1\ndef bad : Empty = bad")[0]


@pytest.mark.parametrize(
    "source", ["def ones : List Int = 1 :: ones", "def p : Eq (sum (range 1 3)) 6 = Refl"]
)
def test_other_definitions_draw_none(source):
    assert shown(Session(), source) == []


def test_check_total_reports_every_definition_even_a_shadowed_one(tmp_path, capsys):
    path = tmp_path / "work.lampi"
    path.write_text("def a : Int = a\ndef a = 1\ndef b : Int = head []\ndef c = 2\n", "utf-8")
    assert main(["check", str(path)]) == 0
    assert main(["check", "--total", str(path)]) == 1
    errors = capsys.readouterr().err
    assert "a uses a" in errors.replace("†", "") and "It uses head." in errors
    assert errors.endswith("Declarations not known to be total: 2.\n")
    assert main(["check", "--total", "--untyped", str(path)]) == 1


@pytest.mark.parametrize("command", ["%total a", "%%total\na"])
def test_check_obeys_the_command_and_import_does_not(tmp_path, command):
    path = tmp_path / "work.lampi"
    path.write_text(f"def a : Int = a\n{command}\n", "utf-8")
    assert main(["check", str(path)]) == 1
    assert shown(Session(), f'import "{path.as_posix()}"') == []
