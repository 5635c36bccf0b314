import random

import pytest

from lampi.errors import LampiError
from lampi.syntax.completeness import is_complete
from tests.syntax.shapes import items
from tests.syntax.test_parser import DECLARATIONS, EXPRESSIONS

# The text, with ‸ where the error is, and words that its message must hold.
ERRORS = {
    "f ‸:: Int -> Int": "f : A -> B",
    "f ‸:: Int\nf x\n  | x = 1": "f : A -> B",
    "f :: Eq a ‸=> a -> a": "one colon",
    "f x = go x\n  where go ‸:: Int -> Int\n        go y = y": "one colon",
    "class Shape a where\n  area ‸:: a -> Float": "one colon",
    "data T where\n  A ‸:: T": "one colon",
    "‸f : Int": "no equation",
    "‸f : Int\ndef f = 1": "with no def",
    "‸x : xs": "write ::",
    "len (x ‸: xs) = 1": "x :: xs",
    "f x = x ‸: xs": "x :: xs",
    "f x ‸: xs": "write ::",
    "f 0 (x ‸: Int) = x": "signature",
    "f x = case x of\n  0 -> 1\n  _ ‸| a -> 2": "match e with",
    "f 0 = 1\n‸f Just x = 2": "same number of patterns",
    "f 0 = 1\n  f n ‸= 2": "at the margin",
    "f x | x > 0 ‸=> 1": "expected: `,` or `=`",
    "f x = a\n  where a = 1\n          b ‸= 2": "line up",
    "1 + x ‸where x = 1": "let x = a in e",
    "‸(1, 2) = p": "binds no name",
    "def f ‸0 = 1": "leave out the def",
    "def f x ‸| x > 0 = 1": "leave out the def",
    "let x = 1‸": "leave out the let",
    "let x = 1\n      y ‸= 2\nin x": "line up",
    "f ‸.(g)": "a space on each side",
    "[1, 2, ‸3..9]": "one item",
    "do\n  x <- a\n   y ‸<- b\n  c": "line up",
    "do\n  a\n  ‸let x = 1": "end with an action",
    "infixl ‸12 <+>": "from 0 to 9",
    "‸infixl 1 ->": "no operator",
    "infixl 5 <+>\na <+> b ‸:: c": "which goes first",
    "data P = P { x : Int‸, y : Int }": "Record {",
    "data P = P Int ‸* Int": "side by side",
    "data P = P ‸!Int": "seq",
    "‸'\\x41B'": "more than one character",
    "interface Shape a ‸where": "class Shape",
    "class ‸Shape where": "a name and a parameter",
    "x ‸:: Int\nx = 1": "does not give a type",
    "def f x :‸= 1": "in place of :=",
    "def f(x‸):": "side by side",
    "def f (x : A) ‸-> A = x": "follows a colon",
    "def ‸in = 1": "keyword",
    "def f x =‸\nx": "Indent",
    "def a = 1\n  ‸def b = 2": "first column",
    "λx y‸": "a parameter, `:` or `.`",
    "λ(x : A) ‸: B. x": "no plain name",
    "fun x ‸=> x": "λx. e",
    "∀ a‸, a": "end with a dot",
    "if a then b‸": "expected: `else`",
    "if a ‸= b then 1 else 2": "write ==",
    "match x with‸": "nomatch",
    "match x with\n  A => 1\n  B ‸=> 2": "starts with |",
    "match a, b with | ‸x => 1": "one pattern for each",
    "import ‸Data.List": "in quotes",
    "1 +‸": "expected: an expression",
    "1\n‸+ 2": "Indent",
    "a < b ‸< c": "do not chain",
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
            assert error.kind in ("syntax", "scope")
            assert 0 <= error.span.start <= error.span.end <= len(error.span.source.text)
            assert "^" in str(error)
    assert parsed > 100
