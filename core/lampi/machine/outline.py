"""Ours: a stack's binders and end pointers as plain data, for the Python API."""

from __future__ import annotations

from dataclasses import dataclass

from lampi.machine.stacks import Stack, context, substacks


@dataclass(frozen=True, slots=True)
class Outline:
    """Binders are names, the outermost first. An end is a binder's name, or None for the top."""

    closed: list[tuple[str, str | None]]  # each with the end of its right-hand side
    open: list[str]
    pending: list[str | None]  # the end of each, the head's first argument first


def outline(stack: Stack) -> Outline:
    ends = {part: end.name if end else None for part, end in substacks(stack)}
    return Outline(
        [(binder.name, ends[binder.side]) for binder in context(stack) if binder.side],
        [binder.name for binder in stack.open],
        [ends[application.argument] for application in reversed(stack.pending)],
    )
