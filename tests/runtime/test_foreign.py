"""Python functions, constants and modules as typed names."""

import array
import functools
import itertools
import sys
from types import SimpleNamespace

import pytest

from lampi.primitives import marshal
from tests.runtime.running import failure, value

CROSSINGS = [
    ("Int", "-3", -3),
    ("Nat", "3", 3),
    ("Float", "0.5", 0.5),
    ("Bool", "True", True),
    ("String", '"λ"', "λ"),
    ("Bytes", "bytes [0, 255]", b"\0\xff"),
    ("List (List Int)", "[[1], []]", [[1], []]),
    ("Int × Unit × Bool", "(1, (), False)", (1, None, False)),
    ("(Int × Int) × Int", "((1, 2), 3)", ((1, 2), 3)),
    ("List (Maybe Int)", "[Just 0, Nothing]", [0, None]),
    ("Record { y : Nat, x : List Bool }", "record { y = 0, x = [] }", {"y": 0, "x": []}),
]


@pytest.mark.parametrize(("type", "source", "python"), CROSSINGS)
def test_values_cross_both_ways(session, type, source, python):
    seen = []
    session.define("echo", f"{type} -> {type}", lambda x: seen.append(x) or x)
    assert value(session, f"echo ({source})") == source
    assert repr(seen) == repr([python])


@pytest.mark.parametrize(
    ("type", "python", "printed"),
    [
        ("Float", 2, "2.0"),
        ("Bytes", bytearray(b"a"), "bytes [97]"),
        ("Bytes", memoryview(b"a"), "bytes [97]"),
        ("List Int", range(2), "[0, 1]"),
        ("List Float", array.array("d", [0.5]), "[0.5]"),
        ("List (String × Int)", {"a": 1}.items(), '[("a", 1)]'),
        ("Int × Int × Int", (1, (2, 3)), "(1, 2, 3)"),
        ("Record { x : Int }", SimpleNamespace(x=1, y=2), "record { x = 1 }"),
    ],
)
def test_what_else_python_may_give(session, type, python, printed):
    session.define("give", f"Unit -> {type}", lambda: python)
    assert value(session, "give ()") == printed


@pytest.mark.parametrize(
    ("type", "python", "found"),
    [
        ("Int", 1.0, "float"),
        ("Int", True, "bool"),
        ("Nat", -1, "-1"),
        ("Float", 10**400, "int"),
        ("Bool", 1, "int"),
        ("Unit", 0, "int"),
        ("String", b"a", "bytes"),
        ("String", "\ud800", "Unicode"),
        ("List String", "ab", "str"),
        ("List Int", {1}, "set"),
        ("List Int", [1, None], "None"),
        ("List Int", itertools.count(), "more than"),
        ("Int × Int", (1, 2, 3), "(1, 2, 3)"),
        ("Maybe Int", "1", "str"),
        ("Record { x : Int, y : Int }", {"x": 1}, "{'x': 1}"),
    ],
    ids=ascii,
)
def test_a_result_of_the_wrong_type(session, monkeypatch, type, python, found):
    monkeypatch.setattr(marshal, "LONGEST_ITERATOR", 100)
    session.define("liar", f"Unit -> {type}", lambda: python)
    message = failure(session, "liar ()")
    assert "liar" in message
    assert found in message


def test_long_lists(session):
    session.run('foreign upto : Int -> List Int = "builtins:range"')
    session.run('foreign total : List Int -> Int = "builtins:sum"')
    assert value(session, "total (upto 20000)") == str(sum(range(20000)))


def test_a_call_from_deep_in_a_recursion(session):
    session.run('foreign bits : Int -> Int = "builtins:int.bit_count"')
    session.run("def down (n : Int) : Int = if n == 0 then bits 7 else 1 + down (n - 1)")
    assert value(session, "down 5000") == "5003"


def test_a_pure_function_is_called_by_need_and_an_action_each_time(session):
    counter = itertools.count(1)
    session.define("next", "Int -> Int", lambda _: next(counter))
    session.define("tick", "IO Int", lambda: next(counter))
    assert value(session, "let a = next 0; b = next 1 in (a, a, length [tick])") == "(1, 1, 1)"
    assert value(session, "do { a <- tick; b <- tick; pure (a, b) }") == "(2, 3)"


def test_modules_constants_and_named_types(session):
    session.run(
        "def Unary : Type = Float -> Float\n"
        'foreign m : Record { e : Float, log : Unary } = "math"\n'
        'foreign os : Record { path : Record { isdir : String -> IO Bool } } = "os"\n'
        'foreign upper : String -> String = "builtins:str.upper"'
    )
    assert value(session, '(m.log m.e, upper "a")') == '(1.0, "A")'
    assert value(session, 'os.path.isdir "."') == "True"
    assert "m.log" in failure(session, "m.log 0")


def _generator_that_fails(_):
    yield 1
    raise KeyError("late")


@functools.cache
def _recursion_through_c(n):
    return _recursion_through_c(n + 1)


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (_recursion_through_c, "RecursionError"),
        (lambda n: [1 // n], "ZeroDivisionError"),
        (sys.exit, "SystemExit"),
        (lambda a, b: [], "TypeError"),
        (_generator_that_fails, "late"),
    ],
)
def test_python_exceptions(session, function, words):
    session.define("risky", "Int -> List Int", function)
    message = failure(session, "risky 0")
    assert "risky" in message
    assert words in message


@pytest.mark.parametrize(
    ("declaration", "kind", "words"),
    [
        ('(Int -> Int) -> Int = "builtins:id"', "type", "Int → Int"),
        ('{A : Type} -> List A -> Int = "builtins:len"', "type", "implicit"),
        ('(n : Nat) -> Vec Int n = "builtins:id"', "type", "Vec Int n"),
        ('Int -> Either Int Int = "builtins:id"', "type", "Either"),
        ('Int -> Maybe (Maybe Int) = "builtins:id"', "type", "None"),
        ('Int -> Int = "math:pi"', "type", "cannot be called"),
        ('Int = "math:pi"', "runtime", "declared type"),
        ('Int -> Int = "math:sqr"', "scope", "sqrt"),
        ('Int -> Int = "math.sqrt"', "scope", '"math:sqrt"'),
        ('Int -> Int = "no_such_module:f"', "scope", "no_such_module.py"),
        ('Int -> Int = "1 + 1"', "scope", "module:function"),
        ('Record { absent : Int } = "math"', "scope", "math has no absent"),
    ],
)
def test_declarations_that_are_refused(session, declaration, kind, words):
    assert words in failure(session, f"foreign f : {declaration}", kind)


def test_unchecked_arguments_are_checked_at_the_border(untyped):
    untyped.run('foreign root : Float -> Float = "math:sqrt"')
    assert value(untyped, "root 4") == "2.0"
    assert "root cannot work on a String" in failure(untyped, 'root "4"')


def test_a_module_beside_the_notebook_is_loaded_again_once_edited(session, folder):
    declaration = 'foreign f : Int -> Int = "mine:f"\nf 5'
    for body, result in ("n + 1", "6"), ("n * 2", "10"):
        (folder / "mine.py").write_text(f"def f(n): return {body}")
        assert value(session, declaration) == result
    (folder / "mine.py").write_text("def f(n):\n    return n.absent")
    assert "mine.py, line 2" in failure(session, declaration)
    (folder / "mine.py").write_text("def f(:")
    assert "SyntaxError" in failure(session, declaration)


def test_a_module_beside_an_imported_file(session, folder):
    (folder / "library").mkdir()
    (folder / "library/near.py").write_text("answer = 42")
    (folder / "library/near.lampi").write_text('foreign answer : Int = "near:answer"')
    assert value(session, 'import "library/near.lampi"\nanswer') == "42"
