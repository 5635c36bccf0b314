"""Measure evaluation on two Dask workers against plain evaluation, and the cost of a task."""

from __future__ import annotations

import subprocess
import sys
import tempfile
import time

from lampi import Session

WORKERS, TASKS, SHORT_TASKS = 2, 12, 300

DEFINITIONS = """
def stir (size seed : Int) : Int =
  foldl (λa x. mod (a * 31 + length (take 3 (range x (x + 5)))) 1000003) seed (range 1 size)
def fib (n : Int) : Int = if n < 2 then n else fib (n - 1) + fib (n - 2)
"""


def timed(session: Session, text: str) -> tuple[str, float]:
    started = time.perf_counter()
    [result] = session.run(text)
    return result.value, time.perf_counter() - started


def compare(session: Session, expression: str) -> tuple[float, float]:
    """The seconds that an expression takes plainly, and on the cluster."""
    expected, plain = timed(session, expression)
    found, parallel = timed(session, f"%parallel {expression}")
    if found != expected:
        sys.exit(f"{expression} gave {found} on the cluster, and {expected} without it")
    return plain, parallel


def bag(size: int, first: int, count: int) -> str:
    return f"sum (parMap (stir {size}) (range {first} {first + count - 1}))"


def row(work: str, plain: float, parallel: float, remark: str = "") -> None:
    print(f"| {work} | {plain:.2f} s | {parallel:.3f} s | {plain / parallel:.2f} | {remark} |")


def measure(session: Session) -> None:
    timed(session, f"%parallel {bag(100_000, -4, 4)}")  # the workers start their evaluators
    per_item = timed(session, "stir 100000 0")[1] / 100_000
    size = round(0.7 / per_item)
    print("| work | plain | on the cluster | speed-up | |\n| --- | --- | --- | --- | --- |")
    plain, first = compare(session, bag(size, 1, TASKS))
    row(f"{TASKS} equal tasks", plain, first, "target: at least 1.5")
    again = timed(session, f"%parallel {bag(size, 1, TASKS)}")[1]
    row("the same again", plain, again, f"{again / first:.3f} of the first run; target: under 0.2")
    row("one task changed", *compare(session, bag(size, 2, TASKS)))
    row("`fib 44`, split automatically", *compare(session, "fib 44"))
    plain, parallel = compare(session, bag(round(0.03 / per_item), 1, SHORT_TASKS))
    row(f"{SHORT_TASKS} tasks of 30 ms", plain, parallel)
    print(f"\nCPU time for a task, in all processes: {cost(parallel * WORKERS - plain)}")
    started = time.process_time()
    timed(session, f"%parallel {bag(round(0.03 / per_item), 1000, SHORT_TASKS)}")
    print(f"CPU time for a task, in the client: {cost(time.process_time() - started)}")


def cost(seconds: float) -> str:
    return f"{1000 * seconds / SHORT_TASKS:.1f} ms"


def main() -> None:
    command = [sys.executable, "-m", "lampi.store.parallel.local_cluster", str(WORKERS)]
    pipe = subprocess.PIPE
    with (
        tempfile.TemporaryDirectory() as store,
        subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True) as cluster,
    ):
        assert cluster.stdout is not None
        session = Session(store=store)
        list(session.outputs(f"{DEFINITIONS}%cluster {cluster.stdout.readline()}"))
        measure(session)
        session.context.kept.popitem()[1].close()


if __name__ == "__main__":
    main()
