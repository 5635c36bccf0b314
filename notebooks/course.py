"""The Python behind course.lampi: measurements of the real machine, through the documented API."""

from __future__ import annotations

from itertools import count
from tempfile import TemporaryDirectory

from lampi import Session

_tickets = count(1)


def shape_of(term: str) -> tuple[int, int, int]:
    outline = Session(typed=False).machine(term).outline()
    return len(outline.closed), len(outline.open), len(outline.pending)


def ends_of(term: str) -> list[str]:
    return [end or "top" for _, end in Session(typed=False).machine(term).outline().closed]


def rules_of(term: str) -> list[str]:
    machine = Session(typed=False).machine(term)
    return [step.rule for step in iter(machine.step, None) if not step.bookkeeping]


def primitives_of(strategy: str, term: str) -> int:
    return rules_of(f"%strategy {strategy}\n{term}").count("primitive")


def peak_of(term: str) -> int:
    machine = Session().machine(term)
    machine.run()
    return machine.stats.peak_stacks


def hash_of(term: str) -> str:
    with TemporaryDirectory() as store:
        return Session(store=store).run(f"%save {term}")[0].value


def stop_after(steps: int, digest: str) -> str:
    machine = Session().machine(f"%load {digest} as job\njob")
    for _ in range(steps):
        machine.step()
    print(f"After {machine.stats.steps:,} steps:\n{machine.source()}")
    return machine.save()


def next_ticket() -> int:
    return next(_tickets)
