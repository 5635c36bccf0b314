"""Dependent matching: what a branch may assume, which cases are needed, which arms are idle."""

import pytest

from lampi import Session
from lampi.terms.traverse import subterms
from tests.check.checking import accept, notes, reject

COLOUR = "data Colour = Red | Green | Blue\n"
REFINED = {
    "the goal": "def p (b : Bool) : Eq (b && b) b = match b with | True => Refl | False => Refl",
    "the goal, by if": 'def f (b : Bool) : (if b then Int else String) = if b then 1 else "a"',
    "the context": """
def f (n : Nat) (v : Vec Int n) : Int = match n with
  | Zero => 0
  | Succ _ => match v with | VCons x _ => x""",
    "by a literal": """
def T (s : String) : Type = match s with | "int" => Int | _ => Bool
def f (s : String) : Maybe (T s) = match s with | "int" => Just 1 | _ => Nothing""",
    "through a tuple": """
def p (a b : Bool) : Eq (a && True) a = match (a, b) with | (True, _) => Refl | _ => Refl""",
    "through a let": "def p (a : Bool) : Eq (a && True) a = let c = a in if c then Refl else Refl",
    "in each case of a catch-all": COLOUR
    + """def T (c : Colour) : Type = match c with | Red => Int | _ => Bool
def f (c : Colour) : T c = match c with | Red => 1 | _ => True""",
    "a scrutinee that is no variable": """
def idem {A} (p : A → Bool) (xs : List A) : Eq (filter p (filter p xs)) (filter p xs) =
  match xs with
  | [] => Refl
  | x :: r => match p x with | True => cong (Cons x) (idem p r) | False => idem p r""",
    "an equation between calls": """
def p (n : Nat) : Eq (n + 0) n = match n with
  | Zero => Refl
  | Succ k => match p k with | Refl => Refl""",
    "an index that is stuck": """
def f (m n : Nat) (v : Vec Int (m + n)) : Int = match v with | VNil => 0 | VCons x _ => x""",
    "a type index": """
data Code : Type → Type where
  | I : Code Int
  | F : {A B : Type} → Code A → Code B → Code (A → B)
def zero {A} (c : Code A) : A = match c with | I => 0 | F _ b => λ_. zero b
def result {A B} (c : Code (A → B)) : Code B = match c with | F _ b => b""",
    "an implicit field": """
def size {A n} (v : Vec A n) : Sigma Nat (Eq n) = match v with
  | VNil => Exists 0 Refl
  | VCons {k} _ _ => Exists (Succ k) Refl""",
    "a proof to Refl": "def k {A} {a : A} (e : Eq a a) : Eq e Refl = match e with | Refl => Refl",
    "injective constructors": """
def p {a b : Nat} (e : Eq (Succ a) (Succ b)) : Eq a b = match e with | Refl => Refl""",
}
IMPOSSIBLE = {
    "literals differ": "def f (p : Eq 1 2) : Empty = nomatch p",
    "types differ": "def f (p : Eq Int Bool) : Empty = nomatch p",
    "a cycle": "def f (n : Nat) (p : Eq n (Succ n)) : Empty = nomatch p",
    "an empty field": "def f (x : Either Empty Int) : Int = match x with | Right n => n",
    "a later column": """
def at {A n} (v : Vec A n) (i : Fin n) : A = match v, i with
  | VCons x _, FZero => x
  | VCons _ r, FSucc j => at r j""",
    "a scrutinee that an index has decided": """
def f (n : Nat) (v : Vec Int n) : Int = match v, n with | VNil, 0 => 0 | VCons x _, Succ _ => x""",
    "an unknown type is Empty": "def absurd {A} e : A = nomatch e",
}


@pytest.mark.parametrize("name", REFINED | IMPOSSIBLE)
def test_accepted(name):
    accept((REFINED | IMPOSSIBLE)[name])


@pytest.mark.parametrize(
    ("source", "case"),
    [
        ("λb. «match b» with | True => 1", "case False."),
        ("«match Just 1» with | Just x => x", "case Nothing."),
        ("λx. «match x» with | [] => 1 | [_] => 2", "case _ :: _ :: _."),
        ("λx. «match x» with | Just (True, _) => 1 | Nothing => 2", "case Just (False, _)."),
        ("λa b. «match a, b» with | True, _ => 1 | _, True => 2", "case False, False."),
        ("λ(n : Nat). «match n» with | 0 => 1 | 1 => 2", "case Succ (Succ _)."),
        ('λs. «match s» with | "a" => 1', "its literals leave out"),
        ("λ(m n : Nat) (v : Vec Int (m + n)). «match v» with | VNil => 0", "VCons _ _"),
        ("λ(n : Nat) (p : Eq n 0). «nomatch p»", "can be Refl.\n  its type: Eq n 0"),
        ("λ(f : Nat → Nat) n (p : Eq n (f n)). «nomatch p»", "can be Refl"),
    ],
)
def test_missing_case(source, case):
    reject(source, case)


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("λ(x : Int). match x with | «Just y» => 1", "Maybe"),
        ('λ(x : Nat). match x with | «"a"» => 1 | _ => 2', "String"),
        ("λ(x : Nat). match x with | «-1» => 1 | _ => 2", "Nat"),
        ("λx. match x with | True => 1 | «[]» => 2", "Bool"),
        ("λ(A : Type) (x : A). match x with | «True» => 1", "Bool"),
        ("λx. match x with | «Just» => 1", "1 explicit field"),
        ("λ(x : Int). nomatch «x»", "data type"),
        ('λb. match b with | _ => 1 | True => «"a"»', "String"),
        (
            "λ(g : Int → Int) a b (p : Eq (g a) (g b)). (match p with | Refl => «Refl» : Eq a b)",
            "Eq a b",
        ),
        ("λ(s : Sigma Type id). match s with | Exists A x => «x»", "not in scope"),
        (
            "λ(x : Float). (match x with | 0.0 => Just «Refl» | _ => Nothing : Maybe (Eq x 0.0))",
            "0.0",
        ),
    ],
)
def test_rejected(source, words):
    reject(source, words)


def test_what_a_branch_found_ends_with_it():
    reject("λ(b : Bool). (if b then 1 else 2, («Refl» : Eq b False))")


def test_a_branch_cannot_solve_an_outer_hole_at_a_type_that_it_has_refined():
    reject(
        "λ(n : Nat). let v : Vec Int n = _ in"
        " match n with | Zero => const 0 («Refl» : Eq v VNil) | Succ _ => 1",
        "no telling",
    )


def test_names_in_patterns():
    reject("λx. match x with | «Jst y» => y", "Did you mean Just?", kind="scope")
    reject("λx. match x with | (y, «y») => y", "twice", kind="scope")


@pytest.mark.parametrize(
    ("source", "pattern"),
    [
        ("λb. match b with | _ => 1 | True => 2", "True"),
        ("λb. match b with | True => 1 | False => 2 | other => 3", "other"),
        ("λn. match n with | 1 => 1 | 1 => 2 | _ => 3", "1"),
        ('λ(v : Vec Int 1). match v with | VNil => error "no" | VCons x _ => x', "VNil"),
    ],
)
def test_unreached_arm(source, pattern):
    [note] = notes(source)
    assert (note.kind, note.span.text) == ("warning", pattern)


def test_a_misspelt_constructor_explains_the_arms_that_it_hides():
    misspelt, hidden = notes(COLOUR + "λc. match c with | Red => 1 | Gren => 2 | Blue => 3")
    assert "Did you mean Green?" in misspelt.message and hidden.span.text == "Blue"


def test_an_arm_that_any_copy_reaches_is_reached():
    accept(
        "λ(a : Bool) b. match a, b with | True, True => 0"
        " | _, _ => match a with | True => 1 | False => 2"
    )


def test_nested_catch_alls_are_shared_and_still_choose_rightly():
    arms = "".join(f"match g {n} with | [1] => {n} | _ => " for n in range(40))
    source = f"def f (g : Int → List Int) : Int = {arms}-1\n(f (λn. [n - 30]), f (λn. []))"
    assert Session("machine").run(source)[-1].value == "(31, -1)"


def test_a_part_whose_type_is_stuck_waits_for_the_other_tests():
    family = "def T (b : Bool) : Type = if b then Int × Int else Unit\n"
    header = "def f (b : Bool) (x : T b) : Int = match x"
    accept(f"{family}{header}, b with | (n, _), True => n | (), False => 0")
    reject(f"{family}{header} with | «(n, _)» => n", "T b")


@pytest.mark.parametrize("typed", [True, False])
@pytest.mark.parametrize(
    ("source", "place", "words"),
    [
        ("def f True = 1", "True", "hides the constructor True"),
        ("let f x Nothing = x in f 1 2", "Nothing", "hides the constructor Nothing"),
        ("def f c = match c with | Red => 1 | Gren => 2", "Gren", "Did you mean Green?"),
        ("def f c = match c with | Just Bleu => 1 | _ => 2", "Bleu", "Did you mean Blue?"),
        ("def f c = match c with | Gren => 2", "Gren", "Did you mean Green?"),
        ("def f m = match m with | Just x => x | nothing => 0", "nothing", "mean Nothing?"),
    ],
)
def test_a_variable_that_looks_like_a_constructor(source, place, words, typed):
    outputs = Session(typed=typed).outputs(COLOUR + source)
    [note] = [each for each in outputs if getattr(each, "kind", "") == "warning"]
    assert (note.span.text, words in note.message) == (place, True)


@pytest.mark.parametrize(
    "source",
    [
        "def f (Red : Type) (x : Red) = x",
        "def f c = match c with | Red => Red | green => green",
        "def f e = match e with | Left right => 1 | _ => 2",
        "def f (p : Type × Int) = match p with | (Carrier, _) => Carrier",
    ],
)
def test_a_variable_that_is_meant_as_one(source):
    accept(COLOUR + source)


def test_a_large_nat_is_compared_and_not_taken_apart():
    session = Session()
    results = session.run("""
def f (n : Nat) (b : Bool) = match n, b with
  | 0, _ => 0 | 100000, True => 1 | Succ 99999, _ => 2 | _, _ => 3
def p (n : Nat) : Maybe (Eq n 5000) = match n with | 5000 => Just Refl | _ => Nothing
[f 0 True, f 100000 True, f 100000 False, f 7 True]""")
    assert results[0].value == "[0, 1, 2, 3]"
    assert sum(1 for _ in subterms(session.context.scope.lookup("f").term.value)) < 100


def test_a_let_that_uses_itself_points_to_letrec():
    reject("let go n = «go» n in go 1", "letrec", kind="scope")


CODES = """data Code : Type -> Type where | I : Code Int | B : Code Bool
def El (b : Bool) : Type = if b then Int else String
"""
UNDER_A_CATCH_ALL = {
    "an index": """def f (n : Nat) (v : Vec Int n) : Vec Int n = match n with
  | 0 => v
  | _ => match v with | VNil => VNil | VCons x r => VCons (x + 1) r""",
    "a type": """def f {A} (c : Code A) : A = match c with
  | I => 1
  | _ => match c with | I => 0 | B => True""",
    "a computed type": """def f (b : Bool) (x : El b) : Int = match b with
  | True => x
  | _ => match b with | True => x | False => 0""",
    "a literal": """def f (s : String) : Maybe (Eq s "b") = match s with
  | "a" => (match s with | "b" => Just Refl | _ => Nothing)
  | _ => Nothing""",
    "alone": "def f (p : Eq True False) : Eq False True = match p with | Refl => Refl",
    "a clause": "f : Eq 1 2 -> Eq 2 1\nf Refl = Refl",
}


@pytest.mark.parametrize("name", UNDER_A_CATCH_ALL)
def test_an_impossible_arm_is_a_warning_and_no_mismatch(name):
    [note] = notes(CODES + UNDER_A_CATCH_ALL[name])
    assert "never reached" in note.message


def test_an_impossible_arm_proves_nothing_outside_itself():
    absurd = "def f (v : Vec Int 1) : Eq 1 2 = "
    reject(absurd + "match v with | VNil => Refl | VCons _ _ => «Refl»")
    reject(absurd + "match v with | VNil => «missing» | _ => f v", kind="scope")
    reject('def f (v : Vec Int 1) : Int = match v with | VNil => «"a"» | _ => 1')
    leak = "let h : Eq 1 2 = _ in match v with | VNil => const h (Refl : Eq h Refl) | _ => h"
    assert "hole" in [note.kind for note in notes(absurd + leak)]


def test_a_catch_all_knows_the_arms_above_it():
    family = "def T (c : Colour) : Type = match c with | Red => Int | _ => Bool\n"
    accept(f"{COLOUR}{family}λc (x : T c). match c with | Red => x == 0 | _ => not x")
    inner = "match c with | Green => 2 | Blue => 3"
    accept(f"{COLOUR}λc. match c with | Red => 1 | _ => {inner}")
    reject(f"{COLOUR}λc d. match d with | Red => 1 | _ => «match c» with | Green => 2 | Blue => 3")
    reject(
        f"{COLOUR}λc. (match c with | Red => 1 | _ => 0, «match c» with | Green => 2 | Blue => 3)"
    )
