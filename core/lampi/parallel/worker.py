"""What a Dask worker runs for a task.

Dask cannot stop a thread that is running. So each thread has a child process evaluate its tasks,
and kills it when one is cancelled. That frees the worker even from a foreign function.
"""

from __future__ import annotations

import subprocess
import sys
from contextlib import suppress
from queue import Empty
from typing import Any

import distributed

from lampi.host import threads
from lampi.parallel.channel import Channel
from lampi.parallel.tasks import PAST_HEAD, STARTED, Outcome, Setting

_POLL_SECONDS = 0.05
_POLLS_BEFORE_KILLING = 5  # a new child takes longer to start than a short task does to end
_threads = threads.local()


class _Child:
    def __init__(self) -> None:
        command = [sys.executable, "-P", "-m", "lampi.parallel.evaluator"]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert self.process.stdout is not None and self.process.stdin is not None
        self._sink = self.process.stdin
        self.channel = Channel(self.process.stdout, self._sink, lambda: None)

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()
        with suppress(OSError):
            self._sink.close()


def run_task(setting: Setting, digest: bytes, data: bytes) -> Outcome:
    """Evaluate the term in an object. If the child dies, the exception has Dask try again."""
    child: _Child = getattr(_threads, "child", None) or _Child()
    outcome = None
    try:
        child.channel.send((setting, digest, data))
        outcome = _attend(child, setting)
    finally:
        if outcome is None:
            child.kill()
        _threads.child = child if outcome else _Child()
    return outcome or Outcome()


def _attend(child: _Child, setting: Setting) -> Outcome | None:
    """Serve the child until it has an outcome, or the task is cancelled and goes on regardless."""
    worker: Any = distributed.get_worker()
    key = worker.get_current_task()
    worker.log_event(setting.run, [key, STARTED])
    past_head, patience = False, _POLLS_BEFORE_KILLING
    while patience:
        try:
            message = child.channel.inbox.get(timeout=_POLL_SECONDS)
        except Empty:
            if child.process.poll() is not None:
                raise ChildProcessError("the process that evaluated it died") from None
            if past_head:  # most tasks end as soon as they have a head, and need not say so
                worker.log_event(setting.run, [key, PAST_HEAD])
                past_head = False
            patience -= getattr(worker.state.tasks.get(key), "state", "cancelled") == "cancelled"
            continue
        if isinstance(message, Outcome):
            return message
        if message == PAST_HEAD:
            past_head = True
        else:
            client: Any = distributed.get_client()
            child.channel.send(client.get_metadata([setting.run, message.hex()], default=b""))
    return None
