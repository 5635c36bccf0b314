"""The Python behind course.lampi: verdicts, and measurements of the real machine."""

from __future__ import annotations

from itertools import count
from tempfile import TemporaryDirectory

from lampi import Session
from lampi.commands.stored import save_state
from lampi.machine.stacks import Stack, context, substacks
from lampi.outputs import OpenStepper

CORRECT = "✓ Correct."
NOT_YET = "✗ Not yet."

_tickets = count(1)


def compare(yours: str, wanted: str) -> None:
    print(CORRECT if yours == wanted else f"{NOT_YET}\n   yours: {yours}\n  wanted: {wanted}")


def compare_quietly(yours: str, truth: str) -> None:
    print(CORRECT if yours == truth else f"{NOT_YET} The machine does not agree with {yours}.")


def accept(_proofs: str) -> None:
    """To be called at all, the proofs must have been checked and have run to their end."""
    print(CORRECT)


def shape_of(term: str) -> tuple[int, int, int]:
    root = _wound(term)
    closed = [binder.side is not None for binder in context(root)]
    return closed.count(True), closed.count(False), len(root.pending)


def ends_of(term: str) -> list[str]:
    root = _wound(term)
    ends = {stack: end.name if end else "top" for stack, end in substacks(root)}
    return [ends[binder.side] for binder in context(root) if binder.side is not None]


def rules_of(term: str) -> list[str]:
    machine = Session(typed=False).machine(term)
    return [step.rule for step in iter(machine.step, None) if not step.bookkeeping]


def measure(term: str) -> tuple[str, int]:
    machine = Session().machine(term)
    machine.run()
    return machine.source(), machine.stats.peak_contexts


def hash_of(term: str) -> str:
    with TemporaryDirectory() as store:
        return Session(store=store).run(f"%save {term}")[0].value


def stop_after(steps: int, digest: str) -> str:
    """This is what the stepper's State button does."""
    stepper = _stepper(Session(), f"%load {digest} as job\n%step job")
    stepper.machine.run(steps)
    print(f"After {stepper.machine.stats.steps:,} steps:\n{stepper.machine.source()}")
    return save_state(stepper.context, stepper.machine, stepper.checked)


def next_ticket() -> int:
    return next(_tickets)


def _wound(term: str) -> Stack:
    return _stepper(Session(typed=False), f"%step {term}").machine.root


def _stepper(session: Session, cell: str) -> OpenStepper:
    return next(output for output in session.outputs(cell) if isinstance(output, OpenStepper))
