"""The process in which a worker's tasks are evaluated, one at a time.

It is sent a `Setting` and an object. It answers with the hash of each other object that it lacks,
with `PAST_HEAD`, and last with an `Outcome`. It ends when its worker does, whatever it is doing.
"""

from __future__ import annotations

import os
from collections.abc import Iterable
from contextlib import suppress

from lampi.errors import LampiError
from lampi.parallel.channel import Channel
from lampi.parallel.tasks import NEED, PAST_HEAD, Outcome, Setting, perform
from lampi.primitives import foreign
from lampi.primitives.modules import Code
from lampi.store.encoding import decode
from lampi.store.keys import lampi_version
from lampi.store.rebuild import Builder
from lampi.terms.core import HOLE, Prim, Term
from lampi.terms.digest import Declared, Form


class WorkerNames:
    """A worker has no names of its own. It imports the foreign functions that a task calls."""

    def __init__(self, code: dict[str, Code]) -> None:
        self._code = code

    def declarations(self, name: str) -> Iterable[Declared]:
        return ()

    def primitive(self, name: str, target: str, type: Term | None) -> Prim:
        """The user has declared it in the session that sent the task."""
        if target == NEED.primitive.foreign:
            return NEED
        module = target.partition(":")[0].partition(".")[0]
        code = self._code.get(module)  # there is none if only a type mentions it
        value = foreign.declare(
            name, type or HOLE, target, lambda t: t, code.path if code else None
        )
        assert isinstance(value, Prim) and isinstance(value.primitive, foreign.Foreign)
        if code and ((own := value.primitive.code) is None or own.version != code.version):
            raise LampiError("runtime", f"It has another version of the module {module}.")
        return value


class _Run:
    """Keeps the definitions of one evaluation, so that each is fetched and compiled once."""

    def __init__(self, setting: Setting, channel: Channel) -> None:
        self.setting = setting
        self._channel = channel
        self._forms: dict[bytes, Form] = {}
        self._builder = Builder(WorkerNames(setting.code))
        with suppress(OSError):
            os.chdir(setting.directory)

    def perform(self, digest: bytes, data: bytes) -> Outcome:
        def fetch(name: bytes) -> bytes:
            return data if name == digest else self._ask(name)

        if self.setting.version != lampi_version():
            return Outcome(trouble="It has another version of lampi.")
        try:
            term = self._builder.term(decode(digest, fetch, self._forms))
        except LampiError as error:
            return Outcome(trouble=error.problem)
        assert term is not None
        return perform(term, self.setting.limits, lambda: self._channel.send(PAST_HEAD))

    def _ask(self, digest: bytes) -> bytes:
        self._channel.send(digest)
        data: bytes = self._channel.inbox.get()
        return data


def main() -> None:
    source, sink = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # A foreign function must not read or write the channel.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    channel = Channel(source, sink, lambda: os._exit(0))
    run = None
    while True:
        setting, digest, data = channel.inbox.get()
        if run is None or run.setting != setting:
            run = _Run(setting, channel)
        channel.send(run.perform(digest, data))


if __name__ == "__main__":
    main()
