"""A state about to be drawn: its structure, where the next step is, and what just changed."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from lampi.draw.model.options import DEFAULTS, Options
from lampi.draw.model.structure import Structure
from lampi.machine.machine import Machine
from lampi.machine.stacks import Binder, Stack
from lampi.stepping.frame import Frame
from lampi.stepping.steps import Step
from lampi.stepping.titles import Titles

_ONLY_TURNS = ("need", "share")  # these rules change a binder's status, and no head


class Changes:
    """What a run of steps made or rewrote."""

    def __init__(self, steps: Sequence[Step]) -> None:
        self._stacks = {step.stack for step in steps if step.rule not in _ONLY_TURNS}
        self._binders = {step.binder for step in steps}
        self._first = steps[0] if steps else None

    def made(self, node: Stack | Binder) -> bool:
        if self._first is None:
            return False
        new = self._first.first_stack if isinstance(node, Stack) else self._first.first_binder
        return node.id >= new

    def rewritten(self, stacks: Iterable[Stack]) -> list[Stack]:
        return [stack for stack in stacks if stack.id in self._stacks]

    def __contains__(self, node: Stack | Binder) -> bool:
        touched = self._stacks if isinstance(node, Stack) else self._binders
        return node.id in touched or self.made(node)


@dataclass(frozen=True)
class Scene:
    structure: Structure
    options: Options
    changes: Changes
    focus: Stack  # what pictures centre on
    next: Stack | Binder | None  # the stack that the next step rewrites, or the binder it removes
    waiting: Sequence[Stack]  # for the focus, the nearest first
    titles: Callable[[], Titles] | None = None  # if the state is a frame of a run
    brief: bool = False  # a line of a calculation tells the whole, so less is opened

    @cached_property
    def rewritten(self) -> list[Stack]:
        return self.changes.rewritten(self.structure.size)

    def sentence(self, wording: str) -> str:
        return self.structure.names.sentence(wording)


def scene_at(frame: Frame, options: Options = DEFAULTS) -> Scene:
    scene = scene_of(frame.machine, options, frame.steps)
    brief = frame.pace == "equations" and bool(frame.steps)
    return replace(scene, titles=frame.titles, brief=brief)


def scene_of(machine: Machine, options: Options, steps: Sequence[Step] = ()) -> Scene:
    heap = machine.state.heap
    numbering = heap.numbering
    structure = Structure(machine.root, machine.written, numbering, annotations=options.annotations)
    # Evaluation can go into an argument that is left out. Then the nearest waiter stands for it.
    chain = [] if machine.done else [machine.focus, *reversed(machine.waiting)]
    focus, *waiting = [stack for stack in chain if stack in structure.size] or [machine.root]
    doomed = [*machine.state.cycles[:1], *heap.dead[-1:]]
    place = doomed[-1] if doomed else None if machine.done else focus
    return Scene(structure, options, Changes(steps), focus, place, waiting)
