"""The answer to a whole program: from the record, from a brief try here, or from the driver."""

from __future__ import annotations

from hashlib import sha256

from lampi.errors import LampiError
from lampi.parallel.cells import SHARED
from lampi.parallel.driver import Driver, Host
from lampi.parallel.export import written_out
from lampi.parallel.tasks import seal_data
from lampi.terms import reach
from lampi.terms.core import Definition, Term
from lampi.terms.failures import needs_itself


def answer(term: Term, host: Host, *, run_action: bool) -> Term:
    is_pure = not any(map(reach.is_effect, reach.primitives(term)))
    key = _answer_key(term, host, run_action) if is_pure else None
    if (known := host.record.find(key)) is not None:
        return known
    driver = Driver(term, host, run_action)
    if (small := driver.try_here()) is not None:
        return small
    # The driver's bindings have no names, so an error or a function that shows one is made again,
    # unless that would repeat an effect.
    try:
        value = driver.run()
    except LampiError as error:
        if not is_pure or error.problem != needs_itself(SHARED).problem:
            raise
        return driver.finish(term, host.world)
    if not _definitions(value) <= (declared := reach.everything(term)):
        if is_pure:
            return driver.finish(term, host.world)
        return written_out(value, declared, host.limits)
    host.record.add(key, seal_data(value, 0))
    return value


def _answer_key(term: Term, host: Host, run_action: bool) -> bytes | None:
    """A whole answer is recorded as it is printed, so the print limits are part of its key."""
    key = host.record.key(term)
    settings = f"{host.limits.items} {host.limits.size} {run_action}"
    return key and sha256(key + settings.encode()).digest()


def _definitions(term: Term) -> set[Definition]:
    return {each for each in reach.mentions(term) if isinstance(each, Definition)}
