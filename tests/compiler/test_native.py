"""Native code: used when it should be, and never changing an answer or crashing."""

import subprocess
import sys

import pytest

import lampi
from lampi.compiler import tiers
from lampi.compiler.native import driver, heap, module
from lampi.host.cache import cached
from lampi.limits import Limits
from tests.compiler.running import compiled, directly, on_machine, term_of

FIB = "def fib (n : Int) : Int = if n < 2 then n else fib (n - 1) + fib (n - 2)\n"
SPIN = "def spin (n : Int) : Int = if n == 0 then spin n else spin 0\n"
END = 2**62  # of the Ints that fit in a word


@pytest.fixture
def runs(monkeypatch):
    """Makes all code native, and lists the evaluations that really were."""
    found, result = [], driver.Driver.result
    monkeypatch.setattr(tiers, "MODE", "always")
    monkeypatch.setattr(driver.Driver, "result", lambda *all: found.append(1) or result(*all))
    return found


@pytest.mark.parametrize("typed", [True, False])
@pytest.mark.parametrize(
    ("body", "reference"),
    [
        ("div a b", lambda a, b: a // b),
        ("mod a b", lambda a, b: a % b),
        ("a * b", lambda a, b: a * b),
        ("-a - b", lambda a, b: -a - b),
        ("if a + b < a then 1 else 0", lambda a, b: int(a + b < a)),
        ("round (toFloat a / toFloat b)", lambda a, b: round(float(a) / float(b))),
        ("floor (toFloat a / toFloat b)", lambda a, b: int(float(a) / float(b) // 1)),
    ],
)
def test_each_operation_means_what_it_does_in_python(body, reference, typed, runs):
    pairs = [(7, 2), (-7, 2), (7, -2), (-7, -2), (6, -3), (5, 2), (-END, -1), (END - 1, 2)]
    pairs += [(END, -END), (3, END**2), (END**2, 7)]
    definition = f"def f (n a b : Int) : Int = if n == 0 then {body} else f (n - 1) a b\n"
    calls = ", ".join(f"f 1 ({a}) ({b})" for a, b in pairs)
    assert directly(term_of(f"{definition}[{calls}]", typed)) == str([reference(*p) for p in pairs])
    assert runs


@pytest.mark.parametrize(
    "text",
    [
        "letrec p = (fst p, 1) in seq p (length (range 1 9) + snd p + fst p)",
        "letrec p = (snd p, fst p) in let a = fst p in seq p (length [a, a] + a)",
        "letrec a = b; b = a in (length (range 1 9), a)",
        "head [1] 2",
        "(head [λx. x]).a",
        "(head [record { a = 1 }]).b",
        'match head ["a"] with | x :: _ => x',
        "match head [1.5] with | (a, b) => b",
        "head [λx y. x] 1 2 3",
        'max (head ["a"]) (error "second")',
        "sqrt (head [[1]])",
        "runST (head [readRef 1])",
        "runST (head [bind (pure 1) 2])",
        'runST (head [print "a"])',
        "runST (writeRef (runST (newRef 1)) 2)",
        "runST (bind (newRef 1) (λr. pure (fst r)))",
        'split (head [1]) "a"',
        "(isUpper (head [CodePoint 65]), isUpper (head [CodePoint 65.0]))",
        "toUpper (head [CodePoint 55296])",
        "fromChars (head [[97]])",
        "fromChars (head ['a' :: 1])",
        "join (head [1]) [error (show 2)]",
        'join "," [1, error "second"]',
        "showFixed 1 (head [2])",
        "(show (head [0]), show (head [-7]), show (head [1.0e30]), show (head [2 ^ 70]))",
        '(split "" "abc", parseInt "12", parseInt "x", parseFloat "1.5", show (Just [1.5]))',
        "(4.9e-324 * head [140000000000000.0], head [0.0 * -1.0])",
    ],
)
def test_unchecked_mistakes_and_corners_with_a_collection_at_every_allocation(text, monkeypatch):
    monkeypatch.setattr(tiers, "MODE", "stress")
    term = term_of(text, typed=False)
    assert compiled(term) == on_machine(term)


SPLIT = """def halve (n : Int) (xs : List Int) : List Int × List Int = match xs with
  | [] => ([], [])
  | x :: rest => if x > n then ([], xs) else let p = halve n rest in (x :: fst p, snd p)
def parts (n : Int) = halve n (range 1 (2 * n))
"""


@pytest.mark.parametrize(
    "text",
    [
        "sum (map (λx. 1) (range 1 600000))",
        "def xs = range 1 600000\ndef total = length xs\ntotal + 0",
        SPLIT + "match parts 300000 with | (a, b) => length a + length b",
        SPLIT + "let p = parts 300000 in length (fst p) + length (snd p)",
        SPLIT + "let p = parts 300000 in sum [length (fst p), length (snd p)]",
        SPLIT + "let p = parts 300000 in length (fst p ++ snd p)",
        SPLIT + "def p = parts 300000\nlength (fst p) + length (snd p)",
        SPLIT + "def p = parts 300000\nsum [length (fst p), length (snd p)]",
        SPLIT + "def f (p : List Int × List Int) = [length (fst p), length (snd p)]\n"
        "sum (f (parts 300000))",
        "match span (λx. x <= 300000) (range 1 600000) with | (a, b) => length a + length b",
        "let (a, b) = splitAt 300000 [1..600000] in length a + length b",
        "match partition (λx. x > 0) (range 1 600000) with | (a, b) => length a + length b",
        "runST (do { r <- newRef 0; forEach [1..600000] (λx. modifyRef r (+ 1)); readRef r })",
        "def one (n : Int) : Int = if n < 0 then one (n + 1) else 1\n"
        "def go (i a : Int) : Int = if i == 0 then a else go (i - 1) (a + one i)\ngo 600000 0",
    ],
)
def test_what_is_consumed_takes_no_space(text, runs):
    assert directly(term_of(text), Limits(stacks=1000, depth=1000)) == "600000"
    assert runs


def test_characters_and_lists_of_text_cross_with_no_stop(runs, monkeypatch):
    monkeypatch.delattr(driver.Driver, "_serve")
    long = f'"{"é" * 200}" ++ "{"ß" * 200}"'
    text = f'unwords [fromChars (map toUpper (filter isAlpha (chars (id ("1" ++ {long}))))), "a"]'
    assert directly(term_of(text)) == f'"{"É" * 200}{"ß" * 200} a"'
    assert "stacks" in directly(term_of("fromChars (repeat 'a')"), Limits(stacks=1000))


def test_python_objects_count_towards_the_limit(runs):
    held = "let xs = map {} [1..300000] in foldl (λn x. seq x (n + 1)) 0 xs + length xs"
    limits = Limits(stacks=400_000)
    assert directly(term_of(held.format("toFloat")), limits) == "600000"
    assert "stacks" in directly(term_of(held.format("show")), limits)


def test_python_objects_are_freed_with_their_handles(runs):
    sizes = []
    session = lampi.Session(engine="compiled")
    session.define("probe", "Int -> Int", lambda n: sizes.append(sys.getallocatedblocks()) or n)
    text = f"probe (foldl (λa x. a + x * {END}) 0 (range 1 (300000 + probe 0)))"
    assert session.run(text)[0].value == str(sum(range(300_001)) * END)
    assert sizes[1] - sizes[0] < 100_000


def test_work_ahead_of_need_keeps_the_order_of_errors(runs, monkeypatch):
    monkeypatch.setattr(driver, "_PATIENCE", 2)
    text = SPIN + "def f (n a : Int) : Int = if n == 0 then div 1 n + a else f (n - 1) ({})\nf 1 0"
    for argument in "spin a", "mod 1 a":
        assert "Division by zero, in div" in directly(term_of(text.format(argument)))
    assert directly(term_of(FIB + text.format("fib 30").replace("div 1 n", "0 * n"))) == "832040"


def test_a_long_run_starts_again_natively_and_repeats_no_effect(runs, monkeypatch, capsys):
    monkeypatch.setattr(tiers, "MODE", "")
    calls, session = [], lampi.Session()
    session.define("note", "Int -> Int", lambda n: calls.append(n) or n)
    text = 'do { print (show (note 1)); print (show (fib (note 27))); print "end" }'
    assert compiled(term_of(FIB + 'do { print "a"; print (show (fib 27)) }')) == "()"
    assert capsys.readouterr().out == "a\n196418\n"
    session.run(FIB + text)
    assert (calls, len(runs)) == ([1, 27], 2)


def test_a_definition_is_compiled_once(runs, monkeypatch):
    counts, load = [], module.Module.load
    monkeypatch.setattr(
        module.Module, "load", lambda m: counts.append(len(m._functions)) or load(m)
    )
    session = lampi.Session()
    assert [session.run(text)[0].value for text in (FIB + "fib 9", "fib 10")] == ["34", "55"]
    assert counts == [2, 1]


def test_what_is_too_large_stays_in_python(runs, monkeypatch):
    monkeypatch.setattr("lampi.compiler.native.generate._MOST_NODES", 5)
    assert (directly(term_of(FIB + "fib 15")), runs) == ("610", [])


def test_memory_that_the_system_refuses_is_a_limit(runs, monkeypatch):
    monkeypatch.setattr(heap, "_LEAST_ROOM", 2**60)
    assert "more memory than there is" in directly(term_of(FIB + "fib 15"))


def fresh_process(script):
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    return done.stdout.split()


def test_without_llvmlite_python_code_does_the_work():
    script = f"""if True:
        import lampi, sys
        sys.modules["llvmlite"] = None
        print(lampi.Session().run({FIB + "fib 25"!r})[0].value)"""
    assert fresh_process(script) == ["75025"]


def test_llvm_is_loaded_only_for_a_long_run(monkeypatch):
    monkeypatch.delenv("LAMPI_NATIVE", raising=False)
    script = f"""if True:
        import lampi, sys
        session = lampi.Session()
        for text in {FIB + "fib 20"!r}, "sum (range 1 10000)", "fib 30":
            session.run(text)
            print("llvmlite" in sys.modules)"""
    assert fresh_process(script) == ["False", "False", "True"]


def test_a_damaged_cache_is_made_again(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    assert [cached("name", lambda each=each: each) for each in (b"one", b"two")] == [b"one"] * 2
    file = tmp_path / "lampi" / "name"
    file.write_bytes(file.read_bytes()[:-1])
    assert cached("name", lambda: b"three") == b"three"
