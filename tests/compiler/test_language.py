"""Corners of the language, where the compiled engine must print what the machine does."""

import pytest

import lampi
from lampi.compiler.lower import of_definition
from lampi.compiler.python.frames import Module
from lampi.engines import closed_data, run_compiled
from lampi.limits import Limits
from lampi.primitives import arithmetic
from lampi.primitives.table import TABLE
from lampi.terms.core import HOLE, App, Definition, Lam, Lit, Numeral, Prim, Var, apply
from lampi.terms.primitive import Passing, Primitive
from lampi.terms.rope import Rope
from lampi.terms.world import World
from tests.compiler.running import LIMITS, compiled, directly, on_machine, term_of

SPIN = "def spin (n : Int) : Int = if n == 0 then spin n else spin 0\n"
FACT = "def fact (n : Int) : Int = if n == 0 then 1 else n * fact (n - 1)\n"
Y = "def Y = λf. (λx. f (x x)) (λx. f (x x))\n"

DIRECT = {
    'def f (x y : Int) : Int = if y < x then f y x else x\nf (error "x") (error "y")': "error: y",
    SPIN + "def f (x y : Int) : Int = if div 1 x == 0 then f 1 y else y\nf 0 (spin 0)": "zero",
    SPIN + "def f (n a : Int) : Int = if n == 0 then 0 else f (n - 1) (a + 1)\nf 9 (spin 0)": "0",
    "def f (n a : Int) : Int = if n == 0 then 0 else if n < 0 then a else f (n - 1) (a * a)\n"
    "f 200 3": "0",
    "def f (n a : Int) : Int = if n == 0 then a else f (n - 1) (div 1 (n - 3) + mod a (n - 5))\n"
    "f 6 1": "in div",
    "def f {n : Nat} (v : Vec Int n) : Int = toInt n\nf (VCons 1 (VCons 2 VNil))": "2",
    "def f (a b c d e g h i : Int) : Int = a - b + c - d + e - g + h * i\n"
    "map (λk. k 7 8) (map (λk. k 4 5 6) [f 1 2 3, λa b c d e. e])": "[53, 8]",
    "def Def (b : Bool) : Type = if b then Int else Bool\n"
    "def f (b : Bool) : Def b = match b with | True => 1 | False => True\n"
    "(f True, f False)": "(1, True)",
    "(toNat 3 + 1000000000000, (2 : Nat) * 3)": "(1000000000003, 6)",
    "letrec a = 1 :: b; b = 2 :: a in take 3 b": "[2, 1, 2]",
    "letrec a = 1 :: a in a": "1, 1, …",
    "data S = More Int S\ndef s (n : Int) : S = More n (s (n + 1))\ns 0": "More 999 …",
    'range 1 1001 ++ error "never"': "1000, …",
    "(record { even = λ(n : Int). n == 0, x = 0, y = even x }).y": "True",
    'zipWith (λf x. f x) [Just, λx. Nothing] ["", "b"]': '[Just "", Nothing]',
    "(0.0 * -1.0, 1.0e308 * 10.0, div (-7) 2, mod 7 (-2))": "(-0.0, ",
    "1.0 / 0.0": "zero",
    'show [Just 1] ++ join "-" (words "a b")': '"[Just 1]a-b"',
    'seq (λ(x : Int). error {Int} "no") 1': "1",
    'seq (error {Int} "yes") 1': "error: yes",
    "[print (show 1)]": '[print "1"]',
    "runST (do { a <- newRef 1; b <- newRef a; c <- readRef b; writeRef c 5; readRef a })": "5",
}

OPEN = {
    FACT + "(λ(k : Int). fact k, fact 5)": "(λk. fact k, 120)",
    "assume p : Int\n(p + (1 + 2), seq p 1)": "(p + 3, seq p 1)",
    "assume xs : List Int\nmatch xs with | [] => 0 | x :: _ => x": "match xs with",
    "assume r : Record { x : Int }\nr.x": "r.x",
    "assume p : Int\nshow [p]": "show [p]",
    "(Vec Int (1 + 2), Int -> Type, Record { a : Int })": "Vec Int 3",
    "({A : Type} -> A -> A)": "{A : Type} → A → A",
    "(Just {Int}, (+) 1, λ{A : Type} (a : A). a)": "Just",
    "(λ(x : Int). 'x) 3": "Int",
    "assume n : Nat\n2 + n": "Succ (Succ n)",
    "1 + ?goal": "1 + ?goal",
    "def x : Int = x\nx": "value of x needs itself",
    "letrec p : Int × Int = (let y = fst p + 1 in (y, 0)) in fst p": "value of y needs itself",
    'λ(x : Int). div 1 0 + error "a"': "div 1 0",
}

UNCHECKED = {
    "3 4": "given to an Int",
    "Just 1 2": "takes no more",
    '"a" + 1': "cannot work on a String and an Int",
    SPIN + "True + spin 0": "cannot work on True",
    SPIN + "def f x y = match x with | Just a => y\nf Nothing (spin 0)": "no case for Nothing",
    "if 1 then 2 else 3": "no case for an Int",
    "(1, 2).x": "no field x",
    "(1.5 * 2, sum [0.5, 1], 1 == 1.0)": "(3.0, 1.5, True)",
    'foldr (++) "" ["", "a", "b"]': '"ab"',
    "f (g x) (λy. y x)": "f (g x) (λy. y x)",
    "((A : Type) -> A -> A) Int": "Int → Int",
    'runST (print "a")': "acts on the world",
    "bind (pure 1) (λx. x)": "Only an action can be run",
    "readRef 1": "cannot work on an Int",
    "runST (bind (newRef 1) (λr. pure (runST (writeRef r 2))))": "outside the runST",
    "letrec a = b; b = a in a": "needs itself",
}


@pytest.mark.parametrize(("text", "part"), DIRECT.items())
def test_checked_data_needs_only_compiled_code(text, part):
    term = term_of(text)
    assert part in directly(term)
    assert directly(term) == on_machine(term)


@pytest.mark.parametrize(("text", "part"), OPEN.items())
def test_open_terms_functions_and_types(text, part):
    term = term_of(text)
    assert part in compiled(term)
    assert compiled(term) == on_machine(term)


@pytest.mark.parametrize(("text", "part"), UNCHECKED.items())
def test_unchecked_code(text, part):
    term = term_of(text, typed=False)
    assert part in compiled(term)
    assert compiled(term) == on_machine(term)


@pytest.mark.parametrize(
    "function",
    [
        "Y (λgo n. if n == 0 then 1 else n * go (n - 1))",
        "λn. if 1 < 2 then n * 24 - 72 else (λw. w w) (λw. w w)",
        "λn. if 1 < 2 then 24 else 3 4",
        "letrec go k = if k == 0 then 24 else go (k - 1) in λn. go n",
        "let y = fact 4 in seq y (λn. y)",
        "letrec f = compose (λx. x) (λn. if n == 0 then 24 else f (n - 1)) in seq (f 2) f",
    ],
)
def test_a_function_with_recursion_prints_as_the_machine_prints_it(function):
    term = term_of(f"{FACT}{Y}{function}", typed=False)
    assert compiled(term) == on_machine(term)
    assert compiled(term_of(f"{FACT}{Y}({compiled(term)}) 4", typed=False)) == "24"


def test_work_stopped_under_a_binder_goes_on_outside_it():
    term = term_of(FACT + "let y = fact 3 + 1 in (λ(x : Int). y, y)")
    assert compiled(term) == on_machine(term)
    assert compiled(term).endswith(", 7)")


@pytest.mark.parametrize("size", [1, 2, 5, 20])
def test_a_large_result_is_cut_where_the_machine_cuts_it(size):
    term, limits = term_of("data T = N T T\ndef t : T = N t t\nt"), Limits(size=size)
    assert compiled(term, limits) == on_machine(term, limits=limits)


def test_a_long_nat_is_one_number_and_an_endless_one_is_cut():
    limits, endless = Limits(size=5, stacks=1000), term_of("letrec n : Nat = Succ n in n")
    assert compiled(term_of("toNat 400"), limits) == "400"
    assert compiled(endless, limits) == on_machine(endless, limits=limits)
    assert "limit of 1,000" in compiled(term_of("letrec n : Nat = Succ n in show n"), limits)


def test_an_endless_argument_of_a_primitive_meets_a_limit():
    assert "limit of 1,000" in compiled(term_of("show (iterate id 1)"), Limits(stacks=1000))


@pytest.mark.parametrize(
    "text",
    [
        "foldl (λx _. x * x) 3 (range 1 40)",
        "def f (n x : Int) : Int = if n == 0 then x else f (n - 1) (x * x)\nf 40 3",
        'foldl (λs _. s ++ s) "ab" (range 1 40)',
    ],
)
def test_a_value_that_keeps_doubling_meets_a_limit(text, monkeypatch):
    monkeypatch.setattr(arithmetic, "_MOST_BITS", 10_000)
    monkeypatch.setattr("lampi.primitives.text._MOST_LENGTH", 10_000)
    term = term_of(text)
    assert directly(term).startswith("limit error")
    assert directly(term) == on_machine(term)


def test_exact_results_keep_implicit_fields():
    term = term_of("VCons 1 (VCons 2 VNil)")
    plain, exact = (run(term, LIMITS, World()) for run in (run_compiled, closed_data))
    assert plain.function.function.argument is HOLE
    assert isinstance(size := exact.function.function.argument, Numeral) and size.value == 1


def test_a_constant_runs_once_in_each_evaluation_and_is_compiled_once():
    calls = []
    tick = Primitive("tick", 0, 1, Passing.SCALARS, lambda n: calls.append(n) or n)
    constant = Definition("c", value=App(Prim(tick), Lit(2)))
    twice = Definition("f", value=Lam("x", None, apply(Prim(TABLE["+"]), Var(0), constant)))
    assert compiled(App(twice, constant)) == "4"
    procedure = of_definition(constant)
    code = procedure.plan.native or procedure.plan.derived[Module]
    assert compiled(App(twice, App(twice, constant))) == "6"
    assert calls == [2, 2]
    assert (procedure.plan.native or procedure.plan.derived[Module]) is code


def test_a_primitive_may_give_a_function():
    give = Primitive("give", 0, 1, Passing.TERMS, lambda term: Lam("x", None, term))
    assert compiled(apply(Prim(give), Lit(1), Lit(2))) == "1"


def test_names_and_strings_never_become_code():
    text = 'def ﬁ (x : Int) : Int = x\ndef fi (x : Int) : Int = 0\n(ﬁ 1, fi 1, "\\"); import os #")'
    assert directly(term_of(text)) == '(1, 0, "\\"); import os #")'


def counted(text, engine):
    """A program's answer, and the arguments that it gave to the foreign function `tick`."""
    calls, session = [], lampi.Session(engine=engine)
    session.define("tick", "Int -> Int", lambda n: calls.append(n) or n)
    return session.run(text)[-1].value, calls


@pytest.mark.parametrize(
    "text",
    [
        "(tick 1, λ(x : Int). x, tick 2)",
        "if sum (map tick [1, 1, 2]) > 0 then Int else Bool",
        '(do { x <- pure (tick 1); seq x (print ""); pure (x, Int) } : IO (Int × Type))',
        "let y = tick 1 in map (λx. x + y) [1, 2, 3]",
        "def f (a : Int) : Int -> Int = let b = tick a in λx. x + b\nmap (f 1) [1, 2]",
        "def f (a b : Int) : Int = tick a + b\nmap (f 1) [1, 2]",
        "map ((+) (tick 1)) [1, 2]",
        "def g = map (max (tick 5))\n(g [1, 2], g [3])",
        "def f (g : Int -> Int) (n : Int) : Int = if n == 0 then 0 else g n + f g (n - 1)\n"
        "f (let k = tick 1 in λx. x * k) 3",
        "let act : IO Int = pure (tick 1) in do { a <- act; b <- act; pure (a + b) }",
        "let r = record { a = tick 1, b = a + a, c = tick 2 } in r.b + r.b",
        "letrec go (n : Int) : Int = if n == 0 then k else k + go (n - 1); k = tick 7 in go 3",
        "def f (a b : Int) : Int = if tick 0 == 0 then b + a else a + b\nf (tick 1) (tick 2)",
    ],
)
def test_foreign_calls_are_those_of_the_machine_in_its_order(text):
    answer, calls = counted(text, "machine")
    assert calls and counted(text, "compiled") == (answer, calls)


@pytest.mark.parametrize(
    ("type", "use", "folded"),
    [
        ("Int -> Int", "u a", "3 a"),
        ("Record { b : Int }", "u.b", "3.b"),
        ("Bool", "if u then 1 else 2", "if 3 then 1 else 2"),
    ],
)
def test_an_impossible_branch_of_a_stuck_match_is_no_error(type, use, folded):
    text = f"""def U (n : Nat) = match n with | 0 => Int | _ => {type}
def f {{n}} (x : Vec Int n) (u : U n) : Int = match x with | VNil => u | VCons a _ => {use}
λ(x : Vec Int 0). f x 3"""
    assert compiled(term_of(text)) == f"λx. match x with | VNil => 3 | VCons a _ => {folded}"


@pytest.mark.parametrize("misfit", ["0 1", "(0).a", "if 0 then 1 else 2"])
def test_what_was_folded_for_not_fitting_is_an_error_outside_the_binder(misfit):
    term = term_of(f"let y = ({misfit}) in (λx. y, y)", typed=False)
    assert compiled(term) == on_machine(term)
    assert compiled(term).startswith("runtime error")


def test_a_constant_that_fails_ahead_of_time_gives_its_own_error():
    term = term_of("""def c : Int = error "c"
def go (i a : Int) : Int = if i == 0 then c + a else go (i - 1) (a + c)
go 3 0""")
    assert compiled(term).startswith("runtime error: c\nin c, defined at line 1")


LONG = 'def long = foldr (λn s. show n ++ s) "" (range 1 400)\n'


@pytest.mark.parametrize("typed", [True, False])
@pytest.mark.parametrize(
    "text",
    [
        "(long, stringLength long, sliceString 9 13 long)",
        '(long == long ++ "", long < "2", show long)',
        'def same (a b : String) : Bool = a == b\nlet s = long ++ "!" in seq s (same s long)',
        'bytesLength (foldl (++) (encodeUtf8 long) (map encodeUtf8 (split "7" long)))',
        '(words (long ++ " a"), error long ++ "a")',
    ],
)
def test_long_text_is_the_same_whether_or_not_it_has_been_joined(text, typed):
    term = term_of(LONG + text, typed)
    assert directly(term) == on_machine(term)


def test_appending_copies_no_long_text(monkeypatch):
    flattened, flatten = [], Rope.flatten
    monkeypatch.setattr(Rope, "flatten", lambda rope: flattened.append(len(rope)) or flatten(rope))
    assert directly(term_of(LONG + "sliceString 0 3 long")) == '"123"'
    assert flattened == [1092]
