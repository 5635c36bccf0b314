"""Small pieces of sentences, for errors, steps and pictures."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from lampi.errors import Span

NAMELESS = frozenset(["_", "arg"])  # `arg` is what a parameter is called that has only patterns


def listing(words: Sequence[str], conjunction: str = "and") -> str:
    return f" {conjunction} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def excerpt(span: Span, otherwise: str = "This") -> str:
    """The text at a place, if it is short enough to stand in a sentence."""
    return span.text if span.end - span.start <= 30 and "\n" not in span.text else otherwise


def suggestions(name: str, names: Iterable[str]) -> list[str]:
    """A hint that offers the names most like a misspelt one."""
    from difflib import get_close_matches

    names = list(names)
    near = [each for each in names if each.lower() == name.lower()]
    near = near or get_close_matches(name, names, n=2, cutoff=0.7)
    return [f"Did you mean {' or '.join(near)}?"] if near else []
