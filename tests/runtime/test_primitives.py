"""Primitives at their edges, and on operands that only unchecked code can give them."""

import itertools
import math
import sys

import pytest

from lampi import LampiError
from lampi.primitives.table import TABLE
from lampi.terms import known
from lampi.terms.core import TYPE, Lit, Numeral, Term
from lampi.terms.digits import from_digits, to_digits
from lampi.terms.primitive import Passing
from tests.runtime.running import failure, value

SCALARS = [0, -1, 3, 10**5000, 0.0, -2.5, 1e308, math.inf, math.nan, "", "λ", b"", b"\xff"]
PURE = [each for each in TABLE.values() if each.function and not each.action]


@pytest.mark.parametrize("primitive", PURE, ids=lambda each: each.name)
def test_any_operands_give_a_value_or_a_runtime_error(primitive):
    operands, results = SCALARS, (int, float, str, bytes)
    if primitive.passing is Passing.TERMS:
        literals = [Lit(each) for each in SCALARS]
        lists = [known.make_list([each]) for each in literals]
        operands, results = [*literals, *lists, known.TRUE, Numeral(2), TYPE], Term
    for arguments in itertools.product(operands, repeat=primitive.explicit):
        try:
            assert isinstance(primitive.function(*arguments), results)
        except LampiError as error:
            assert error.kind == "runtime"


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ('"a" * 3', "a String and an Int"),
        ('"a" + "b"', "a String and a String"),
        ('1 == "1"', "an Int and a String"),
        ('"a" ++ 1', "++"),
        ('-"a"', "a String"),
        ("div 1.5 2", "a Float"),
        ("words 3", "an Int"),
        ('join "," [1]', "needs String"),
        ("stringLength 3", "an Int"),
        ("print 3", "an Int"),
    ],
)
def test_wrong_operands_are_named(untyped, source, words):
    assert words in failure(untyped, source)


def test_unchecked_numerals_serve_as_floats(untyped):
    assert value(untyped, "(1.5 * 2, 1 / 2, 1 < 1.5, sqrt 4)") == "(3.0, 0.5, True, 2.0)"


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("mod 1 0", "zero"),
        ("1.0 / 0.0", "zero"),
        ("sqrt (-1.0)", "sqrt has no value at -1.0"),
        ("round (1e308 * 10.0)", "round has no value"),
        ("toFloat (foldl (*) 1 (replicate 400 10))", "too large"),
        ("showFixed (-1) 1.0", "-1"),
        ("bytes [1, 256]", "256"),
        ("chunkBytes 0 (bytes [])", "at least 1"),
        ('(error "my words" : Int)', "my words"),
    ],
)
def test_operands_with_no_result(session, source, words):
    assert words in failure(session, source)


def test_integers_of_any_length_print_and_parse(session):
    digits = "1234567890" * 1000
    assert value(session, f'parseInt "-{digits}"') == f"Just (-{digits})"
    assert value(session, f"stringLength (show ({digits} * 10))") == "10001"


@pytest.mark.parametrize("number", [0, -7, 10**600, 2**1800, -(3**30000), 10**20000 - 1], ids=hash)
def test_digits_agree_with_python(number):
    limit = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    expected = str(number)
    sys.set_int_max_str_digits(limit)
    assert to_digits(number) == expected
    assert from_digits(expected.lstrip("-")) == abs(number)
