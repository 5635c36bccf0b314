import subprocess
import sys
import time

import pytest

from lampi import LampiError


def value(session, text):
    return session.run(text)[-1].value


def failure(session, text):
    with pytest.raises(LampiError) as caught:
        session.run(text)
    return caught.value


def lampi(*arguments):
    return [sys.executable, "-m", "lampi", *map(str, arguments)]


def run_elsewhere(text, *flags):
    """Run a program in a new process."""
    command = lampi("run", *flags, "-")
    return subprocess.run(command, input=text, capture_output=True, text=True, timeout=120)


def wait_until(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return found


def files(folder):
    return sorted(path for path in folder.rglob("*") if path.is_file())


def object_file(store, digest):
    return store / "objects" / digest[:2] / digest[2:]
