"""A definition that its name no longer means is marked wherever it shows."""

import pytest

from lampi import LampiError, Session
from lampi.console import report
from lampi_kernel.inspection import inspect

NOTE = "† marks an earlier definition"
COLOURS = "data C = Red | Blue\ndef old = Red\ndata C = Red | Green\n"
STEPS = "def k = 1 + 1\ndef f (x : Int) = x + k\ndef g (x : Int) = f x\ndef k = 2 + 3\n"
STEPS += "def f (x : Int) = x * k\n"


def shown(before, text, **options):
    session = Session(**options)
    list(session.outputs(before))
    return [str(output) for output in session.outputs(text)]


def failure(before, text, **options):
    with pytest.raises(LampiError) as caught:
        shown(before, text, **options)
    return caught.value


@pytest.mark.parametrize("engine", ["machine", "compiled"])
def test_a_result_and_one_note_for_the_cell(engine):
    first, note, second = shown(COLOURS, "(old, Red)\nold", engine=engine)
    assert (first, second) == ("(Red†, Red) : C† × C", "Red† : C†")
    assert note.startswith(NOTE)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("%type old", "old : C†"),
        ("%who", "old : C†"),
        ("%whnf old", "Red† : C†"),
        ("let c = old in (?goal : C)", "c : C† = old"),
    ],
)
def test_commands_and_goals(text, expected):
    first, note, *_ = shown(COLOURS, text)
    assert expected in first and note.startswith(NOTE)


def test_a_type_error_with_a_shadowed_type_of_the_prelude():
    error = failure("data Nat = Z | S Nat", "addNat Z Z")
    assert (error.expected, error.found) == ("Nat†", "Nat")
    assert NOTE in error.message


def test_a_declaration_means_its_own_names():
    error = failure(COLOURS, "mutual\n  data C = Cyan\n  def c : C = old")
    assert (error.expected, error.found) == ("C", "C†")


def test_several_earlier_meanings_are_numbered():
    before = "data T = A\ndef a = A\ndata T = B\ndef b = B\ndata T = C"
    result, note = shown(before, "(a, b, C, a)")
    assert result == "(A, B, C, A) : T† × T†2 × T × T†"
    assert "Numbers" in note


def test_a_loaded_terms_older_declaration(tmp_path):
    [digest] = shown("data C = Red | Blue", "%save Red", store=tmp_path)
    load = f"%load {digest} as c\n"
    assert shown(load, "c", store=tmp_path) == ["Red : C"]
    error = failure(f"data C = Red | Green\n{load}", "(c : C)", store=tmp_path)
    assert (error.expected, error.found) == ("C", "C†")


@pytest.mark.parametrize("engine", ["machine", "compiled"])
def test_a_run_time_error(engine):
    before = f"{COLOURS}def name (c : C) = match c with | Red => 1 | Green => 2"
    error = failure(before, "name old", engine=engine, typed=False)
    assert "Red†, a constructor of C†" in error.message and NOTE in error.message


def test_the_culprit_of_an_error():
    before = "def f (n : Int) = div 1 n\ndef g (n : Int) = f n\ndef f (n : Int) = n"
    assert "in f†, defined at line 1" in str(failure(before, "g 0", engine="machine"))


@pytest.mark.parametrize(
    ("before", "text", "result"),
    [
        ("data A = Stop | Go A\ndef a = Go Stop\ndata B = Stop | Go B", "a", "Go Stop : A"),
        ("data P = P Int", "P 1", "P 1 : P"),
        ("def T = Int\ndef t : T = 1\ndef T = Int", "t", "1 : T"),
        (COLOURS, "show old", '"Red" : String'),
        ("", "λ(x : Int). div x 2", "λx. div x 2 : Int → Int"),
    ],
)
def test_what_needs_no_mark(before, text, result):
    assert shown(before, text) == [result]


def test_a_shadowed_primitive_and_a_pattern():
    before = "def half (x : Int) = div x 2\ndef div = 0\n"
    before += "data C = Red\ndef f (c : C) = match c with | Red => 1\ndef Red = 0"
    assert shown(before, "(half, f)")[0].startswith("(λx. div† x 2, λc. match c with | Red† => 1)")


def test_a_diagram_and_a_trace():
    [diagram] = shown(STEPS, "%stack g 1 + f 1")
    assert all(text in diagram for text in ("let k† =", "let k =", "let f† =", "let f =", NOTE))
    [table] = shown(f"{COLOURS}def f x = x\ndef g x = f x\ndef f x = 0", "%trace f (g 1) + g 2")
    assert "f† is replaced" in table and "f is replaced" in table and NOTE in table


def test_steppers_outside_their_cell(capsys):
    session = Session()
    list(session.outputs(STEPS))
    [request] = session.outputs("%step g 1 + f 1")
    report(request)
    table = capsys.readouterr().out
    assert "g = λx₂. f† x₂" in table and NOTE in table
    assert "f†" in session.machine("g 1").source()


def test_inspection():
    session = Session()
    list(session.outputs(COLOURS))
    text = inspect(session, "old", 1)["data"]["text/plain"]
    assert text.startswith("old : C†") and NOTE in text
