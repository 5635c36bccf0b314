"""What is no data goes to the machine, which prints as it always does and repeats no effect."""

import pytest

import lampi
from lampi.engines import closed_data, handoff, journal, shortcuts
from lampi.limits import Limits
from lampi.machine.machine import Machine
from lampi.terms.world import World
from tests.compiler.running import LIMITS, compiled, directly, on_machine, term_of

DEFINITIONS = """assume p : Int
def fact (n : Int) : Int = if n == 0 then 1 else n * fact (n - 1)
def fib (n : Int) : Int = if n < 2 then n else fib (n - 1) + fib (n - 2)
def six = fact 3
data Tree = Leaf (Int -> Int) | Node Tree Int Tree
"""
ID = "(λ(x : Int). x)"


@pytest.mark.parametrize(
    ("text", "outline"),
    [
        (f"({ID}, 1 + 2, [Int, Bool], Just {ID})", "(?gap, 3, [?gap, ?gap], Just ?gap)"),
        ("let m = p + 1 in (m, fact 3, m + 1, (10000000000 : Nat))", "(?gap, 6, ?gap, 1000"),
        ("record { T = Int, zero = fact 0, op = λ(a b : Int). a }", "zero = 1"),
        ("iterate (λq. (fst q + 1, snd q)) (0, Int)", "(999, ?gap), …"),
        (f"Node (Node (Leaf {ID}) six (Leaf abs)) 2 (Leaf fact)", "(Leaf ?gap) 6 (Leaf ?gap)"),
        (f"VCons {ID} (VCons abs VNil)", "VCons ?gap (VCons ?gap VNil)"),
        (f"(show {ID}, show six)", '(?gap, "6")'),
        (f"[(pure {ID} : IO (Int -> Int))]", "[pure ?gap]"),
        (f"(pure (six, {ID}) : IO (Int × (Int -> Int)))", "(6, ?gap)"),
        ("(newRef six : IO (Ref World Int))", "?gap"),
        ("assume n : Nat\n(2 + n, six)", "(?gap, 6)"),
        ("if six > p then 1 else 2", "?gap"),
        # What fails first is reported, whichever engine meets it.
        (f'({ID}, (error "first" : Int), (error "second" : Int))', "(?gap, ?gap"),
        ('(p + error "first", (error "second" : Int))', "(?gap, ?gap)"),
        ("(Int, letrec x : Int = x + 1 in x)", "(?gap, ?gap)"),
        # A function shows the work that the data before it has shared with it.
        ("let y = 1 + 2 in (y, λ(x : Int). y)", "(3, ?gap)"),
        ("let y = 1 + 2 in (λ(x : Int). y, y)", "(?gap, 3)"),
        ("(six, λ(x : Int). x + six)", "(6, ?gap)"),
        ("let g = map abs in (g [1], λ(xs : List Int). g xs)", "([1], ?gap)"),
        ("let y = abs 3 in (y, λ(x : Int). if x > 0 then y else 0)", "(3, ?gap)"),
        ("let y = 1 + 2 in (y, match (?b : Bool) with | True => y | False => 0)", "(3, ?gap)"),
    ],
)
@pytest.mark.parametrize("steps", [1, 1000])
def test_gaps_are_filled_as_the_machine_would_print_them(text, outline, steps, monkeypatch):
    monkeypatch.setattr(handoff, "_STEPS_FOR_GAPS", steps)
    term = term_of(DEFINITIONS + text)
    assert outline in directly(term)
    assert compiled(term) == on_machine(term)


@pytest.mark.parametrize("first", ["letrec x : Int = x + 1 in x", 'p + error "stuck"'])
def test_a_gap_that_fails_is_met_before_an_endless_part(first):
    term = term_of(f"{DEFINITIONS}({first}, fib 1000)")
    assert compiled(term) == on_machine(term)
    assert compiled(term).startswith("runtime error")


@pytest.mark.parametrize("size", [1, 2, 3, 6, 11])
def test_a_result_with_gaps_is_cut_where_the_machine_cuts_it(size):
    term, limits = term_of("iterate id (λ(x : Int). [x, x], [1, 2])"), Limits(size=size)
    assert compiled(term, limits) == on_machine(term, limits=limits)


@pytest.fixture
def machines(monkeypatch):
    """Each machine that has been run."""
    found, run = set(), Machine.run
    monkeypatch.setattr(Machine, "run", lambda self, *steps: found.add(self) or run(self, *steps))
    return found


@pytest.mark.parametrize(
    "text",
    [
        f"(fib 20, {ID})",
        "(λ(x : Int). x + 1, fib 20)",
        "(p + 1, fib 20)",
        f"map (λn. record {{ f = {ID}, v = fib n }}) [19, 20]",
        "def pair = (Int, fib 20)\nJust pair",
        f'(do {{ print "a"; pure (fib 20, {ID}) }} : IO (Int × (Int -> Int)))',
    ],
)
def test_the_machine_does_not_work_out_the_data_again(text, machines, monkeypatch):
    monkeypatch.setattr(handoff, "_STEPS_FOR_GAPS", 100)
    monkeypatch.setattr(shortcuts, "_replace_call", lambda machine: False)
    monkeypatch.setattr(shortcuts, "_BATCH", 10)
    assert "6765" in compiled(term_of(DEFINITIONS + text))
    assert 0 < sum(machine.stats.steps for machine in machines) < 500


@pytest.mark.parametrize(
    ("text", "part"),
    [
        ("fib 20 + p", "6765 + p"),
        ("let y = fib 20 in (y, λ(x : Int). x + y)", "(6765, λx. x + 6765)"),
        ("(fib 20, fib)", "(6765, λn. if n < 2"),
        ("if sum (map fib (range 1 20)) > 0 then Int else Bool", "Int"),
        ("def f (n : Int) = (fib n + p, n)\nf 20", "(6765 + p, 20)"),
        (f"do {{ print (show (fib 20)); pure {ID} }}", "λx. x"),
    ],
)
def test_nor_the_calls_that_it_needs_on_its_way(text, part, machines, monkeypatch):
    monkeypatch.setattr(shortcuts, "_SECONDS_OF_LOOKING", 1000)
    assert part in compiled(term_of(DEFINITIONS + text))
    assert 0 < sum(machine.stats.steps for machine in machines) < 500


def test_a_call_is_taken_no_further_than_the_machine_needs_it():
    endless = "def up (n : Int) : Nat = Succ (seq (fib 1000) (up n))\n"
    term = term_of(f"{DEFINITIONS}{endless}p + (match up 0 with | Zero => 0 | Succ _ => 1)")
    assert compiled(term) == "p + 1"


def test_a_pure_lambda_term_is_not_compiled(monkeypatch):
    monkeypatch.setattr("lampi.engines.handoff.Evaluation", None)
    assert compiled(term_of("def k = λx y. x\nk k z", typed=False)) == "λx y. x"


def test_only_data_can_take_the_place_of_a_term():
    assert closed_data(term_of("1 + 2"), LIMITS, World()).value == 3
    assert closed_data(term_of(f"(1, {ID})"), LIMITS, World()) is None


@pytest.mark.parametrize(
    ("function", "printed"), [(ID, "λx. x"), ("λ(x : Int). 1 + 2", "λx. 1 + 2")]
)
def test_no_effect_is_repeated(function, printed, capsys, tmp_path):
    path = tmp_path / "count"
    path.write_text("a")
    program = f"""do {{
      old <- readFile "{path}"; writeFile "{path}" (old ++ "b");
      print old; print old; pure (old, {function}) }}"""
    assert compiled(term_of(program)) == f'("a", {printed})'
    assert (capsys.readouterr().out, path.read_text()) == ("a\na\n", "ab")


def test_the_effects_after_a_hand_off_are_performed(capsys):
    assert compiled(term_of(f'do {{ print "a"; print (show {ID}); print "a" }}')) == "()"
    assert capsys.readouterr().out == "a\nλx. x\na\n"


def ticks(text):
    """A session's answer, and the arguments of `tick`, which never gives the same number twice."""
    calls, session = [], lampi.Session()
    session.define("tick", "Float -> Int", lambda x: calls.append(x) or len(calls))
    return session.run(DEFINITIONS + text)[-1].value, calls


@pytest.mark.parametrize(
    ("text", "answer", "count"),
    [
        ("sum (map (λn. tick (toFloat n)) (range 1 5000)) + p", "12502500 + p", 5000),
        ("sum (map tick [0.0, 0.0, -0.0, 0.0]) + p", "10 + p", 4),
        ("let big = 1.0e308 * 10.0 in tick (big - big) + p", "1 + p", 1),
        ("let y = tick 2.0 in (tick 1.0, y, y + p)", "(1, 2, 2 + p)", 2),
        ("(tick 1.0, p + tick 2.0, λ(x : Int). 1 + 2)", "(1, p + 2, λx. 1 + 2)", 2),
    ],
)
def test_no_foreign_call_is_repeated(text, answer, count):
    value, calls = ticks(text)
    assert (value, len(calls)) == (answer, count)


def test_nothing_is_repeated_even_when_the_journal_is_full(capsys, monkeypatch):
    monkeypatch.setattr(journal, "_BYTES_PER_STACK", 0)
    assert ticks(f"(sum (map tick [1.0, 2.0, 3.0]), {ID})") == ("(6, λx. x)", [1.0, 2.0, 3.0])
    with pytest.raises(lampi.LampiError, match="calls of tick"):
        ticks("sum (map tick [1.0, 2.0, 3.0]) + p")
    term = term_of(f'do {{ print "a"; x <- readFile "{__file__}"; print "b"; pure {ID} }}')
    assert compiled(term).startswith("limit error")
    assert capsys.readouterr().out == "a\nb\n"


def test_a_stream_of_foreign_calls_needs_little_space():
    text = "%set stacks 20000\nsum (map (λn. 0 * tick (toFloat n)) (range 1 100000))"
    assert ticks(text)[0] == "0"
