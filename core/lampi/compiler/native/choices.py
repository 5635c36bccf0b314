"""The tests that a `Branch` can make of a value. Each goes to its first label if it passes."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from lampi.compiler.ir import AnyScalar
from lampi.compiler.native import layout
from lampi.compiler.native.emit import Function
from lampi.compiler.native.layout import DATA, FUNCTION, TAG, THUNK, WORD
from lampi.compiler.native.llvm.writer import Word

Labels = Sequence[str]
Choice = Callable[[Function, Labels, Word], None]


def is_value(out: Function, labels: Labels, word: Word) -> None:
    out.branch(out.has_bits(word, TAG, THUNK), labels[1], labels[0])


def has_value(out: Function, labels: Labels, thunk: Word) -> Word:
    is_value(out, labels, value := out.load(thunk, WORD))
    return value


def is_function(out: Function, labels: Labels, word: Word) -> None:
    out.branch(out.has_bits(word, TAG, FUNCTION), labels[0], labels[1])


def _is_int(out: Function, labels: Labels, word: Word) -> None:
    _is_small_or(out, labels, word, layout.BIG, layout.BIG)


def is_scalar(out: Function, labels: Labels, word: Word) -> None:
    _is_small_or(out, labels, word, layout.FLOAT, layout.TEXT)


def _is_small_or(out: Function, labels: Labels, word: Word, first: int, last: int) -> None:
    """The two ways to pass meet in a block of their own, for a branch has one edge to each arm."""
    passed, other = out.label(), out.label()
    out.branch(out.has_bits(word, 1, 1), passed, other, likely=True)
    out.start(other)
    out.branch(
        out.compare("ule", out.plus(out.header(word), -first), last - first), passed, labels[1]
    )
    out.start(passed)
    out.goto(labels[0])


def _is_float(out: Function, labels: Labels, word: Word) -> None:
    out.branch(out.compare("eq", out.header(word), layout.FLOAT), labels[0], labels[1], likely=True)


def _is_bool(out: Function, labels: Labels, word: Word) -> None:
    tests = [out.compare("eq", word, each) for each in (layout.TRUE, layout.FALSE)]
    out.branch(out.value(f"or i1 {tests[0]}, {tests[1]}"), labels[0], labels[1], likely=True)


KINDS: dict[type, Choice] = {
    int: _is_int,
    float: _is_float,
    bool: _is_bool,
    AnyScalar: is_scalar,
}


def has_header(headers: Sequence[int]) -> Choice:
    """Chooses the label of that header, or else the last."""

    def choose(out: Function, labels: Labels, word: Word) -> None:
        cases = dict(zip(headers, labels, strict=False))
        bare = {header: label for header, label in cases.items() if layout.size_of(header) == 1}
        boxed = {header: label for header, label in cases.items() if header not in bare}
        other = labels[-1]
        if boxed:
            is_data, other = out.label(), out.label() if bare else other
            out.branch(out.has_bits(word, TAG, DATA), is_data, other, likely=not bare)
            out.start(is_data)
            out.switch(out.load(word, -DATA), boxed, labels[-1])
            if not bare:
                return
            out.start(other)
        out.switch(word, bare, labels[-1])

    return choose
