"""Break a long line where a lecturer would: between its largest parts, and into no more rows."""

from __future__ import annotations

import re
from collections.abc import Iterator

_SPACES = re.compile(r'"(?:[^"\\]|\\.)*"|(?P<opens>[(\[{])|(?P<closes>[)\]}])|(?P<space> +)')
# What a break costs before or after each of these. One level of brackets adds 4.
_COSTS = {
    re.compile(r" +(?:-- |since )"): -100,  # what follows is no part of the term
    re.compile(r" (?:in|then|else) |(?<=;) "): -9,
    re.compile(r"(?<=,) "): -1,
    re.compile(r" [-+*/:<>=&|]+ "): 0,
    re.compile(r" [(\[]"): 3,
    re.compile(r" "): 5,
}
_CHOICE = 4  # a line of more rows than this is only filled


def rows_of(text: str, columns: int) -> Iterator[tuple[int, int]]:
    """Where each row starts and ends."""
    for line in re.finditer(r".+|(?<=\n)(?=\n)", text):
        start, stop = line.span()
        rows = list(_filled(text, start, stop, columns)) or [(start, stop)]
        costs = _costs(text, start, stop) if 1 < len(rows) <= _CHOICE else {}
        while costs and len(rows) > 1:
            (start, end), left = rows[0], len(rows) - 1
            options = [
                (cost, -space, rest)
                for (space, after), cost in costs.items()
                if start + (columns // 4 if cost >= 0 else 1) <= space <= end
                and len(rest := list(_filled(text, after, stop, columns))) <= left
            ]
            _, space, rows = min(options, default=(0, -end, rows[1:]))
            yield start, -space
        yield from rows


def _filled(text: str, start: int, stop: int, columns: int) -> Iterator[tuple[int, int]]:
    """Each row as full as it can be."""
    row = re.compile(rf"(.{{1,{columns}}})(?: +|$)|(.{{{columns}}})")
    return (each.span(each.lastindex or 0) for each in row.finditer(text, start, stop))


def _costs(text: str, start: int, stop: int) -> dict[tuple[int, int], int]:
    """Of a break at each run of spaces. It costs more within more brackets."""
    costs, depth = {}, 0
    for found in _SPACES.finditer(text, start, stop):
        depth += bool(found["opens"]) - bool(found["closes"])
        if found["space"]:
            cost = next(cost for kind, cost in _COSTS.items() if kind.match(text, found.start()))
            costs[found.span()] = cost + 4 * depth
    return costs
