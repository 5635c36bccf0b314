"""Measure evaluation on two Dask workers against plain evaluation, and the cost of a task."""

from __future__ import annotations

import subprocess
import sys
import tempfile
import time

import psutil

from lampi import Session

WORKERS, TASKS, SHORT_TASKS = 2, 12, 300
TASK_SECONDS = 1.0
SAMPLE = 10_000_000  # items, from whose time the tasks are sized

DEFINITIONS = """
def stir (size seed : Int) : Int =
  foldl (λa x. mod (a * 31 + length (take 3 (range x (x + 5)))) 1000003) seed (range 1 size)
def fib (n : Int) : Int = if n < 2 then n else fib (n - 1) + fib (n - 2)
"""


def timed(session: Session, text: str) -> tuple[str, float]:
    started = time.perf_counter()
    [result] = session.run(text)
    return result.value, time.perf_counter() - started


def on_cluster(session: Session, expression: str, expected: str) -> float:
    found, seconds = timed(session, f"%parallel {expression}")
    if found != expected:
        sys.exit(f"{expression} gave {found} on the cluster, and {expected} without it")
    return seconds


def compare(session: Session, expression: str) -> tuple[float, float]:
    """The seconds that an expression takes plainly, and on the cluster."""
    expected, plain = timed(session, expression)
    return plain, on_cluster(session, expression, expected)


def bag(size: int, first: int, count: int) -> str:
    return f"sum (parMap (stir {size}) (range {first} {first + count - 1}))"


def row(work: str, plain: float, parallel: float) -> None:
    print(f"| {work} | {plain:.2f} s | {parallel:.3f} s | {plain / parallel:.2f} |")


def measure(session: Session, scheduler: psutil.Process) -> None:
    timed(session, f"%parallel {bag(SAMPLE, 1, 4)}")  # the workers start, and load LLVM
    session.run(f"stir {SAMPLE} 0")  # compiles it
    started = time.process_time()
    session.run(f"stir {SAMPLE} 1")
    per_item = (time.process_time() - started) / SAMPLE
    size = round(TASK_SECONDS / per_item)
    print("| work | plain | on the cluster | speed-up |\n| --- | --- | --- | --- |")
    expected, plain = timed(session, bag(size, 1, TASKS))
    first = on_cluster(session, bag(size, 1, TASKS), expected)
    row(f"{TASKS} equal tasks", plain, first)
    again = on_cluster(session, bag(size, 1, TASKS), expected)
    row("the same again", plain, again)
    row("one task changed", *compare(session, bag(size, 2, TASKS)))
    row("`fib 42`, split automatically", *compare(session, "fib 42"))
    short = bag(round(0.03 / per_item), 1, SHORT_TASKS)
    expected, plain = timed(session, short)
    parts = {"client": [psutil.Process()], "scheduler": [scheduler], "worker": scheduler.children()}
    before = {name: cpu_seconds(processes) for name, processes in parts.items()}
    row(f"{SHORT_TASKS} tasks of 30 ms", plain, on_cluster(session, short, expected))
    print("\nCPU time for each of those tasks, besides compiling and running it:")
    for name, processes in parts.items():
        print(f"  {name}: {(cpu_seconds(processes) - before[name]) / SHORT_TASKS * 1000:.1f} ms")


def cpu_seconds(processes: list[psutil.Process]) -> float:
    return sum(sum(process.cpu_times()[:2]) for process in processes)


def main() -> None:
    command = [sys.executable, "-m", "lampi.parallel.local_cluster", str(WORKERS)]
    pipe = subprocess.PIPE
    with (
        tempfile.TemporaryDirectory() as store,
        subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True) as cluster,
    ):
        assert cluster.stdout is not None
        session = Session(store=store)
        list(session.outputs(f"{DEFINITIONS}%cluster {cluster.stdout.readline()}"))
        measure(session, psutil.Process(cluster.pid))
        session.context.kept.popitem()[1].close()


if __name__ == "__main__":
    main()
