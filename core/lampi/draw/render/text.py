"""A picture as plain text: each stack in a bracket, with those it owns nested inside."""

from __future__ import annotations

from lampi.draw.model.labels import visible
from lampi.draw.model.picture import FOLDED, WAITING, Box, Picture, Row, Stub


def text_of(picture: Picture) -> str:
    drawn: dict[str, list[str]] = {}
    for node in reversed(picture.nodes.values()):
        drawn[node.id] = _stub(node, drawn) if isinstance(node, Stub) else _box(node, drawn)
    return visible("\n".join(drawn[next(iter(picture.nodes))]))


def _stub(stub: Stub, drawn: dict[str, list[str]]) -> list[str]:
    return [
        f"{FOLDED} {stub.note}: {' / '.join(stub.lines)}",
        *(f"  {line}" for owned in stub.inner for line in drawn[owned]),
    ]


def _box(box: Box, drawn: dict[str, list[str]]) -> list[str]:
    lines = [f"┌ {box.end}{'  (waiting)' if box.state == WAITING else ''}"]
    for row in box.rows:
        lines.append(f"│{'*' if row.changed else ' '}{row_text(row)}")
        lines += [f"│     {line}" for line in drawn.get(row.owns or "", ())]
    return [*lines, "└"]


def row_text(row: Row) -> str:
    if row.mark == "folded":
        return f"{FOLDED} {row.text}"
    parts = [
        f"  {row.keyword}" if row.continues else row.keyword,
        row.text,
        "=" if row.is_closed else "",
        row.atom or "",
        f" ({row.note})" if row.note else "",
        " ◀ next" if row.mark == "next" else "",
    ]
    return " ".join(filter(None, parts))
