"""Hints for a name that is not known."""

from __future__ import annotations

from collections.abc import Iterable


def suggestions(name: str, names: Iterable[str]) -> list[str]:
    """A hint that offers the names most like a misspelt one."""
    from difflib import get_close_matches

    names = list(names)
    near = [each for each in names if each.lower() == name.lower()]
    near = near or get_close_matches(name, names, n=2, cutoff=0.7)
    return [f"Did you mean {' or '.join(near)}?"] if near else []
