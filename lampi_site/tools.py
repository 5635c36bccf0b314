"""Runs the programs that a build needs."""

from __future__ import annotations

import shutil
import subprocess
import sys
from pathlib import Path

from lampi.errors import LampiError

_LINES_SHOWN = 12


def run(doing: str, program: str, *arguments: object, folder: Path) -> None:
    """Say what is being done. The program's own words are shown only if it fails."""
    print(f"{doing}…", file=sys.stderr, flush=True)
    command = [shutil.which(program) or program, *map(str, arguments)]  # npm.cmd, on Windows
    done = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    if done.returncode:
        lines = done.stdout.decode(errors="replace").strip().splitlines()[-_LINES_SHOWN:]
        raise LampiError("runtime", "\n".join([f"{doing} failed:", *lines]))
