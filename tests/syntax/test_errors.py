import random

import pytest

from lampi.errors import LampiError
from lampi.syntax.layout import is_complete
from tests.syntax.shapes import items
from tests.syntax.test_parser import DECLARATIONS, EXPRESSIONS

# The text, with ‸ where the error is, and words that its message must hold.
ERRORS = {
    "K ‸= λx y. x": "starts with def",
    "f (x : Int) ‸= x": "starts with def",
    "f ‸:: Int -> Int": "def f : A -> B",
    "x ‸:: Int\nx = 1": "does not give a type",
    "f ‸: Int": "def x : A = e",
    "def f x :‸= 1": "in place of :=",
    "def f ‸0 = 1": "Only match",
    "def f(x‸):": "side by side",
    "def f (x : A) ‸-> A = x": "follows a colon",
    "def ‸in = 1": "keyword",
    "def f x =‸\nx": "Indent",
    "def a = 1\n  ‸def b = 2": "first column",
    "def f = y ‸where y = 1": "let x = a in e",
    "λ(a‸, b). a": "Only match",
    "λx y‸": "a parameter, `:` or `.`",
    "λ(x : A) ‸: B. x": "no plain name",
    "fun x ‸=> x": "λx. e",
    "∀ a‸, a": "end with a dot",
    "let x = 1‸": "write def",
    "let x = 1\n    y ‸= 2\nin x": "semicolons",
    "let ‸(a, b) = p in a": "Only match",
    "if a then b‸": "expected: `else`",
    "if a ‸= b then 1 else 2": "write ==",
    "match x with‸": "nomatch",
    "match x with\n  A => 1\n  B ‸=> 2": "starts with |",
    "match a, b with | ‸x => 1": "one pattern for each",
    "data V where\n  A : V\n  B ‸: V": "starts with |",
    "import ‸Data.List": "in quotes",
    "1 +‸": "expected: an expression",
    "1\n‸+ 2": "Indent",
    "a < b ‸< c": "do not chain",
    "f ‸$ x": "parentheses",
    "f ‸. g": "compose",
    "5 ‸% 2": "mod",
    "[1‸..9]": "range",
    "[x ‸| x <- xs]": "comprehensions",
    "(+ ‸1)": "sections",
    "(2 *‸)": "sections",
    "(‸* 2)": "sections",
    "(Maybe *‸)": "write Type",
    "do ‸x": "braces",
    "do { ‸x <- a }": "end with an action",
    "‸{x = 1}": "record { x = 1 }",
    "record { x = 1, ‸x = 2 }": "given twice",
    "‸# note": "comment starts",
    "def a = 1\n(f ‸(a\ndef b = 2": "never closed",
    "‸(1]": "expected: `)`",
    "1‸)": "closes no bracket",
    "a ‸{- b {- c -}": "comment is never closed",
    'f ‸"abc\n"': "string is never closed",
    r'"a‸\q"': "not an escape",
    r'"‸\u{d800}"': "no character",
    "‸2x": "neither a number nor a name",
    "f ‸“a”": "curly quote",
    '"a‸”': "curly quote",
    "x‸’": "curly quote",
    "ab‸\u200bc": "U+200B ZERO WIDTH SPACE",
    "1‸\u2060": "invisible",
    "a ‸\u3164": "invisible",
    "a‸\x00": "U+0000",
    "a ‸\u202e": "invisible",
    "a ‸– b": "Did you mean -",
    "[1, ‸…]": "left out in print",
    "a‸\ud800": "surrogate",
    "‸% step": "%help",
    "‸:q": "no command :q",
}


@pytest.mark.parametrize(("marked", "words"), ERRORS.items(), ids=ascii)
def test_an_error_has_its_place_and_its_cause(marked, words):
    lines = marked.partition("‸")[0].split("\n")
    with pytest.raises(LampiError) as caught:
        items(marked.replace("‸", ""))
    error = caught.value
    assert (error.kind, error.line, error.column) == ("syntax", len(lines), len(lines[-1]) + 1)
    assert words in error.message


def mutants(seed, count):
    samples = [*sum(EXPRESSIONS.values(), []), *DECLARATIONS, *ERRORS]  # noqa: RUF017
    pieces = sorted({word for sample in samples for word in sample.split(" ")})
    pieces += [*"\n\t\r\\'\"{}()[].|;,%−\u0301\ufeff\x85\u2028", "{-", "-}", "--", "\n  | "]
    choose = random.Random(seed)
    for _ in range(count):
        text = choose.choice(["\n", " ", "\n "]).join(choose.sample(samples, choose.randint(1, 2)))
        text = text.replace("‸", "")
        for _ in range(choose.randint(1, 3)):
            start = choose.randint(0, len(text))
            new = " ".join(choose.choices(pieces, k=choose.randint(0, 2)))
            text = text[:start] + new + text[start + choose.choice([0, 0, 1, 4]) :]
        yield text


def test_mutated_text_gives_a_tree_or_a_located_error():
    parsed = 0
    for text in mutants(seed=1, count=3000):
        assert is_complete(text) in (True, False)
        try:
            parsed += bool(items(text))
        except LampiError as error:
            assert error.kind == "syntax"
            assert 0 <= error.span.start <= error.span.end <= len(error.span.source.text)
            assert "^" in str(error)
    assert parsed > 100
