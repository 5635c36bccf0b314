"""`%save` and `%load`, as users meet them."""

import signal
import subprocess
import sys
import zlib

import pytest

from lampi import Session
from lampi.commands.stored import save_state
from lampi.errors import Source, Span
from lampi.store.schema import Object
from tests.store.helpers import failure, files, object_file, run_elsewhere, value

TREES = """
data Tree (A : Type) = Leaf | Node (Tree A) A (Tree A)
def size {A : Type} (t : Tree A) : Int = match t with
  | Leaf => 0
  | Node l _ r => size l + 1 + size r
"""
PARITY = """
mutual
  def even (n : Int) : Bool = if n == 0 then True else odd (n - 1)
  def odd (n : Int) : Bool = if n == 0 then False else even (n - 1)
"""
UNIVERSE = """
mutual
  data U = Number | Function (a : U) (El a -> U)
  def El (u : U) : Type = match u with | Number => Int | Function a b => (x : El a) -> El (b x)
"""

ROUND_TRIPS = [
    ("", '(1, -2.5, "λ\\n", [True], (3 : Nat), encodeUtf8 "é", 12345678901234567890123456789)'),
    ("", "λ(first : Int) (second : Int). first"),
    ("", "(A : Type) -> A -> A"),
    ("", "record { x = 1, y = x + 1 }.y"),
    ("", "record { }"),
    ("", "letrec ones = 1 :: ones in take 3 ones"),
    ("", "VCons 1 (VCons 2 VNil)"),
    ("", "λ(x : Int) (y : 'x). y"),
    ("", "runST (do { r <- newRef 1; writeRef r 2; readRef r })"),
    (TREES, "(size (Node Leaf 1 Leaf), Node Leaf 2 Leaf)"),
    (PARITY, "odd 7"),
    (UNIVERSE, "El (Function Number (λ_. Number))"),
    (UNIVERSE, "Function Number (λ_. Number)"),
    ("assume P : Int -> Type\nassume p : P 1", "p"),
    ("packed Point { x : i32, y : f64 }", "unpackPoint (packPoint (record { x = 1, y = 2.0 }))"),
    ("%untyped", "(λx. x x) free"),
]


@pytest.mark.parametrize("engine", ["machine", "compiled"])
@pytest.mark.parametrize(("declarations", "expression"), ROUND_TRIPS)
def test_a_loaded_term_has_the_same_value_and_type(store, engine, declarations, expression):
    first, second = Session(engine), Session(engine, typed="%untyped" not in declarations)
    expected, saved = first.run(f"{declarations}\n{expression}\n%save {expression}")
    assert second.run(f"%load {saved.value[:10]} as it\nit") == [expected]


def test_a_term_comes_to_a_new_process_with_all_that_it_needs(session):
    digest = value(session, f"{TREES}%save size")
    done = run_elsewhere(f"%load {digest} as count\n{TREES}count (Node Leaf 1 Leaf)")
    assert done.stdout == "1 : Int\n", done.stderr


def test_loaded_and_declared_names_are_interchangeable(session):
    source = "def double (n : Nat) : Nat = match n with | 0 => 0 | Succ m => Succ (Succ (double m))"
    proof = "λ(n : Nat). (Refl : Eq (double n + n) (double n + n))"
    digest = value(session, f"{source}\n%save {proof}")
    claim = "(p : (n : Nat) -> Eq (double n + n) (double n + n))"
    assert run_elsewhere(f"%load {digest} as p\n{source}\n{claim}").returncode == 0


def test_a_type_and_a_function_on_one_cycle_hash_alike_from_either_end(store):
    first = Session().run(f"{UNIVERSE}%save U\n%save El")
    assert Session().run(f"{UNIVERSE}%save El\n%save U") == first[::-1]
    assert value(Session(), f"{UNIVERSE}%load {first[1].value} as el\n(1 : el Number)") == "1"


def test_bound_names_do_not_count_and_all_else_does(session):
    session.run("assume a : Int\nassume b : Int")
    assert value(session, "%save λ(x : Int). x") == value(session, "%save λ(y : Int). y")
    different = ["a", "b", "1", "1.0", '"1"', "(1 : Nat)", "0.0", "-0.0", "λ(x y : Int). x"]
    different += ["λ(x y : Int). y", "record { x = 1 }", "record { y = 1 }"]
    assert len({value(session, f"%save {each}") for each in different}) == len(different)


@pytest.mark.parametrize(
    ("expression", "use", "expected"),
    [
        ("λx. x", '(it 1, it "a")', '(1, "a")'),
        ("[]", "1 :: it", "[1]"),
        ("map id", "it [2]", "[2]"),
    ],
)
def test_holes_in_a_saved_type_become_implicit_parameters(session, expression, use, expected):
    digest = value(session, f"%save {expression}")
    assert value(Session(), f"%load {digest} as it\n{use}") == expected


def test_saving_and_loading_run_nothing(session, capsys):
    calls = []
    session.define("note", "Int -> Int", lambda n: calls.append(n) or n)
    session.run(f"%load {value(session, '%save print (show (note 1))')} as action")
    assert (calls, capsys.readouterr().out) == ([], "")
    session.run("action")
    assert (calls, capsys.readouterr().out) == ([1], "1\n")


def test_a_stored_foreign_function_must_be_declared_first(session, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "noisy.py").write_text("open('imported', 'w').close()\ndef twice(n): return 2 * n")
    declaration = 'foreign twice : Int → Int = "noisy:twice"'
    digest = value(session, f"{declaration}\n%save twice 4")
    (tmp_path / "imported").unlink()
    refused = run_elsewhere(f"%load {digest} as eight")
    assert "store error" in refused.stderr and declaration in refused.stderr
    assert not (tmp_path / "imported").exists()
    assert value(Session(), f"{declaration}\n%load {digest} as eight\neight") == "8"
    other = 'foreign twice : Int -> Int = "builtins:abs"'
    assert failure(Session(), f"{other}\n%load {digest} as eight").kind == "store"


def test_unchecked_stays_unchecked(session):
    digest = value(session, "%untyped\n%save λx. x x")
    assert "untyped mode" in failure(Session(), f"%load {digest} as omega\nomega").message


def test_a_shared_part_is_stored_once(session, store):
    items = ", ".join(str(n * n) for n in range(2000))
    session.run(f"%save [{items}]")
    before = files(store)
    session.run(f"%save ([{items}], [7, {items}])")
    assert 20 < len(before) < 200 and 1 <= len(files(store)) - len(before) <= 3


def test_the_store_can_be_a_url(store):
    digest = value(Session(store="memory://lampi-test"), "%save 6 * 7")
    assert value(Session(store="memory://lampi-test"), f"%load {digest[:6]} as n\nn") == "42"
    assert not store.exists()


@pytest.mark.parametrize("location", ["nosuch://place", __file__])
def test_a_store_that_cannot_be_used_is_named(location):
    error = failure(Session(store=location), "%save 1")
    assert error.kind == "store" and location in error.message


def test_several_processes_can_write_at_once(store):
    program = "import lampi\ns = lampi.Session()\nfor n in range(60): "
    program += "print(s.run(f'%save λ({NAME} : Int). sum [{n}]')[0].value)"
    writers = [
        subprocess.Popen(
            [sys.executable, "-c", f"NAME = {name!r}\n{program}"], stdout=-1, text=True
        )
        for name in "xyz"
    ]
    outputs = [writer.communicate()[0].split() for writer in writers]
    assert outputs[0] == outputs[1] == outputs[2] and len(outputs[0]) == 60
    for n, digest in enumerate(outputs[0]):
        assert value(Session(), f"%load {digest} as f\nf 0") == str(n)
    assert not [path for path in files(store) if path.name.startswith(".")]


def test_prefixes(session):
    digests = [value(session, f"%save {n}") for n in range(17)]
    firsts = [digest[0] for digest in digests]
    repeated = next(first for first in firsts if firsts.count(first) > 1)
    assert "ambiguous" in failure(session, f"%load {repeated} as n").message
    assert value(session, f"%load {digests[3][:5].upper()} as n\nn") == "3"
    for unknown in ["0123456789", "0" * 64, "../secret"]:
        error = failure(session, f"%load {unknown} as n")
        assert error.kind == "store" and unknown in error.message


@pytest.mark.parametrize("text", ["%load", "%load abc", "%load abc as", "%load abc as 1 + 2"])
def test_load_needs_a_hash_and_a_name(session, text):
    assert failure(session, text).kind == "syntax"


def newer(data):
    message = Object.FromString(zlib.decompress(data))
    message.version += 1
    return zlib.compress(message.SerializeToString())


@pytest.mark.parametrize(
    ("harm", "word"),
    [
        (lambda data: data[:-1], "damaged"),
        (lambda data: data + b"\0", "damaged"),
        (lambda data: b"", "damaged"),
        (lambda data: zlib.compress(zlib.decompress(data).replace(b"none", b"type") + b"\x12\0"),
         "damaged"),
        (newer, "newer"),
        (None, "missing"),
    ],
)  # fmt: skip
def test_a_bad_object_is_named_and_saving_again_repairs_it(session, store, harm, word):
    digest = value(session, f"{TREES}%save size {{Int}} Leaf")
    for path in files(store):
        if harm:
            path.write_bytes(harm(path.read_bytes()))
        else:
            path.unlink()
        error = failure(session, f"%load {digest} as n")
        assert error.kind == "store" and word in error.message
        assert path.parent.name + path.name in error.message
        session.run("%save size {Int} Leaf")
    assert value(session, f"%load {digest} as n\nn") == "0"


def test_one_object_in_the_place_of_another_is_found_out(session, store):
    one, two = value(session, "%save 1"), value(session, "%save 2")
    object_file(store, one).write_bytes(object_file(store, two).read_bytes())
    assert "does not match its hash" in failure(session, f"%load {one} as n").message


@pytest.mark.parametrize(
    "program",
    [
        "letrec fibs = 0 :: 1 :: zipWith (+) fibs (drop 1 fibs) in take 4 fibs",
        "(λ(f : Int -> Int) (x : Int). f (f x)) (λy. record { a = y }.a)",
        'do { r <- newRef 1; print "a"; writeRef r 2; print "b"; n <- readRef r; pure (n + 1) }',
    ],
)
def test_every_state_resumes_and_repeats_no_effect(session, capsys, program):
    [expected], printed = session.run(program), capsys.readouterr().out
    checked = session.context.elaborate(Span(Source(program), 0, len(program)))
    machine, so_far = session.context.wind(checked), ""
    while not machine.done:
        machine.run(3)
        so_far += capsys.readouterr().out
        digest = save_state(session.context, machine, checked)
        assert Session().run(f"%load {digest} as state\nstate") == [expected]
        assert so_far + capsys.readouterr().out == printed


def test_an_interrupted_machine_resumes_elsewhere_without_its_finished_work(store):
    session, seen = Session("machine"), []

    def note(n):
        seen.append(n)
        if n == 90 and seen.count(n) == 1:
            signal.raise_signal(signal.SIGINT)
        return n

    session.define("note", "Int -> Int", note)
    with pytest.raises(KeyboardInterrupt):
        session.run("sum (map note (range 1 100))")
    other = Session()
    other.define("note", "Int -> Int", note)
    assert value(other, f"%load {value(session, '%save')} as rest\nrest") == "5050"
    assert sorted(set(seen)) == list(range(1, 101)) and len(seen) <= 101


def test_with_nothing_interrupted_save_says_what_to_do(session):
    assert "%engine machine" in failure(session, "%save").message
