"""The types that functions, implicit arguments, operators and records are given."""

import pytest

from tests.check.checking import accept, type_of

FUNCTIONS = {
    "λx. x": "?t → ?t",
    "λa b. a b": "(?t → ?u) → ?t → ?u",
    "λ(A : Type) (x : A). x": "(A : Type) → A → A",
    "λA (x : A). x": "(A : Type) → A → A",
    "λ{A : Type} (x : A). x": "{A : Type} → A → A",
    "λ(x : Int) (y : 'x). y": "Int → Int → Int",
    "(λx. x : 'not)": "Bool → Bool",
    "(λa : ★ → a : Type)": "Type",
    "((A : Type) → A → A) Int": "Type",
    "let T = Int in λ(x : T). x": "Int → Int",
    "let T b = if b then Int else Nat in λb (x : T b). 1": (
        "(b : Bool) → (if b then Int else Nat) → Int"
    ),
    "let k = λx y. x in k 1 2.5": "Int",
    'let f = id in (f 1, f "a")': "Int × String",
    'let f {A : Type} (x : A) = x in (f 1, f "a")': "Int × String",
    'letrec len xs = match xs with | [] => 0 | _ :: r => 1 + len r in len ["a"]': "Int",
    "letrec T : Type = Int; x : T = 1 in x + 1": "Int",
}
IMPLICITS = {
    "id": "{A : Type} → A → A",
    "id {Int}": "Int → Int",
    "const {B = Bool} 1": "Bool → Int",
    "Nothing": "Maybe ?A",
    "id id id 1": "Int",
    "map (λr. r.x) [record { x = 1.5 }]": "List Float",
    "(λr. r.x) (record { x = 1.5 })": "Float",
    "def same {F : Type → Type} {A} (x : F A) : F A = x\nsame (Just True)": "Maybe Bool",
    "def Id = {A : Type} → A → A\ndef ids : List Id = [id]\nhead ids 1": "Int",
    "def Id = {A : Type} → A → A\ndef i : Id = id\n[i]": "List Id",
    "VCons 1 (VCons 2 VNil)": "Vec Int 2",
}
OPERATORS = {
    "1 + 2": "Int",
    "1 / 2": "Float",
    "λ(n : Nat). n + 0": "Nat → Nat",
    "λ(n : Nat). 0 + n": "Nat → Nat",
    "λ(x : Float). 2 * x": "Float → Float",
    "λ(x : Float). -x": "Float → Float",
    "[1, 2, 3.5]": "List Float",
    "let one = 1 in Succ one": "Nat",
    "(+)": "Int → Int → Int",
    "foldr (*) 1 [1.5]": "Float",
    'λs. s < "a"': "String → Bool",
    "λa b. a ++ b": "List ?t → List ?t → List ?t",
    "λa. a ++ a < a": "String → Bool",
    "bytes [1] ++ bytes [2]": "Bytes",
    "(&&) True": "Bool → Bool",
    "(::) 1": "List Int → List Int",
    "(×) Int": "Type → Type",
}
DATA = {
    "()": "Unit",
    '(1, "a", [])': "Int × String × List ?t",
    "record { y = x + 1, x = 2 }": "Record { y : Int, x : Int }",
    "record { ones = 1 :: ones }": "Record { ones : List Int }",
    "λ(x : Float). record { x = x + 1 }": "Float → Record { x : Float }",
    "record { f x = x ++ s, s = show 1 }.f": "String → String",
    "λ(m : Record { T : Type, x : T }). m.x": "(m : Record { T : Type, x : T }) → m.T",
    "def r : Record { T : Type, x : T } = record { x = 1, T = Nat }\nr.x": "Nat",
    "do { x <- readLine; let n = stringLength x; pure n }": "IO Int",
    "runST (do { r <- newRef 1.5; readRef r })": "Float",
}
GENERALISED = {
    "def k x y = x": "{A : Type} → {B : Type} → A → B → A",
    "def e = []": "{A : Type} → List A",
    "def fix f = f (fix f)": "{A : Type} → (A → A) → A",
    "def fact n = match n with | 0 => 1 | _ => n * fact (n - 1)": "Int → Int",
    "def m f xs = match xs with | [] => [] | x :: r => f x :: m f r": (
        "{A : Type} → {B : Type} → (A → B) → List A → List B"
    ),
    "def m {A B} (f : A → B) (xs : List A) = match xs with | x :: r => f x :: m f r | [] => []": (
        "{A : Type} → {B : Type} → (A → B) → List A → List B"
    ),
    "def s x y n = if n == 0 then x else s y x (n - 1)": "{A : Type} → A → A → Int → A",
    "def h v = match v with | VNil => 0 | VCons x _ => x": "{n : Nat} → Vec Int n → Int",
    "def s p = sym p": "{A : Type} → {a : A} → {b : A} → Eq a b → Eq b a",
    "def s {A : Type} (p : Eq {A} _ _) = sym p": "{A : Type} → {x : A} → {y : A} → Eq x y → Eq y x",
    "def f {A : Type} (x : A) y = x": "{B : Type} → {A : Type} → A → B → A",
    "def new = newRef 0": "{s : Type} → ST s (Ref s Int)",
    "assume size : _ → Int": "{A : Type} → A → Int",
    "mutual\n"
    "  def evens xs = match xs with | [] => [] | x :: r => x :: odds r\n"
    "  def odds xs = match xs with | [] => [] | _ :: r => evens r": "{A : Type} → List A → List A",
}
TYPES = FUNCTIONS | IMPLICITS | OPERATORS | DATA | GENERALISED


@pytest.mark.parametrize("source", TYPES)
def test_type(source):
    assert type_of(source) == TYPES[source]


INDUCTION = """
def ind (P : Nat → Type) (z : P 0) (s : (k : Nat) → P k → P (Succ k)) (n : Nat) : P n =
  match n with | 0 => z | Succ k => s k (ind P z s k)
"""
SOLVED = {
    "a motive from a function type": INDUCTION
    + "def p : (n : Nat) → Eq (n + 0) n = ind _ Refl (λk ih. cong Succ ih)",
    "a motive over a variable in scope": INDUCTION
    + "def p (n : Nat) : Eq (n + 0) n = ind _ Refl (λk ih. cong Succ ih) n",
    "a constant motive": INDUCTION + "def six : Int = ind _ 0 (λk r. r + 2) 3",
    "holes under a recursive function": """
assume comm : {m n : Nat} → Eq (m + n) (n + m)
def p (a b : Nat) : Eq (a + b) (b + a) = comm""",
    "an argument decides before a guess is made": """
assume append : {m n : Nat} → Vec Int m → Vec Int n → Vec Int (m + n)
def f {a b} (v : Vec Int (a + b)) : Vec Int (a + b) = append VNil v""",
    "a variable that unfolds away is no escape": """
def K (A B : Type) = A
let T : Type = _ in λ(B : Type) (x : K Int B). (x : T)""",
    "a hole that unfolds away is no cycle": "def f (x : _) = (x : id 'x)",
    "a hole is pruned of what another cannot see": "λf (A : Type). f [] ++ (f [1] : String)",
    "a named λ as a type": "def T = λa : ★ → λ_ : a → a\ndef f : T = λa x. x",
    "an applied λ as a type": "def f : (λa : ★ → λ_ : a → a) Int = λx. x + 1",
    "a Π applied gives its codomain": "def f : ((A : Type) → A → A) Int = λx. x + 1",
    "recursion at another type": """
def deep {A} (xs : List A) (n : Int) : Int = if n == 0 then length xs else deep [xs] (n - 1)""",
    "a type and a function declared together": """
mutual
  data U : Type where
    | N : U
    | Pi : (a : U) → (El a → U) → U
  def El (u : U) : Type = match u with | N => Nat | Pi a b => (x : El a) → El (b x)
def next : El (Pi N (λ_. N)) = Succ""",
    "mutual data": """
mutual
  data Tree A = Node A (Forest A)
  data Forest A = None | Some (Tree A) (Forest A)
def t : Tree Int = Node 1 (Some (Node 2 None) None)""",
    "an index that depends on a parameter": """
data Is (A : Type) (a : A) : Type where | It : Is A a
def it : Is Int 1 = It""",
}


@pytest.mark.parametrize("name", SOLVED)
def test_accepted(name):
    accept(SOLVED[name])
