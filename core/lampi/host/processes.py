"""Run another program to its end, and leave nothing of it behind if the wait is cut short."""

from __future__ import annotations

import os
import select
import selectors
import signal
import subprocess
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass

from lampi.host.browser import require_installation
from lampi.host.interrupts import interrupts_held

_KEPT_ERRORS = 4000  # bytes from the end of standard error, where the cause usually is


@dataclass(frozen=True, slots=True)
class Outcome:
    status: int
    output: bytes
    errors: bytes

    def failure(self) -> str:
        """What became of a program whose status is not 0, as the rest of a sentence."""
        if self.status < 0:
            ending = f"was ended by signal {-self.status} ({signal.strsignal(-self.status)})."
        else:
            ending = f"failed with exit status {self.status}."
        errors = self.errors.decode(errors="replace").strip()
        return f"{ending} Its standard error:\n{errors}" if errors else ending


def run(command: Sequence[str], data: bytes, most: int) -> Outcome:
    """Give `data` to a program. It is ended once it has written more than `most` bytes."""
    require_installation("Running another program")
    if os.name != "posix":  # only there can pipes be waited on
        raise OSError("exec needs a POSIX system, such as Linux or macOS")
    pipe = subprocess.PIPE
    with ExitStack() as cleanup:
        with interrupts_held():
            child = subprocess.Popen(
                command, bufsize=0, stdin=pipe, stdout=pipe, stderr=pipe, start_new_session=True
            )
            cleanup.enter_context(child)
            cleanup.callback(_end, child)
        output, errors = _exchange(child, data, most)
        if len(output) <= most:
            child.wait()
    return Outcome(child.returncode, output, errors)


def _exchange(child: subprocess.Popen[bytes], data: bytes, most: int) -> tuple[bytes, bytes]:
    """`Popen.communicate`, which cannot be told to stop collecting."""
    assert child.stdin and child.stdout and child.stderr
    unsent, output, errors = memoryview(data), bytearray(), bytearray()
    with selectors.DefaultSelector() as pipes:
        pipes.register(child.stdin, selectors.EVENT_WRITE)
        pipes.register(child.stdout, selectors.EVENT_READ, output)
        pipes.register(child.stderr, selectors.EVENT_READ, errors)
        while pipes.get_map() and len(output) <= most:
            for ready, _ in pipes.select():
                if ready.fileobj is child.stdin:
                    if not (unsent := _send(ready.fd, unsent)):
                        pipes.unregister(child.stdin)
                        child.stdin.close()
                elif chunk := os.read(ready.fd, 2**16):
                    ready.data.extend(chunk)
                else:
                    pipes.unregister(ready.fileobj)
            del errors[:-_KEPT_ERRORS]
    return bytes(output), bytes(errors)


def _send(pipe: int, unsent: memoryview) -> memoryview:
    """Write as much as cannot block, and give what is left."""
    try:
        return unsent[os.write(pipe, unsent[: select.PIPE_BUF]) :]
    except BrokenPipeError:  # a program need not read its input
        return unsent[:0]


def _end(child: subprocess.Popen[bytes]) -> None:
    """Kill an unfinished program, its process group, and descendants that left the group."""
    if child.returncode is not None:
        return
    with interrupts_held():
        for target in -child.pid, *_descendants(child.pid):
            with suppress(OSError):
                os.kill(target, signal.SIGKILL)
        child.wait()


def _descendants(pid: int) -> list[int]:
    with suppress(ImportError):
        import psutil

        with suppress(psutil.Error):
            return [each.pid for each in psutil.Process(pid).children(recursive=True)]
    return []
