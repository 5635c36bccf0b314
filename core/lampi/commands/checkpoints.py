"""`lampi run --checkpoint`: run a file on the machine, so that it can go on after being killed."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from lampi.check.scope import Checked
from lampi.commands.cells import run_cell
from lampi.commands.context import Context, State
from lampi.commands.stored import ScopeNames
from lampi.errors import LampiError, Source, Span
from lampi.outputs import Notice, Output
from lampi.store.folder import Folder
from lampi.store.keys import Keys
from lampi.store.rebuild import Builder
from lampi.store.slots import CHECKPOINTS, Slots, seal, unseal
from lampi.terms import reach
from lampi.terms.core import Term

_STEPS = 5_000  # between two looks at the clock
_WORK_PER_SAVE = 5  # a large state is saved less often, so that saving stays a small share


def run_with_checkpoints(context: Context, source: Source, seconds: float) -> Iterator[Output]:
    """The checkpoints stay until the whole file has run, so no finished expression is run again."""
    _refuse_effects(context, source)
    checkpoints = _Checkpoints(Slots(Folder(context.store), CHECKPOINTS), seconds)
    yield from run_cell(replace(context, evaluator=checkpoints.evaluate), source)
    checkpoints.remove()


def _refuse_effects(context: Context, source: Source) -> None:
    found: list[tuple[Checked, Span]] = []
    checking = replace(context, mode="check", state=State(), on_checked=lambda *e: found.append(e))
    with suppress(LampiError):  # the run itself reports it, after the results that come before it
        for _ in run_cell(checking, source):
            pass
    for checked, span in found:
        _refuse_effect(context, checked, span)


def _refuse_effect(context: Context, checked: Checked, span: Span | None) -> None:
    effects = reach.effects(checked.term)
    if effects and context.runs(checked):
        raise LampiError(
            "store",
            f"--checkpoint cannot run a program with effects, such as {effects[0]}: "
            "going on from a checkpoint would repeat those that came after it.",
            span,
            hints=[
                "Let the expression give its result as a value, or run it without --checkpoint."
            ],
        )


class _Checkpoints:
    def __init__(self, slots: Slots, seconds: float) -> None:
        self._slots = slots
        self._seconds = seconds
        self._keys: list[bytes] = []

    def evaluate(self, context: Context, checked: Checked) -> Term:
        _refuse_effect(context, checked, None)
        key = Keys(checked.term).key(checked.term, repr(context.limits))
        if key is None:
            notice = "No checkpoint is made, since the Python code that this calls has changed."
            context.state.remarks.append(Notice(notice))
            return context.finish(context.wind(checked, strategy="need"), checked)
        state = self._resume(context, key)
        machine = context.wind(replace(checked, term=state or checked.term), strategy="need")
        self._keys.append(key)
        due = time.monotonic() + self._seconds
        while not machine.done:
            machine.run(_STEPS)
            if (now := time.monotonic()) > due or machine.done:
                self._slots.write(key, seal(machine.term()))
                later = time.monotonic()
                due = later + max(self._seconds, _WORK_PER_SAVE * (later - now))
        return machine.result()

    def _resume(self, context: Context, key: bytes) -> Term | None:
        if (sealed := self._slots.read(key)) is None:
            return None
        try:
            state = unseal(sealed, Builder(ScopeNames(context.scope)))
        except LampiError as error:
            hint = f"It is a checkpoint. To start afresh, delete {self._slots.location(key)}."
            raise LampiError("store", error.problem, hints=[hint]) from None
        if key not in self._keys:
            context.state.remarks.append(Notice("Resumed from a checkpoint."))
        return state

    def remove(self) -> None:
        for key in self._keys:
            self._slots.remove(key)
