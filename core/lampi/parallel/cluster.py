"""A connection to a Dask cluster, and the tasks that one evaluation has on it."""

from __future__ import annotations

import atexit
import logging
import re
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from queue import SimpleQueue
from typing import Any

from lampi.errors import LampiError
from lampi.host.threads import start_thread
from lampi.parallel.tasks import Outcome, Setting
from lampi.store.encoding import encode
from lampi.terms.core import Term
from lampi.terms.digest import form

_ADDRESS = re.compile(r"(?:tcp://|tls://)?([\w.-]+|\[[0-9a-fA-F:]+\]):(\d{1,5})")
_LAST_PORT = 65535
_CONNECT_SECONDS = 5
_STOP_SECONDS = 10
_RETRIES = 2

Message = tuple[str, str | Outcome]  # a task's key, and its news


class Cluster:
    """The cluster at an address. With none, a local one, which starts when it is first needed."""

    def __init__(self, address: str | None = None) -> None:
        self.address = address
        self._client: Any = None
        self._process: subprocess.Popen[str] | None = None
        self._report = ""  # the local cluster's address, or why it has none

    @property
    def is_connected(self) -> bool:
        return self._client is not None and self._client.status == "running"

    def client(self) -> Any:
        """An interrupt leaves a local cluster to finish starting, and the next call takes it up."""
        if self._client is not None and not self.is_connected:
            self.close()
        if self._client is None:
            try:
                self._client = _connect(self.address or self._local_address())
            except LampiError:
                self.close()
                raise
            atexit.register(self.close)  # after Dask's own handlers, so that it runs before them
        return self._client

    def threads(self) -> dict[str, int]:
        """How many tasks each worker runs at a time, by its address."""
        with self.talking():
            return dict(self.client().nthreads())

    def size(self) -> int:
        """How many tasks run at a time. Asking does not start a local cluster."""
        if self.address is None and not self.is_connected:
            return _cores()
        return sum(self.threads().values())

    def close(self) -> None:
        atexit.unregister(self.close)
        client, process, self._client, self._process = self._client, self._process, None, None
        if client is not None:
            with suppress(OSError):
                client.close(timeout=_STOP_SECONDS)
        if process is not None:
            try:
                process.communicate(timeout=_STOP_SECONDS)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()

    @contextmanager
    def talking(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.close()
            raise LampiError(
                "runtime", f"The connection to the cluster was lost: {error}"
            ) from None

    def _local_address(self) -> str:
        if self._process is None:
            # In a session of its own, it does not get the interrupts that are meant for lampi.
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "lampi.parallel.local_cluster", str(_cores())],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                text=True,
                start_new_session=True,
            )
            self._report = ""
        assert self._process.stdout is not None
        _distributed()  # this import takes about as long as the cluster's own
        self._report = self._report or self._process.stdout.readline().strip()
        if not _ADDRESS.fullmatch(self._report):
            raise LampiError("runtime", f"A local cluster could not be started. {self._report}")
        return self._report


def _cores() -> int:
    from dask.system import CPU_COUNT

    return int(CPU_COUNT)


def _distributed() -> Any:
    import distributed

    return distributed


def _connect(address: str) -> Any:
    """Dask's configuration supplies the certificates for a `tls://` address."""
    if not (parts := _ADDRESS.fullmatch(address)) or int(parts[2]) > _LAST_PORT:
        expected = "tcp://HOST:PORT or tls://HOST:PORT"
        raise LampiError("syntax", f"{address} is not a scheduler's address.", expected=expected)
    try:  # Dask would go on trying a port that refuses, until its time was up
        socket.create_connection((parts[1].strip("[]"), int(parts[2])), _CONNECT_SECONDS).close()
    except (OSError, UnicodeError) as error:
        raise _unreachable(address, error) from None
    client_class = _distributed().Client
    for logger in "distributed", "distributed.client":  # they log tracebacks for what we report
        logging.getLogger(logger).setLevel(logging.CRITICAL)
    # A client that has failed to start must be closed too, or it hangs when Python exits.
    client = client_class.__new__(client_class)
    try:
        client.__init__(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:  # Dask has no one class for a bad host, port or certificate
        with suppress(Exception):
            client.close(timeout=_STOP_SECONDS)
        raise _unreachable(address, error.__cause__ or error) from None
    return client


def _unreachable(address: str, error: BaseException) -> LampiError:
    reason = getattr(error, "strerror", None) or str(error).partition("\n")[0].rpartition(">: ")[2]
    problem = f"No Dask scheduler could be reached at {address}: {reason or 'no answer'}"
    return LampiError("runtime", problem)


class Batch:
    """The tasks of one evaluation. Their objects lie on the scheduler, where workers fetch them."""

    def __init__(self, cluster: Cluster, setting: Setting) -> None:
        self.messages: SimpleQueue[Message] = SimpleQueue()
        self._cluster = cluster
        self._setting = setting
        self._futures: dict[str, Any] = {}
        self._published: set[bytes] = set()
        self._numbers = count()
        self._client: Any = None  # a local cluster starts only when a task is sent

    def send(self, term: Term, urgent: bool) -> str:
        """Submit a task, and return the key under which its news will come."""
        from lampi.parallel.worker import run_task

        task, number = form(term), next(self._numbers)
        key, priority = f"{self._setting.run}-{number}", 1 if urgent else -number
        with self._cluster.talking():
            if self._client is None:
                self._client = self._cluster.client()
                self._client.subscribe_topic(self._setting.run, self._on_event)
            if not self._cluster.is_connected:
                raise ConnectionError("its scheduler has stopped")
            # The task's own object goes with it. It names its context by hash.
            *context, own = encode(task, self._published)
            for digest, data in context:
                self._client.set_metadata([self._setting.run, digest.hex()], data)
                self._published.add(digest)
            self._futures[key] = self._client.submit(
                run_task, self._setting, *own, key=key, priority=priority, retries=_RETRIES
            )
        self._client.loop.add_callback(self._watch, self._futures[key])
        return key

    def is_done(self, key: str) -> bool:
        return bool(self._futures[key].done())

    def drop(self, key: str) -> None:
        """Forget a task. Dask cancels one that nobody waits for."""
        self._futures.pop(key).release()

    def close(self) -> None:
        """Cancel every task. It does not wait for the scheduler, as an interrupt may be why."""
        for key in list(self._futures):
            self.drop(key)
        if self._client is not None:
            start_thread(self._withdraw)

    def _withdraw(self) -> None:
        with suppress(Exception):  # a cluster that has gone holds nothing
            self._client.unsubscribe_topic(self._setting.run)
            self._client.set_metadata([self._setting.run], None)

    def _on_event(self, event: tuple[float, list[str]]) -> None:
        key, news = event[1]
        self.messages.put((key, news))

    async def _watch(self, future: Any) -> None:
        """Dask's own callbacks use a pool of threads, which fails aloud once Python is exiting."""
        try:
            outcome = await future
        except BaseException as error:  # a cancellation too: the task can be done elsewhere
            outcome = Outcome(trouble=str(error).partition("\n")[0] or repr(error))
        self.messages.put((future.key, outcome))
