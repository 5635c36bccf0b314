"""Where contexts and stacks are made and counted, and where dead binders wait to be collected."""

from __future__ import annotations

from dataclasses import dataclass

from lampi.machine.mentions import Numbering
from lampi.machine.stacks import (
    Application,
    Binder,
    Mark,
    Node,
    Origin,
    Stack,
    bare_variable,
    insert,
)


@dataclass(frozen=True, slots=True)
class Stats:
    """`contexts` and `stacks` count every allocation; the peaks are their high-water marks."""

    steps: int
    contexts: int
    stacks: int
    peak_contexts: int
    peak_stacks: int
    live_contexts: int
    live_stacks: int


class Heap:
    """The count of each kind so far is also the `id` of the newest, so replays give equal ids."""

    def __init__(self) -> None:
        self.contexts = self.freed_contexts = self.peak_contexts = 0
        self.stacks = self.freed_stacks = self.peak_stacks = 0
        self.paired: list[Binder] = []  # given a right-hand side by the present step
        self.dead: list[Binder] = []  # closed, and with no references
        self.suspects: dict[Binder, None] = {}  # recursive, and perhaps referred to by a cycle only
        self.numbering: Numbering | None = None  # for a run that is watched; clones share it

    def new_stack(self, origin: Origin | None) -> Stack:
        self.stacks += 1
        return Stack(self.stacks, origin)

    def new_binder(self, name: str, mark: Mark, implicit: bool) -> Binder:
        self.contexts += 1
        binder = Binder(self.contexts, name, mark, implicit)
        if self.numbering:
            self.numbering.add(binder)
        return binder

    def pair(self, binder: Binder, application: Application) -> None:
        """Close `binder` with an argument. This is all there is to β."""
        binder.side = application.argument
        binder.opener = application
        application.binder = binder
        self.paired.append(binder)

    def let(self, name: str, side: Stack, before: Node, implicit: bool = False) -> Binder:
        """Put `let name = side` into a spine."""
        application = Application(side, implicit)
        binder = self.new_binder(name, "let", implicit)
        insert(application, before)
        insert(binder, before)
        self.pair(binder, application)
        return binder

    def release(self, binder: Binder) -> None:
        """Take one reference from `binder`."""
        binder.refs -= 1
        if not binder.refs:
            if binder.side is not None:
                self.dead.append(binder)
        elif binder.group is not None:
            self.suspects[binder] = None

    def review_pairs(self) -> None:
        """Follows every step that closes a binder. The unused are dead from the start. An alias of
        an alias is made to point past it, or a loop that passes an argument on would grow."""
        for binder in self.paired:
            if (side := binder.side) is None:
                continue
            if not binder.refs:
                self.dead.append(binder)
            elif (near := bare_variable(side)) and near.side and (far := bare_variable(near.side)):
                side.head = far
                far.refs += 1
                self.release(near)
        self.paired.clear()

    def note_peaks(self) -> None:
        if (live := self.contexts - self.freed_contexts) > self.peak_contexts:
            self.peak_contexts = live
        if (live := self.stacks - self.freed_stacks) > self.peak_stacks:
            self.peak_stacks = live

    def stats(self, steps: int) -> Stats:
        return Stats(
            steps,
            self.contexts,
            self.stacks,
            self.peak_contexts,
            self.peak_stacks,
            self.contexts - self.freed_contexts,
            self.stacks - self.freed_stacks,
        )
