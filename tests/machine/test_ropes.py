"""Appending text copies nothing long, and nobody but an engine can tell."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import lampi
from lampi.printing import show
from lampi.terms.core import Lit
from lampi.terms.digest import digest
from lampi.terms.rope import Rope, concatenate
from lampi.terms.traverse import same


@given(st.lists(st.tuples(st.integers(0, 30), st.integers(0, 30), st.booleans()), max_size=14))
def test_a_rope_is_its_text_however_it_is_nested_shared_and_read(joins):
    texts = [(text, text) for text in ("", "a", "bc" * 100, "d" * 300)]
    for left, right, read in joins:
        (a, plain_a), (b, plain_b) = texts[left % len(texts)], texts[right % len(texts)]
        texts.append((concatenate(a, b), plain_a + plain_b))
        if read:
            assert Lit(texts[-1][0]).value == texts[-1][1]
    assert all(len(text) == len(plain) and Lit(text).value == plain for text, plain in texts)


def test_no_depth_overflows_pythons_stack():
    piece = text = b"x" * 300
    for _ in range(20_000):
        text = concatenate(piece, concatenate(text, piece))
    assert Lit(text).value == piece * 40_001


def test_hashes_comparison_and_printing_see_plain_text():
    plain, rope = Lit("a" * 300 + "b"), lambda: Lit(Rope("a" * 300, "b"))
    assert digest(rope()) == digest(plain) and same(rope(), plain) and show(rope()) == show(plain)


@pytest.mark.parametrize("fold", ["foldr (λn s. show n ++ s)", "foldl (λs n. s ++ show n)"])
def test_the_machine_reads_a_text_only_when_it_must(fold, monkeypatch):
    readings, flatten = [], Rope.flatten
    monkeypatch.setattr(Rope, "flatten", lambda rope: readings.append(len(rope)) or flatten(rope))
    session = lampi.Session(engine="machine")
    session.define("kind", "String -> String", lambda text: type(text).__name__)
    session.run(f'def text = {fold} "" (range 1 500)')
    assert (session.run("stringLength text")[0].value, readings) == ("1392", [])
    [result] = session.run('(kind text, sliceString 1386 1392 text, text < "2")')
    assert result.value == '("str", "499500", True)'
    assert set(readings) == {1392}
