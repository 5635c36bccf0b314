"""Programs that need more than plain pattern unification, and false ones that are like them."""

import pytest

from tests.check.checking import accept, check, reject, type_of

CONTEXT = """
assume f g : Nat -> Nat
assume test : Nat -> Bool
def So (b : Bool) : Type = if b then Unit else Empty
def need {n : Nat} (p : So (0 < n)) : Nat = n
def pos (n : Nat) {ok : So (0 < n)} : Nat = n
def small (n : Nat) {ok : Eq (n < 3) True} : Nat = n
def ind {P : Nat -> Type} (z : P 0) (s : (k : Nat) -> P k -> P (Succ k)) (n : Nat) : P n =
  match n with | Zero => z | Succ k => s k (ind z s k)
def move {A} {P : A -> Type} {a b} (p : Eq a b) (x : P a) : P b = match p with | Refl => x
def split2 {A B} {C : A × B -> Type} (h : (a : A) (b : B) -> C (a, b)) (p : A × B) : C p =
  match p with | (a, b) => h a b
def swap {A B} (p : A × B) : B × A = match p with | (x, y) => (y, x)
"""
RIGHT = {
    "an implicit under two functions": "def t (m : Nat) (p : So (0 < m)) : Nat = need p",
    "an implicit under a call that computes": "def t m (p : So (0 < Succ m)) : Nat = need p",
    "an implicit under three functions": """
def no {n : Nat} (p : So (not (n == 0))) : Nat = n
def t (m : Nat) (p : So (not (f m == 0))) : Nat = no p""",
    "implicits in a sum that computes": """
def halves {m n : Nat} (v : Vec Int (m + n)) : Nat = m
def t a b (v : Vec Int (Succ a + b)) : Nat = halves v""",
    "a code that its meaning decides": """
data Ty = TInt | TBool | TFun Ty Ty
def El (t : Ty) : Type = match t with | TInt => Int | TBool => Bool | TFun a b => El a -> El b
def code {t : Ty} (x : El t) : Ty = t
def t : Eq (code (λ(x : Int). True)) (TFun TInt TBool) = Refl""",
    "a length that a sum decides": """
def front {n : Nat} (v : Vec Int (n + 1)) : Nat = n
def found = front (VCons 7 (VCons 8 (VCons 9 VNil)))
def t : Eq found 2 = Refl""",
    "a length that a larger sum decides": """
def front {n : Nat} (v : Vec Int (n + 3)) : Nat = n
def found = (front [1, 2, 3], front [1, 2, 3, 4, 5])
def t : Eq found (0, 2) = Refl""",
    "a length that its double decides": """
def half {n : Nat} (v : Vec Int (n + n)) : Nat = n
def found = half [1, 2, 3, 4]
def t : Eq found 2 = Refl""",
    "an implicit of type Unit": "pos 2",
    "an implicit that a match decides": "def t (n : Nat) : Nat = if 0 < n then pos n else 0",
    "an implicit pair of units": "def u {x : Unit × Record { a : Unit }} : Int = 1\nu + 1",
    "an implicit equation": "small 2",
    "two matches on Refl": """
def t a (p : Eq (f a) (g a)) (q : Eq (f 0) (a + g a)) : Eq (a + f a) (f 0) =
  match p, q with | Refl, Refl => Refl""",
    "two matches on Refl, the other way round": """
def t a (p : Eq (f a) (g a)) (q : Eq (f 0) (a + g a)) : Eq (a + f a) (f 0) =
  match q, p with | Refl, Refl => Refl""",
    "equations under their own function": """
def t a (p : Eq a (f (f (f a)))) (q : Eq a (f (f a))) : Eq (f (f (f (f a)))) a =
  match q with | Refl => Refl""",
    "a test of what an equation is about": """
def t a (p : Eq (f a) (g a)) : So (test (f a)) -> Unit =
  if test (g a) then (match p with | Refl => λx. x) else λ_. ()""",
    "an equation that a later one makes idle": """
def t a b (p : Eq (f a) (f b)) (q : Eq a b) : Eq (f a + 0) (f b + (0 * a)) =
  match p, q with | Refl, Refl => Refl""",
    "an implicit under a connective": """
def both {m n : Nat} (p : So (m <= n && 0 < m)) : Nat = n
def t (a b : Nat) (p : So (a <= b && 0 < a)) : Nat = both p""",
    "an implicit that spares an arm": """
def t (n : Nat) {ok : So (0 < n)} : Nat = match n with | Succ k => k
t 3""",
    "an equation that a later match lets compute": """
def t (x y : Bool) (p : Eq (x && y) True) : Eq y True = match p, x with | Refl, True => Refl""",
    "an equation that a later match refutes": """
def t (a b : Nat) (p : Eq (a + b) 0) : Eq a 0 = match p with | Refl => match a with | 0 => Refl""",
    "a motive that is passed on": """
def fold {P : Nat -> Type} (s : {k : Nat} -> P k -> P (Succ k)) (z : P 0) (n : Nat) : P n =
  match n with | Zero => z | Succ k => s (fold s z k)
def t (m n : Nat) (v : Vec Int n) : Vec Int (m + n) = fold (VCons 0) v m""",
    "a hole applied to a dependent pair": """
assume each : {C : Sigma Nat Fin -> Type} -> ((a : Nat) (b : Fin a) -> C (a, b)) -> C (1, FZero)
def t (a : Nat) (b : Fin a) : Eq b b = Refl
let proof = each t in (proof : Eq {Fin 1} FZero FZero)""",
    "eta for a dependent pair": """
def t (p : Sigma Nat Fin) : Eq p (match p with | Exists a b => Exists a b) = Refl""",
    "a motive waits": "def t (n : Nat) : Vec Int n = ind VNil (λk v. VCons 1 v) n",
    "a motive for a proof": "def t (n : Nat) : Eq (n + 0) n = ind Refl (λk ih. cong Succ ih) n",
    "a motive at a call": "def t n : Eq (f n + 0) (f n) = ind Refl (λk ih. cong Succ ih) (f n)",
    "a constant motive": """
def same {n} (v : Vec Int n) : Vec Int n = v
def t n (v : Vec Int n) : Vec Int n = ind v (λk w. same w) n""",
    "a motive that the goal does not give": "def t (a b : Nat) (p : Eq a b) : Eq b b = move p p",
    "eta for Unit": "def t (u : Unit) : Eq () u = Refl",
    "eta for two calls": "def t (h : Int -> Unit) : Eq (h 1) (h 2) = Refl",
    "eta for functions to Unit": "def t (h k : Int -> Unit) : Eq h k = Refl",
    "eta for the empty record": "def t (p q : Record {}) : Eq p q = Refl",
    "eta for the empty record, written": "def t (p : Record {}) : Eq p (record {}) = Refl",
    "eta for a record of units": "def t (p q : Record { a : Unit × Unit }) : Eq p q = Refl",
    "eta for a match on a pair": """
def t (h : Int × Int -> Int) : Eq (λ(p : Int × Int). match p with | (x, y) => h (x, y)) h = Refl""",
    "eta for a match on Unit": "def t (u : Unit) : Eq (match u with | () => 1) 1 = Refl",
    "eta under a call": "def t (p : Int × Bool) : Eq (swap (swap p)) p = Refl",
    "eta for a half": "def t (p : Int × Bool) : Eq (fst (swap p)) (snd p) = Refl",
    "a match on Unit still refines": """
def T (u : Unit) : Type = match u with | () => Int -> Int
def t (u : Unit) (h : T u) : Int = match u with | () => h 1""",
    "a hole applied to a pair": "def t (a b : Int) : Eq (a, b) (a, b) = Refl\nsplit2 t (1, 2)",
    "a hole applied to a pair, whose half is used": """
def t (a : Nat) (b : Int) : Eq (a + 0) (a + 0) = Refl
let proof = split2 t (1, 2) in (proof : Eq (Succ 0) 1)""",
    "a hole applied to a triple": """
assume all3 : {C : Int × Int × Int -> Type} -> ((a b c : Int) -> C (a, b, c)) -> C (1, 2, 3)
def t (a b c : Int) : Eq (c, a) (c, a) = Refl
let proof = all3 t in (proof : Eq (3, 1) (3, 1))""",
    "arguments that never end": """
def loop (x : Int) : Int = loop (x + 1)
def t : Eq (const 1 (loop 0)) (const 1 (loop 5)) = Refl""",
}
WRONG = {
    "a proof about another number": "def t (m : Nat) (p : So (1 < m)) : Nat = need «p»",
    "a code with two meanings": """
def El (b : Bool) : Type = if b then Int else Int
def code {b : Bool} (x : El b) : Bool = b
λ(x : Int). code «x»""",
    "a sum that is too long": """
def front {n : Nat} (v : Vec Int (n + 2)) : Nat = n
λ(v : Vec Int 1). front «v»""",
    "a sum that holds itself": "λ(a b : Nat). let n = _ in («Refl» : Eq (n + a) (Succ (n + b)))",
    "an implicit of type Empty": "«pos 0»",
    "an implicit that a match refutes": "def t (n : Nat) : Nat = if 0 < n then 0 else «pos n»",
    "a false implicit equation": "«small 5»",
    "an equation about other arguments": """
def t a (p : Eq (f a) (g a)) (q : Eq (f 0) (a + g 1)) : Eq (a + f a) (f 0) =
  match p, q with | Refl, Refl => «Refl»""",
    "an equation about another function": """
def t a (p : Eq (f a) (g a)) (q : Eq (f 0) (a * g a)) : Eq (a + f a) (f 0) =
  match p, q with | Refl, Refl => «Refl»""",
    "an equation that leaves a case open": """
def t (x y : Bool) (p : Eq (x && y) False) : Eq y False = «match p, x» with | Refl, True => Refl""",
    "an equation that says nothing in one case": """
def t (x y : Bool) (p : Eq (x || y) True) : Eq y True =
  match p, x with | Refl, False => Refl | Refl, True => «Refl»""",
    "a condition that allows the missing arm": """
def t (n : Nat) {ok : So (n < 2)} : Nat = «match n» with | Succ k => k""",
    "a wrong base case": "def t (n : Nat) : Vec Int (Succ n) = ind «VNil» (λk v. VCons 1 v) n",
    "a wrong step": "def t (n : Nat) : Eq n 0 = ind «(Refl : Eq Zero 0)» (λk ih. ih) n",
    "two values of a larger type": "def t (p q : Unit × Bool) : Eq p q = «Refl»",
    "two records with a field": "def t (p q : Record { a : Bool }) : Eq p q = «Refl»",
    "two functions from Unit": "def t (h k : Unit -> Int) : Eq h k = «Refl»",
    "halves that are swapped": "def t (p : Int × Int) : Eq (swap p) p = «Refl»",
    "a match that can fail": "def t (b : Bool) : Eq (if b then 1 else 1) 1 = «Refl»",
    "a unit is no truth value": """
def t (c x y : Bool) : Unit = match (if c then x else y) with
  | True => «nomatch (Refl : Eq (if c then () else ()) ())»
  | False => ()""",
    "the wrong half of a pair": """
def t (a b : Int) : Eq a a = Refl
let proof = split2 t (1, 2) in («proof» : Eq 2 2)""",
}


@pytest.mark.parametrize("name", RIGHT)
def test_accepted(name):
    accept(CONTEXT + RIGHT[name])


@pytest.mark.parametrize("name", WRONG)
def test_rejected(name):
    reject(CONTEXT + WRONG[name])


def test_a_hole_that_is_given_a_pair_is_solved_in_terms_of_the_pair():
    source = "def t (a b : Int) : Eq (a, b) (a, b) = Refl\nλ(p : Int × Int). split2 t p"
    assert type_of(CONTEXT + source) == "(p : Int × Int) → Eq p p"


TREES = """
def N : Type = (A : Type) -> (A -> A) -> A -> A
def two : N = λA s z. s (s z)
def five : N = λA s z. s (s (s (s (s z))))
def times (a b : N) : N = λA s. a A (b A s)
def Tree : Type = (T : Type) -> (T -> T -> T) -> T -> T
def fork (a b : Tree) : Tree = λT n l. n (a T n l) (b T n l)
def full (n : N) : Tree = n Tree (λt. fork t t) (λT n l. l)
def a = full (times five (times two five))
def b = full (times five (times five two))
"""


def test_arguments_are_compared_before_a_call_is_unfolded():
    check(TREES + "def same : Eq a b = Refl", fuel=50_000)
    reject(TREES + "def same : Eq a (full five) = «Refl»", fuel=50_000)


def test_arguments_that_differ_deep_down_are_not_compared_again_and_again():
    calls = ["step (" * 60 + name + ")" * 60 for name in "xy"]
    source = "def step (n : Nat) = Succ n\ndef t x y : Eq ({}) ({}) = «Refl»".format(*calls)
    reject(source, fuel=50_000)
