"""Each rejection has a place, a reason in the user's names, and a hint where one is likely."""

import pytest

from lampi import LampiError, Session
from tests.check.checking import reject

TYPE_ERRORS = {
    'do { print "a"\n  «print» "b" }': ["semicolon"],
    'not «"a"»': ["expected: Bool", "found: String"],
    '[1, «"a"»]': ["expected: Int", "found: String"],
    "if «1» then 2 else 3": ["expected: Bool", "found: Int"],
    "def Text = String\ndef t : Text = «[]»": ["expected: Text"],
    "def p : Eq (2 + 2) 5 = «Refl»": ["Eq (2 + 2) 5", "5 was expected where there is 4"],
    "def p (n : Nat) : Eq (n + 0) n = «Refl»": ["n + 0 computes no further", "what n is"],
    "def n : Int = «foldr (+) 0»": ["missing 1 argument"],
    "1 + «length»": ["missing 1 argument"],
    "def x : «List» = []": ["missing 1 argument"],
    "def Pred (A : Type) = A → Bool\ndef p : «Pred» = not": ["missing 1 argument"],
    "def x : «3» = 1": ["3 is a value"],
    "«3» 4": ["not a function", "its type: Int"],
    "«Int» 4": ["not a function"],
    "not True «False»": ["takes 1 argument, not 2"],
    "not «{Int}»": ["no implicit argument"],
    "const «{C = Int}»": ["no implicit parameter called C", "A and B"],
    "def f : Int = «λx. x»": ["no function is expected"],
    "def f : Int → Int = λx «y». y": ["y is extra", "Int → Int"],
    "def f : Int → Int = λ{«x»}. x": ["implicit"],
    "def f : Int → Int = λ(x : «Bool»). 1": ["type given to x"],
    "let f x = x in (f 1, f «True»)": ["one type in all its uses", "f : a -> a"],
    "λx. x «x»": ["contains itself", "%untyped"],
    "let T : Type = ? in λ(A : Type) (a : A). («a» : T)": ["mention A", "not in scope"],
    "assume v : {m n : Nat} → Vec Int (m + n)\n(«v» : Vec Int 3)": ["no telling", "?m + ?n"],
    '«"a"» + "b"': ["+ does not work on String", "++"],
    "λ(n : Nat). «n» - 1": ["- does not work on Nat"],
    "λ(n : Int). «n» / 2": ["div"],
    "not «==» not": ["no instance Equal (Bool → Bool)", "Functions cannot be compared"],
    "λ(A : Type) (x : A). «x» + x": ["does not work on A", "Num A =>"],
    "(«-1» : Nat)": ["expected: Nat"],
    "(«1" + "0" * 400 + "» : Float)": ["too large"],
    "λ(n : Int). sqrt «n»": ["toFloat"],
    "data Nat = Z | S Nat\nS «1»": ["the prelude's Nat"],
    'reverse «"abc"»': ["chars"],
    """"a" ++ «['b']»""": ["fromChars"],
    '"a" ++ «readLine»': ["x <- action"],
    'do { print "a"; «3» }': ["pure"],
    "runST «(newRef 0)»": ["cannot leave"],
    'runST «(print "a")»': ["IO action"],
    "λr. «r».x": ["not known to be a record"],
    "«True».x": ["not a record"],
    "record { size = 1 }.«sise»": ["Did you mean size?"],
    "(«record { x = 1 }» : Record { x : Int, y : Int })": ["no value to y"],
    "(record { x = 1, «z» = 2 } : Record { x : Int })": ["no field z"],
    "def r = record { x = 1, y = 2 }\n(«r» : Record { y : Int, x : Int })": ["order"],
    "data D : «Int» where": ["must end in Type"],
    "data D : Type where | C : «Int»": ["must end in D"],
    "data D (A : Type) : Type where | C : «D Int»": ["A is a parameter", "index"],
    "data D : Nat → Type where | C : D «?g»": ["hole"],
    'foreign f : «_» → Int = "math:floor"': ["hole"],
    "def T = Int\ndef a : T = 0\ndef T = Bool\n(«a» : T)": ["T in the type found is an earlier"],
    "data Bool = No | Yes\nnot «Yes»": ["Bool in the expected type is an earlier"],
}
SCOPE_ERRORS = {
    "«lenght» [1]": ["Did you mean length?"],
    "λcount. «cuont»": ["Did you mean count"],
    "«true»": ["Did you mean True?"],
    "def f (xs : List «a») = xs": ["{a}"],
    "def ping n = «pong» n\ndef pong n = ping n": ["mutual"],
    "5 «%» 2": ["operator %", "mod"],
    "1 «===» 2": ["Did you mean =="],
    "True «∧» False": ["Did you mean &&"],
    "let len (x : «xs») = 1 in 0": ["x :: xs"],
    "def f : {A : Type} → A → A = λx. (x : «A»)": ["not defined"],
    "let x = «x» in x": ["not defined"],
    "letrec x = 1; «x» = 2 in x": ["twice"],
    "data D = C | «C»": ["twice"],
    '«foreign s : Int → Int → Int = "lampi:div"»': ["div"],
}


@pytest.mark.parametrize("source", TYPE_ERRORS, ids=lambda source: source[:60])
def test_type_error(source):
    reject(source, *TYPE_ERRORS[source])


@pytest.mark.parametrize("source", SCOPE_ERRORS)
def test_scope_error(source):
    reject(source, *SCOPE_ERRORS[source], kind="scope")


def test_a_missing_argument_is_suggested_only_if_it_would_help():
    error = reject("λ(n : (N : Type) → N) (s : Int → Int). n «s»", "A type is needed")
    assert "missing" not in error.message
    assert "missing" not in reject("λx. x «x»").message


def test_checked_code_cannot_use_an_unchecked_definition():
    with pytest.raises(LampiError, match="defined in untyped mode"):
        Session("machine").run("%untyped\ndef w = λx. x x\n%typed\nw")
