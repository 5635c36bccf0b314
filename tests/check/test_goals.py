"""What is said about goals and open holes."""

from tests.check.checking import accept, notes, reject, type_of


def test_a_goal_shows_its_refined_type_and_context():
    zero, step = notes(
        "def p (n : Nat) : Eq (n + 0) n = match n with | Zero => ?zero | Succ k => ?step"
    )
    assert (zero.kind, zero.span.text) == ("goal", "?zero")
    assert step.message.splitlines() == [
        "?step : Eq (Succ k + 0) (Succ k)",
        "which computes to Eq (Succ (k + 0)) (Succ k)",
        "where",
        "  n : Nat = Succ k",
        "  k : Nat",
    ]


def test_a_goal_is_typed_by_what_comes_after_it():
    [note] = notes("[?first, 1.5]")
    assert note.message == "?first : Float"


def test_shadowed_names_are_told_apart():
    [note] = notes("λ(A : Type) (x : A) (A : Type). (?g : A)")
    assert note.message.splitlines()[2:] == ["  A' : Type", "  x : A'", "  A : Type"]


def test_a_goal_that_unification_solves_shows_its_solution():
    [note] = notes("def p : Eq ?x 3 = Refl")
    assert "It can only be 3." in note.message


def test_a_goal_excuses_an_equation_that_waits_for_it():
    [note] = notes("def v : Vec Int (?n + 1) = VCons 1 VNil")
    assert note.message == "?n : Nat"


def test_an_open_hole_is_a_note():
    [note] = notes("def n : Int = _")
    assert (note.kind, note.message) == ("hole", "This hole is still open: ?t : Int")


def test_an_undecided_implicit_argument_is_a_note_unless_it_is_a_type():
    [note] = notes("assume f : {size : Nat} → Int\ndef n : Int = f")
    assert "?size : Nat" in note.message
    accept("length []")


def test_solved_and_generalised_holes_are_not_mentioned():
    accept("def f (x : _) : _ = x\nid {_} 1")


def test_a_field_that_is_unnamed_and_known_is_left_out():
    [note] = notes("def f (k : Nat) (v : Vec Int (Succ k)) : Int = match v with | VCons x _ => ?g")
    assert [line.split()[0] for line in note.message.splitlines()[2:]] == ["k", "v", "x", "x'"]


def test_a_goal_lists_an_old_name_that_its_type_mentions():
    many = " ".join(f"x{n}" for n in range(50))
    [note] = notes(f"λ(A : Type) (B : Type) ({many} : Int). (?g : A)")
    assert note.message.splitlines()[2:5] == ["  …", "  A : Type", "  x10 : Int"]


def test_a_goal_shows_what_the_matches_have_shown():
    [note] = notes(
        "def f (p : Nat -> Bool) (m n : Nat) : Int ="
        " if p m then 0 else match m + n with | 0 => 1 | Succ k => ?g"
    )
    assert note.message.splitlines()[-4:] == [
        "  k : Nat",
        "and the matches have shown that",
        "  p m = False",
        "  m + n = Succ k",
    ]


def test_comparisons_of_nat_are_shown_as_operators():
    written = "Eq (0 < n, n <= 1) (n == 1, n /= 2)"
    [note] = notes(f"def u (n : Nat) : {written} = ?g")
    assert note.message.splitlines()[0] == f"?g : {written}"
    assert type_of("λ(n : Nat) (p : Eq (n > 1) (n >= 2)). 1").count("Nat") == 1


def test_a_failed_equation_shows_what_its_sides_compute_to():
    error = reject("def double (n : Nat) = n + n\ndef p n : Eq (double 2) (1 + n) = «Refl»")
    assert "the left side computes to 4, and the right side to Succ n" in error.hints[0]


def test_sym_is_suggested_only_when_it_would_fit():
    lemma = "assume zero : (n : Nat) -> Eq (n + 0) n\ndef p (n : Nat) : "
    assert "sym (zero n)" in reject(f"{lemma}Eq n (n + 0) = «zero n»").hints[0]
    assert "sym" not in str(reject(f"{lemma}Eq n (n + 1) = «zero n»"))


def test_a_binder_with_no_name_is_called_what_its_type_calls_it():
    [note] = notes("def k : (A : Type) -> A -> A = λ_ x. ?g")
    assert note.message.splitlines() == ["?g : A", "where", "  A : Type", "  x : A"]
