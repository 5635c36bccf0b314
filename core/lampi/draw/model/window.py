"""Choose the part of a state that is shown in full: what lies near the focus, within a budget."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import islice
from typing import TypeVar

from lampi.draw.model.scene import Scene
from lampi.machine.stacks import Binder, Dtor, Stack

_ROWS_UNFOLDED = 10  # by one click
_STACKS_UNFOLDED = 3
_UNFOLDED = -2.0  # the distance of a stack that the reader asked for; below 0, there is always room

_Row = TypeVar("_Row", Binder, Stack)


@dataclass(frozen=True, slots=True)
class Budget:
    stacks: int  # not counting bare ones
    depth: int  # of stacks within stacks
    column: int  # stacks at one depth
    binders: int  # in one context
    arguments: int  # of one head
    quote: int = 26  # characters of a folded stack's source
    compact: bool = True  # whether evaluated data is folded, however much room there is


def stack_id(stack: Stack) -> str:
    return f"s{stack.id}"


def row_id(node: Binder | Stack) -> str:
    """Of a binder, or of the pending application of a stack."""
    return f"{'b' if isinstance(node, Binder) else 'a'}{node.id}"


class Window:
    """`stacks` are shown, each with those of its binders and arguments that are in `rows`.

    First come the seeds, which must be seen. The rest of the budget goes to what those own, the
    nearest first. With a `top` other than the root, that is the only seed.
    """

    def __init__(
        self, scene: Scene, budget: Budget, top: Stack, unfolded: frozenset[str] = frozenset()
    ) -> None:
        self.stacks: dict[Stack, int] = {}  # each with its depth, to which a gap adds nothing
        self.rows: set[Binder | Stack] = set()
        self.gaps: dict[Stack, Stack] = {}  # a shown stack, and the outermost hidden owner above it
        self._scene, self._structure = scene, scene.structure
        self.budget, self._unfolded = budget, unfolded
        self._offers: list[tuple[float, int, Stack, int]] = []
        self._wanted: set[Binder | Stack] = set()  # rows, or stacks whose rows, must be shown
        self._columns: Counter[int] = Counter()
        self._asked = 0  # how many of the unfolded stacks exist
        seeds = {top: 2.0} | (self._seeds() if top is scene.structure.root else {})
        self._plant(seeds, top)
        self._grow()

    def _seeds(self) -> dict[Stack, float]:
        """Each with its distance."""
        scene, structure = self._scene, self._structure
        owners = list(structure.ancestors(scene.focus))
        # A finished result is read from its start, wherever the last step was.
        changed = scene.changes.rewritten(structure.size)[:1] if scene.next else []
        nearby = [*changed, *scene.waiting[:1]]
        aside = [stack for stack in nearby if stack not in owners and not structure.is_data(stack)]
        # The root and the focus take a column each, and only what is to spare goes to the others.
        spare = self.budget.depth - 2
        aside = aside[: min(spare, self.budget.column - 1)]
        shown = owners[: spare + structure.is_bare(scene.focus)]
        seeds = dict.fromkeys(aside + shown, 1.0) | {scene.focus: 0}
        for binder in (scene.focus.head, scene.next):  # what the next step is about
            if isinstance(binder, Binder) and binder in structure.home:
                self._wanted.add(binder)
                if spare > 1 or structure.home[binder] not in owners:
                    seeds.setdefault(structure.home[binder], 1)
        if self._unfolded:
            asked = [stack for stack in structure.size if stack_id(stack) in self._unfolded]
            seeds |= dict.fromkeys(asked, _UNFOLDED)
            self._asked = len(asked)
        # A bare stack is drawn in its owner's row.
        for stack in filter(structure.is_bare, list(seeds)):
            if stack in structure.owner:
                self._wanted.add(stack)
                seeds.setdefault(structure.owner[stack], seeds.pop(stack))
        return seeds

    def _plant(self, seeds: dict[Stack, float], top: Stack) -> None:
        """Show the seeds from the outside in, each joined to those before by a path or a gap."""
        self._wanted.update(seeds)
        paths = {seed: self._path(seed, seeds) for seed in seeds if seed is not top}
        for path in paths.values():
            self._wanted.update(path)
        self._show(top, 0, seeds[top])
        for seed in sorted(paths, key=self._structure.size.__getitem__, reverse=True):
            outermost, *rest = path = self._path(seed, self.stacks)
            depth = self.stacks[self._structure.owner[outermost]] + 1
            within = (self._path(each, {seed, top}) for each in paths if each is not seed)
            more = max([0, *(len(way) for way in within if self._structure.owner[way[0]] is seed)])
            too_deep = seeds[seed] >= 0 and depth + len(path) + more > self.budget.depth
            if rest and (too_deep or outermost in self.gaps.values()):
                self.gaps[seed], path = outermost, [seed]
            for further, stack in enumerate(path):
                self._show(stack, depth + further, seeds.get(stack, 2))

    def _path(self, stack: Stack, known: Container[Stack]) -> list[Stack]:
        """From just inside the nearest known owner, down to `stack`."""
        path = [stack]
        while (owner := self._structure.owner[path[-1]]) not in known:
            path.append(owner)
        return path[::-1]

    def _grow(self) -> None:
        room = self.budget.stacks + _STACKS_UNFOLDED * self._asked
        hidden = set(self.gaps.values())
        while self._offers and len(self.stacks) < room:
            distance, _, stack, depth = heappop(self._offers)
            fits = depth < self.budget.depth and self._columns[depth] < self.budget.column
            if (fits or distance < 0) and stack not in self.stacks and stack not in hidden:
                self._show(stack, depth, distance)

    def _show(self, stack: Stack, depth: int, distance: float) -> None:
        self.stacks[stack] = depth
        self._columns[depth] += 1
        arguments = self._structure.arguments(stack)
        parts = self._choose(arguments, arguments, self.budget.arguments)
        if isinstance(stack.head, Dtor):
            parts = [stack.head.scrutinee, *stack.head.arms, *parts]
        for part in parts:
            self._offer(part, depth + 1, distance + 1)
        binders = self._structure.binders(stack)
        # Open binders and top-level names first, then those nearest to the head.
        preferred = sorted(binders, key=lambda each: each.side is None or bool(each.definition))
        preferred.reverse()
        for place, binder in enumerate(self._choose(binders, preferred, self.budget.binders)):
            further = distance + 1.5 + place / 8
            for owned in (binder.annotation, binder.side):
                if isinstance(owned, Stack):
                    self._offer(owned, depth + 1, 0.5 if binder in self._wanted else further)

    def _choose(self, rows: list[_Row], preferred: list[_Row], room: int) -> list[_Row]:
        """Those of `rows` that are shown, in the order of `preferred`."""
        if len(rows) > room + 1:
            chosen = set(filter(self._is_wanted, rows))
            others = (row for row in preferred if row not in chosen)
            chosen |= set(islice(others, max(room - len(chosen), 1)))
            for place, row in enumerate(rows if self._unfolded else ()):
                if row_id(row) in self._unfolded:
                    chosen.update(rows[place : place + _ROWS_UNFOLDED])
            preferred = [row for row in preferred if row in chosen]
        self.rows.update(preferred)
        return preferred

    def _is_wanted(self, row: Binder | Stack) -> bool:
        parts = (row, row.side, row.annotation) if isinstance(row, Binder) else (row,)
        return not self._wanted.isdisjoint(parts)

    def _offer(self, stack: Stack, depth: int, distance: float) -> None:
        compact = self.budget.compact and self._structure.is_data(stack)
        if not (compact or self._structure.is_bare(stack)):
            heappush(self._offers, (distance, stack.id, stack, depth))
