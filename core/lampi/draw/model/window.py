"""A window: the part of a state that is shown in full."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile

from lampi.draw.model.structure import Structure
from lampi.machine.stacks import Binder, Stack

Entry = Binder | Stack
"""A row of a stack's spine: a binder, or the pending application of that argument."""


def stack_id(stack: Stack) -> str:
    return f"s{stack.id}"


def row_id(entry: Entry) -> str:
    return f"{'b' if isinstance(entry, Binder) else 'a'}{entry.id}"


@dataclass(frozen=True)
class Window:
    """`stacks` are shown, each with those of its entries that are in `rows`."""

    structure: Structure
    stacks: frozenset[Stack]
    chosen: frozenset[Entry] = frozenset()
    quote: int = 14  # characters of a folded stack's source

    def including(self, stacks: Iterable[Stack], entries: Iterable[Entry]) -> Window:
        return replace(self, stacks=self.stacks.union(stacks), chosen=self.chosen.union(entries))

    @cached_property
    def gaps(self) -> dict[Stack, list[Stack]]:
        """For each shown stack whose owner is hidden, the hidden owners, from the outermost in."""
        gaps, structure = {}, self.structure
        _, *inner = sorted(self.stacks, key=lambda each: (-structure.size[each], each.id))
        for stack in inner:
            owners = structure.ancestors(stack)
            if hidden := list(takewhile(lambda each: each not in self.stacks, owners)):
                gaps[stack] = hidden[::-1]
        return gaps

    @cached_property
    def rows(self) -> frozenset[Entry]:
        """Those that were chosen, and those that lead to a shown stack."""
        ways = [*self.stacks, *(hidden[0] for hidden in self.gaps.values())]
        return self.chosen.union(map(self.structure.entry, ways))
