"""The core on a Python such as a browser's: with no threads, and no compiled libraries."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import lampi

BARE = """
import _thread, signal, sys, threading

def refuse(*_, **__):
    raise RuntimeError("can't start new thread")

threading.Thread.start = _thread.start_new_thread = refuse
sys.modules |= dict.fromkeys(["psutil", "ctypes", "llvmlite", "pygraphviz", "ipykernel"])
sys.getallocatedblocks = lambda: 0
signal.signal(signal.SIGVTALRM, lambda *_: signal.raise_signal(signal.SIGINT))

import lampi

session = lampi.Session(sys.argv[1])
for cell in sys.argv[2:]:
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.3 if "spin" in cell else 0)
    try:
        print(*(result.value for result in session.run(cell)))
    except lampi.LampiError as error:
        print(error.problem)
    except KeyboardInterrupt:
        print("interrupted")
"""
CELLS = {
    "1 + 1": "2",
    "(foldr (+) 0 (range 1 5000), λ(x : Int). x)": "(12502500, λx. x)",
    "def spin (n : Int) : Int = spin (mod (n + 1) 7)\nspin 0": "interrupted",
    'exec ["yes"] ""': 'The output of the program "yes" is longer than the limit of 256 MiB.',
    "%set depth 3000\ndef deep (n : Int) : Int = 1 + deep (n + 1)\ndeep 0": "limit of 3,000 eval",
    "%set stacks 20000\n"
    "def grow (xs : List Int) : Int = match xs with | [] => 0 | _ => grow (1 :: xs)\n"
    "grow [1]": "limit of 20,000 stacks",
    "2 + 2": "4",
}


@pytest.mark.parametrize("engine", ["machine", "compiled"])
def test_results_interrupts_and_limits(engine):
    command = [sys.executable, "-c", BARE, engine, *CELLS]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300)
    assert done.stderr == ""
    for line, expected in zip(done.stdout.splitlines(), CELLS.values(), strict=True):
        assert line == expected or (expected.startswith("limit") and expected in line)


def test_only_host_touches_threads_and_signals():
    package, users = Path(lampi.__file__).parent, set()
    for path in package.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
            names += [node.module] if isinstance(node, ast.ImportFrom) else []
            if {"threading", "_thread", "signal", "psutil", "concurrent.futures"} & {*names}:
                users.add(path.relative_to(package).parts[0])
    assert users == {"host"}
